"""clusterscan:focusedbesagnewell"""

from __future__ import annotations

import numpy as np

from ..inference.focused import FocusedResult
from ..inference.ks import listed
from ..inputs.tables.numbers import read_list
from ..methods.focusedbesagnewell import focused_besag_newell
from ..monitor import Monitor
from ..report.methods_text import describe_ks, describe_simulation
from ..study import Study
from .outputs.focused import Account, focused_outputs
from .requests.focused import read_sources
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    (study, sources) = read_sources(job)
    ks = read_list(job["K"] or "", "K", whole=True)

    def test(study: Study, monitor: Monitor) -> FocusedResult:
        return focused_besag_newell(study, sources, ks, simulation=job.simulation, monitor=monitor)

    result = test(study, job.monitor)
    used = np.unique([row["k"] for row in result.rows if row["k"]])
    method = (
        f"Around each source a circle grew until it held k cases (k = {listed(used)}); its p-value is the "
        f"Poisson chance of that many (Besag and Newell 1991). {describe_ks(used, given=bool(ks))}"
    )
    if len(used) * len(sources.names) > 1:
        method += (
            f" {describe_simulation(job.simulation, study)} An adjusted p-value beyond the replicates' "
            "reach is Bonferroni's."
        )
    return focused_outputs(
        job, study, sources, result, test, Account("Focused Besag–Newell test", method, ["besag"])
    )
