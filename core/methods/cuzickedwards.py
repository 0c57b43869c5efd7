"""Cuzick and Edwards's test, adapted to areas."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from .. import defaults
from ..arrays import Floats, Ints
from ..circles import GlobalTest, checked_ks, has_a_case
from ..inference.montecarlo import warn_if_too_few
from ..inputs.numbers import read_list
from ..job import Job, Outputs
from ..kernels.circle_tests import first_reaching, window_totals
from ..kernels.windows import Windows
from ..monitor import Monitor
from ..replicates import over_null_maps
from ..report.document import Report, Section
from ..report.scan import describe_data, describe_simulation
from ..search.rings import Rings, shortened
from ..settings import Simulation
from ..study import Study


def _excess(
    windows: Windows, lengths: Ints, ks: Floats, maps: Floats, numbers: range | None = None
) -> Floats:
    has_cases = has_a_case(maps)
    totals = [np.einsum("am,am->m", window_totals(windows, row, maps), has_cases) for row in lengths]
    return np.array(totals) - ks[:, None] * has_cases.sum(axis=0)


def cuzick_edwards(
    study: Study,
    ks: Sequence[float] = defaults.CASE_COUNTS,
    *,
    simulation: Simulation | None = None,
    monitor: Monitor | None = None,
) -> GlobalTest:
    """Each k is the number of cases that a circle is grown to expect."""
    simulation, monitor, rings = simulation or Simulation(), monitor or Monitor(), Rings(study.areas)
    counts = checked_ks(ks, study, lowest=0.01)
    warn_if_too_few(simulation.replicates, simulation.alpha / len(counts), monitor)

    def lengths_in(windows: Windows) -> Ints:
        return first_reaching(windows, study.expected, counts * (1 - 1e-10)).T - windows.start[:-1] + 1

    def build(centres: range) -> Windows:
        windows = rings.windows(centres, study.measure, np.inf, len(study), np.inf)
        return shortened(windows, lengths_in(windows)[-1])

    windows = rings.held(build, "Give smaller values of K.")
    excess = partial(_excess, windows, np.ascontiguousarray(lengths_in(windows)), counts)
    nulls = np.concatenate(over_null_maps(excess, study, simulation, monitor), axis=1)
    return GlobalTest(counts, excess(study.cases[:, None])[:, 0], nulls)


def task(job: Job) -> Outputs:
    test = cuzick_edwards(job.study, read_list(job["K"], "K"), simulation=job.simulation, monitor=job.monitor)
    means = test.nulls.mean(axis=1)

    def report() -> Report:
        table = dict(
            zip(
                ("k", "U", "Mean on null maps", "p"),
                map(list, (test.ks, test.statistics, means, test.p_values)),
            )
        )
        note = (
            "Circles take whole areas and so overshoot k: compare U with its mean on null maps, not with "
            "zero."
        )
        methods = (
            f"{describe_data(job.study)} In Cuzick and Edwards's test for areas (Assunção 2003), a circle "
            f"around each area with cases grew until it expected k cases (k = {job['K']}), and U summed the "
            f"observed cases less k. {describe_simulation(job.simulation)}"
        )
        sections = [Section("Global test", note, table=table), test.section(job["ALPHA"], "U")]
        return Report("Cuzick–Edwards test", test.finding(job["ALPHA"]), sections, methods, ["assuncao"])

    significant = int(np.count_nonzero(test.p_values * len(test.ks) <= job["ALPHA"]))
    return {**test.outputs(null_mean=means), "REPORT": report, "N_SIGNIFICANT": significant}
