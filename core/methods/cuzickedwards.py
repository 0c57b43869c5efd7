"""Cuzick and Edwards's test, adapted to areas."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from .. import defaults
from ..arrays import Floats, Ints
from ..inference.circles import GlobalTest
from ..inference.montecarlo import warn_if_too_few
from ..inputs.case_counts import checked_ks, has_a_case
from ..kernels.windows.circle_tests import first_reaching, window_totals
from ..kernels.windows.growth import Windows
from ..monitor import Monitor
from ..search.rings import Rings, shortened
from ..settings import Simulation
from ..simulation.replicates import over_null_maps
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
