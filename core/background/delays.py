"""The share of each cell's cases that has been reported so far."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

_NEARLY_ALL = 0.99  # of the reports have come, in a period that is settled
_MAP_CASES = 20.0  # the weight of the whole map's delays, against an area's own


class Reports(NamedTuple):
    """Each row's cell, its cases, and the periods after its own that it took to be reported."""

    area: Ints
    period: Ints
    cases: Floats
    delay: Ints


def _settling_time(reports: Reports, periods: int) -> int:
    """By the older half of the periods, whose slow reports have had time to come."""
    is_old = reports.period < periods / 2
    arrived = np.cumsum(np.bincount(reports.delay[is_old], reports.cases[is_old], 1))
    return min(int(np.searchsorted(arrived, _NEARLY_ALL * arrived[-1])), periods // 2)


def reported_shares(reports: Reports, weights: Floats, areas: int) -> tuple[Floats, Floats]:
    """Returns the shares as [area, period], and the whole map's by period.

    They are learned from the periods that have settled, each of which counts by its `weights`.
    """
    periods = len(weights)
    unsettled = _settling_time(reports, periods)
    cases = reports.cases * weights[reports.period] * (reports.period < periods - unsettled)
    cell = reports.area * (unsettled + 1) + np.minimum(reports.delay, unsettled)
    arrived = np.bincount(cell, cases, areas * (unsettled + 1)).reshape(areas, -1).cumsum(axis=1)
    on_map = (arrived.sum(axis=0) + 0.5) / (arrived[:, -1].sum() + 0.5)
    in_areas = (arrived + _MAP_CASES * on_map) / (arrived[:, -1:] + _MAP_CASES)
    age = np.minimum(np.arange(periods)[::-1], unsettled)
    return in_areas[:, age], on_map[age]
