"""The share of each cell's cases that has been reported so far."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

_MAP_CASES = 10.0  # the weight of the whole map's delays, against an area's own
_BULK = 5  # times a usual period's cases
_FEWEST_IN_BULK = 20


class Reports(NamedTuple):
    """Each row's cell, its cases, and the periods after its own that it took to be reported."""

    area: Ints
    period: Ints
    cases: Floats
    delay: Ints


def _after_bulk_loads(reports: Reports, periods: int, horizon: int) -> int:
    """Returns the period in which old records last came in bulk, as when a new system is filled; or 0."""
    is_old = reports.delay > horizon
    old = np.bincount((reports.period + reports.delay)[is_old], reports.cases[is_old], periods)
    is_bulk = old >= max(_BULK * reports.cases.sum() / periods, _FEWEST_IN_BULK)
    return int(np.flatnonzero(is_bulk).max(initial=0))


def reported_shares(
    reports: Reports, shape: tuple[int, ...], horizon: int, half_life: float
) -> tuple[Floats, Floats]:
    """Returns the shares as [area, period], and the whole map's by period, of what comes within the horizon.

    Among the cases that came within each delay, the share that took all of it is learned from the periods
    old enough to show that, and mostly from the latest of them (the reverse-time hazard).
    """
    areas, periods = shape
    is_used = (reports.delay <= horizon) & (reports.period >= _after_bulk_loads(reports, periods, horizon))
    area, period, cases, delay = (each[is_used] for each in reports)
    age = periods - 1 - period
    in_areas = np.ones((areas, horizon + 1))
    on_map = np.ones(horizon + 1)
    for wait in range(horizon, 0, -1):
        weights = cases * (age >= wait) * 0.5 ** (np.maximum(age - wait, 0) / half_life)
        within, sooner = (np.bincount(area, weights * (delay <= most), areas) for most in (wait, wait - 1))
        usual = (sooner.sum() + 0.5) / (within.sum() + 0.5)
        on_map[wait - 1] = on_map[wait] * usual
        in_areas[:, wait - 1] = in_areas[:, wait] * (sooner + _MAP_CASES * usual) / (within + _MAP_CASES)
    waited = np.minimum(np.arange(periods)[::-1], horizon)
    return in_areas[:, waited], on_map[waited]
