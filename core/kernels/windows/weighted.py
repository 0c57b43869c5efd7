"""The best window of 64 maps at once, where their counts are not whole, or have unlike totals."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .. import simd
from ..jit import inline, inner
from ..likelihood import TIE, Likelihood, ceiling, zone_llr
from ..simd import LANES
from .growth import Windows
from .window_scan import Best

ROWS = 5
_RUNNING, _TOTALS, _RATES, _LEVELS, _SLACK = range(ROWS)


class Counts(NamedTuple):
    cases: Floats  # [area, lane]
    totals: Floats  # [lane]


@inline
def _lane_model(model: Likelihood, has_controls: bool, rows: Floats, lane: int) -> Likelihood:
    total = simd.element(rows, _TOTALS * LANES + lane)
    rate = simd.element(rows, _RATES * LANES + lane)
    return Likelihood(has_controls, model.high, model.low, total, model.measure, rate, model.restriction)


@inline
def _suspects(model: Likelihood, has_controls: bool, measure: float, rows: Floats) -> int:
    """The lanes in which the window may reach the level. The loop compiles to vector code."""
    for lane in range(LANES):
        own = _lane_model(model, has_controls, rows, lane)
        numerator, denominator = ceiling(own, simd.element(rows, _RUNNING * LANES + lane), measure)
        slack = numerator - simd.element(rows, _LEVELS * LANES + lane) * denominator
        simd.set_element(rows, _SLACK * LANES + lane, slack)
    return simd.lanes_reaching(simd.load(rows, _SLACK), simd.splat(rows, 0.0))


@inner
def raise_best(
    windows: Windows, origin: int, weight: float, model: Likelihood, counts: Counts, best: Best, rows: Floats
) -> None:
    """Raises `best`, by lane. The centres count on from `origin`, and `rows` is room for ROWS vectors."""
    for lane in range(LANES):
        rows[_TOTALS, lane] = counts.totals[lane]
        rows[_RATES, lane] = counts.totals[lane] / model.measure
        rows[_LEVELS, lane] = best.statistic[lane] / weight * (1 - TIE)
    for centre in range(len(windows.start) - 1):
        first = windows.start[centre]
        simd.store(rows, _RUNNING, simd.splat(rows, 0.0))
        for w in range(np.uint64(first), np.uint64(windows.start[centre + 1])):
            running = simd.add(simd.load(rows, _RUNNING), simd.load(counts.cases, windows.area[w]))
            simd.store(rows, _RUNNING, running)
            measure = windows.measure[w]
            if measure <= 0:
                continue
            if model.has_controls:
                lanes = _suspects(model, True, measure, rows)
            else:
                lanes = _suspects(model, False, measure, rows)
            size = np.int64(w) - first + 1
            while lanes:
                lane = simd.lowest_bit(lanes)
                lanes &= lanes - 1
                value = zone_llr(
                    _lane_model(model, model.has_controls, rows, lane), rows[_RUNNING, lane], measure
                )
                statistic = value * weight
                top = best.statistic[lane]
                if statistic > top * (1 + TIE) or (statistic >= top * (1 - TIE) and size < best.size[lane]):
                    best.statistic[lane] = statistic
                    best.llr[lane] = value
                    best.size[lane] = size
                    best.origin[lane] = origin + centre
                    rows[_LEVELS, lane] = value * (1 - TIE)
