"""clusterscan:cuzickedwards"""

from __future__ import annotations

import numpy as np

from ..inference.ks import listed
from ..inputs.tables.numbers import read_list
from ..methods.cuzickedwards import cuzick_edwards
from ..report.circles import chance_section, global_table
from ..report.document import Report, Section
from ..report.methods_text import describe_data, describe_ks, describe_simulation
from .outputs.circles import global_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    ks = read_list(job["K"] or "", "K")
    test = cuzick_edwards(job.study, ks, simulation=job.simulation, monitor=job.monitor)
    means = test.nulls.mean(axis=1)

    def report() -> Report:
        table = global_table(test, {"U": test.statistics, "Mean on null maps": means})
        note = (
            "Circles take whole areas and so overshoot k: compare U with its mean on null maps, not with "
            "zero."
        )
        methods = (
            f"{describe_data(job.study)} In Cuzick and Edwards's test for areas (Assunção 2003), a circle "
            f"around each area with cases grew until it expected k cases (k = {listed(test.ks)}), and U "
            "summed the "
            "observed cases less k. "
            f"{describe_simulation(job.simulation, job.study)}{describe_ks(test.ks, given=bool(ks))}"
        )
        sections = [Section("Global test", note, table=table), chance_section(test, job["ALPHA"], "U")]
        return Report("Cuzick–Edwards test", test.finding(job["ALPHA"]), sections, methods, ["assuncao"])

    significant = int(np.count_nonzero(test.adjusted <= job["ALPHA"]))
    return {**global_outputs(test, null_mean=means), "REPORT": report, "N_SIGNIFICANT": significant}
