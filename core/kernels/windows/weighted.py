"""The best window of 64 maps at once, where their counts are not whole, or have unlike totals."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .. import simd
from ..jit import inner
from ..likelihood import TIE, Likelihood, beats
from ..simd import LANES
from .contenders import LEVEL, RATE, RUNNING, TOTAL, contenders, lane_llr
from .growth import Windows
from .window_scan import Best


class Counts(NamedTuple):
    cases: Floats  # [area, lane]
    totals: Floats  # [lane]


@inner
def raise_best(
    windows: Windows, origin: int, weight: float, model: Likelihood, counts: Counts, best: Best, rows: Floats
) -> None:
    """Raises `best`, by lane. The centres count on from `origin`, and `rows` are as for `contenders`."""
    for lane in range(LANES):
        rows[TOTAL, lane] = counts.totals[lane]
        rows[RATE, lane] = counts.totals[lane] / model.measure
        rows[LEVEL, lane] = best.statistic[lane] / weight * (1 - TIE)
    for centre in range(len(windows.start) - 1):
        first = windows.start[centre]
        simd.store(rows, RUNNING, simd.splat(rows, 0.0))
        for w in range(np.uint64(first), np.uint64(windows.start[centre + 1])):
            running = simd.add(simd.load(rows, RUNNING), simd.load(counts.cases, windows.area[w]))
            simd.store(rows, RUNNING, running)
            measure = windows.measure[w]
            if measure <= 0:
                continue
            lanes = contenders(model, measure, rows)
            size = np.int64(w) - first + 1
            while lanes:
                lane = simd.lowest_bit(lanes)
                lanes &= lanes - 1
                value = lane_llr(model, rows, lane, rows[RUNNING, lane], measure)
                statistic = value * weight
                if beats(statistic, size, best.statistic[lane], best.size[lane]):
                    best.statistic[lane] = statistic
                    best.llr[lane] = value
                    best.size[lane] = size
                    best.origin[lane] = origin + centre
                    rows[LEVEL, lane] = value * (1 - TIE)
