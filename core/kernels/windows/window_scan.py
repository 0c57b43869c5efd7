"""The best window of a map: one map at a time, or 64 null maps at once."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from .. import simd
from ..jit import inline, inner, kernel
from ..likelihood import TIE, Likelihood, beats, is_sought, llr, may_reach
from ..simd import LANES
from .growth import Windows
from .margins import Margins, level_of

SPARE_ROWS = 3
_RUNNING, _EXCESS, _LEVELS = range(SPARE_ROWS)
_RUN = 8


class Placement(NamedTuple):
    """Each window's expected count, rounded down and wrapped to 32 bits, and its bin in `Margins`."""

    base: Ints
    bin: Ints
    origin: int  # a number for the first centre, from which the others count on


class Best(NamedTuple):
    """The best window so far of each replicate, as (block, lane)."""

    statistic: Floats
    llr: Floats
    size: Ints
    origin: Ints  # its centre's number


def no_best(blocks: int) -> Best:
    return Best(*np.zeros((2, blocks, LANES)), *np.zeros((2, blocks, LANES), np.int64))


@kernel
def best_per_centre(
    windows: Windows, rows: Ints, model: Likelihood, cases: Floats, barred: Bools
) -> tuple[Floats, Ints]:
    """For these centres, the highest LLR short of a barred area, and that window's number of areas.

    The smaller window wins a tie.
    """
    best = np.zeros(len(rows))
    size = np.zeros(len(rows), np.int64)
    for at, row in enumerate(rows):
        count = top = 0.0
        for w in range(np.uint64(windows.start[row]), np.uint64(windows.start[row + 1])):
            if barred[windows.area[w]]:
                break
            count += cases[windows.area[w]]
            measure = windows.measure[w]
            if may_reach(model, count, measure, top) and measure > 0 and is_sought(model, count, measure):
                value = llr(model, count, measure)
                if value > top * (1 + TIE):
                    top = value
                    size[at] = np.int64(w) - windows.start[row] + 1
        best[at] = top
    return best, size


@kernel
def place(windows: Windows, rate: float, edges: Floats, origin: int) -> Placement:
    base = np.empty(len(windows.area), np.int32)
    bins = np.empty(len(windows.area), np.uint8)
    for centre in range(len(windows.start) - 1):
        current = len(edges) - 2
        measure = 0.0
        # Backwards, so that an entry inside a ring takes the values of the window that completes it.
        for w in range(windows.start[centre + 1] - 1, windows.start[centre] - 1, -1):
            if windows.measure[w] >= 0:
                measure = windows.measure[w]
            while measure < edges[current]:
                current -= 1
            base[w] = int(measure * rate)
            bins[w] = current
    return Placement(base, bins, origin)


@inline
def _set_level(model: Likelihood, margins: Margins, level: int, lane: int, above: Ints, below: Ints) -> None:
    if model.high:
        for b in range(len(above)):
            above[b, lane] = margins.above[level, b]
    if model.low:
        for b in range(len(below)):
            below[b, lane] = margins.below[level, b]


@inline
def _slack(placement: Placement, high: bool, low: bool, scratch: Ints, w: int, running: Any) -> Any:
    """Negative in the lanes whose count strays past their margin."""
    excess = simd.subtract(running, simd.splat(scratch, placement.base[w]))
    slack = simd.subtract(simd.load(scratch, placement.bin[w]), excess)
    if low:
        under = simd.add(simd.load(scratch, (len(scratch) - SPARE_ROWS) // 2 + placement.bin[w]), excess)
        slack = simd.minimum(slack, under) if high else under
    return slack


@inline
def _advance(
    area: Ints,
    placement: Placement,
    high: bool,
    low: bool,
    counts: Ints,
    scratch: Ints,
    start: int,
    stop: int,
) -> tuple[int, int]:
    rows = scratch[len(scratch) - SPARE_ROWS :]
    w = np.uint64(start)
    one = np.uint64(1)
    running = simd.load(rows, _RUNNING)
    # Runs of windows share one test, until one fails it. That run is then taken a window at a time.
    while w + np.uint64(_RUN) <= np.uint64(stop):
        ahead = running
        least = simd.splat(counts, 0)
        for step in range(_RUN):
            ahead = simd.add(ahead, simd.load(counts, area[w + np.uint64(step)]))
            least = simd.minimum(least, _slack(placement, high, low, scratch, w + np.uint64(step), ahead))
        if simd.any_negative(least):
            break
        running = ahead
        w = w + np.uint64(_RUN)
    while w < np.uint64(stop):
        running = simd.add(running, simd.load(counts, area[w]))
        slack = _slack(placement, high, low, scratch, w, running)
        if simd.any_negative(slack):
            simd.store(rows, _RUNNING, running)
            simd.store(rows, _EXCESS, simd.subtract(running, simd.splat(counts, placement.base[w])))
            return np.int64(w), simd.negative_lanes(slack)
        w += one
    return stop, 0


@inline
def _next_suspect(
    area: Ints,
    placement: Placement,
    high: bool,
    low: bool,
    counts: Ints,
    scratch: Ints,
    start: int,
    stop: int,
) -> tuple[int, int]:
    """The next window that may beat some lane's best, and those lanes; no lanes when there is none.

    The hot loop, once for each direction. It makes no calls, so its sums stay in registers.
    """
    if not low:
        return _advance(area, placement, True, False, counts, scratch, start, stop)
    return _advance(area, placement, high, True, counts, scratch, start, stop)


@inner
def _scan_block(
    windows: Windows,
    placement: Placement,
    model: Likelihood,
    margins: Margins,
    weight: float,
    counts: Ints,
    best: Best,
    scratch: Ints,
) -> None:
    bins = margins.above.shape[1]
    above = scratch[:bins]
    below = scratch[bins : 2 * bins]
    rows = scratch[2 * bins :]
    levels = rows[_LEVELS]
    for lane in range(LANES):
        levels[lane] = level_of(best.statistic[lane] / weight)
        _set_level(model, margins, levels[lane], lane, above, below)

    for centre in range(len(windows.start) - 1):
        first = windows.start[centre]
        stop = windows.start[centre + 1]
        simd.store(rows, _RUNNING, simd.splat(counts, 0))
        w = first - 1
        while True:
            w, lanes = _next_suspect(
                windows.area, placement, model.high, model.low, counts, scratch, w + 1, stop
            )
            if not lanes:
                break
            measure = windows.measure[w]
            if measure <= 0:
                continue
            base = math.floor(measure * model.rate)
            size = w - first + 1
            while lanes:
                lane = simd.lowest_bit(lanes)
                lanes &= lanes - 1
                count = float(base + rows[_EXCESS, lane])
                top = best.statistic[lane]
                if not (may_reach(model, count, measure, top / weight) and is_sought(model, count, measure)):
                    continue
                value = llr(model, count, measure)
                statistic = value * weight
                if beats(statistic, size, top, best.size[lane]):
                    best.statistic[lane] = statistic
                    best.llr[lane] = value
                    best.size[lane] = size
                    best.origin[lane] = placement.origin + centre
                    level = level_of(value)
                    if level > levels[lane]:
                        levels[lane] = level
                        _set_level(model, margins, level, lane, above, below)


@kernel
def scan_blocks(
    windows: Windows,
    placement: Placement,
    model: Likelihood,
    margins: Margins,
    weight: float,
    counts: Ints,
    best: Best,
    scratch: Ints,
) -> None:
    """Raises `best` by these windows, on null maps counts[block, area, lane].

    Counts may wrap around: only a window's distance from its expectation has to fit the lanes.
    `scratch` has the counts' type and SPARE_ROWS rows more than twice the number of bins.
    """
    for block in range(len(counts)):
        rows = Best(best.statistic[block], best.llr[block], best.size[block], best.origin[block])
        _scan_block(windows, placement, model, margins, weight, counts[block], rows, scratch)
