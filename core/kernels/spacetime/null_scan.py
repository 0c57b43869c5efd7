"""The best cylinder of each null history, in blocks of 64 that share the work on each circle."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .. import simd
from ..jit import inline, inner
from ..likelihood import beats, llr, may_beat
from ..simd import LANES
from ..windows.growth import Windows
from ..windows.margins import level_of
from ..windows.window_scan import Best
from .chords import Chords
from .cylinders import Frame, model_of
from .null_cells import Cells, add_row

_STRETCH = 32  # periods


class Circle(NamedTuple):
    """What the circle in hand expects. Chord j must look at periods[j, :lengths[j]] alone."""

    expected: Floats  # [period]
    before: Floats  # its running total
    around: Floats  # [period]: at least that of any run that holds the period
    periods: Ints
    costs: Ints  # as `periods`: slope × expected, in the counts' type
    lengths: Ints


class CylinderScratch(NamedTuple):
    """All but the last are by block first."""

    counts: Ints  # [period, lane], of the circle in hand
    bars: Ints  # [chord, lane]
    suspects: Ints  # [period]: a bit for each lane in which a run that ends there may be the best


@inline
def _plan(circle: Circle, busy: Ints, chord: int, chords: Chords, share: int, ceiling: float) -> int:
    """Lists the periods that can be part of a run in the chord's range. Returns how many."""
    periods = circle.periods[chord]
    costs = circle.costs[chord]
    slope = chords.slope[share, chord]
    high = chords.high[chord]
    low = chords.low[chord]
    count = np.uint64(0)
    for period in busy:
        periods[count] = period
        is_small = circle.expected[np.uint64(period)] <= high
        count += np.uint64(is_small & (circle.around[np.uint64(period)] >= low))
    # Rounding the running total, and not each step, keeps a run's error under one unit.
    due = 0.0
    paid = 0
    for at in range(count):
        due += min(slope * circle.expected[periods[at]], ceiling)
        costs[at] = np.int64(due) - paid
        paid = np.int64(due)
    return np.int64(count)


@inline
def _extended(run: Any, circle: Circle, chord: int, at: int, high: bool, counts: Ints) -> Any:
    """A step of Kadane's maximum subarray, in every lane."""
    cases = simd.load(counts, circle.periods[np.uint64(chord), at])
    cost = simd.splat(counts, circle.costs[np.uint64(chord), at])
    gain = simd.subtract(cases, cost) if high else simd.subtract(cost, cases)
    return simd.add(simd.maximum(run, simd.splat(counts, 0)), gain)


@inline
def _mark(
    circle: Circle, chord: int, high: bool, ends_on_case: bool, counts: Ints, bars: Ints, suspects: Ints
) -> bool:
    """The hot loop. Stretches of periods share one test, and one that fails it is taken again."""
    bar = simd.load(bars, chord)
    run = simd.splat(counts, 0)
    marked = False
    for first in range(0, circle.lengths[chord], _STRETCH):
        stop = min(first + _STRETCH, circle.lengths[chord])
        before = run
        peak = bar
        for at in range(np.uint64(first), np.uint64(stop)):
            run = _extended(run, circle, chord, at, high, counts)
            peak = simd.maximum(peak, run)
        if not simd.any_negative(simd.subtract(bar, peak)):
            continue
        marked = True
        for at in range(np.uint64(first), np.uint64(stop)):
            before = _extended(before, circle, chord, at, high, counts)
            period = np.uint64(circle.periods[np.uint64(chord), at])
            lanes = simd.negative_lanes(simd.subtract(bar, before))
            if ends_on_case:
                lanes &= simd.lanes_reaching(simd.load(counts, period), simd.splat(counts, 1))
            suspects[period] |= lanes
    return marked


@inline
def _set_bars(bars: Ints, chords: Chords, share: int, lane: int, best: Best) -> None:
    level = level_of(best.llr[lane])
    for chord in range(len(chords.sign)):
        bars[chord, lane] = chords.bar[share, level, chord]


@inline
def _examine(
    frame: Frame, circle: Circle, counts: Ints, unit: int, last: int, lane: int, size: int, best: Best
) -> bool:
    """Every run that ends with period `last`, exactly. Returns whether one became the best."""
    count = 0
    expected = 0.0
    improved = False
    # A high run that ends on no case is beaten by the same without that period, where that is long enough.
    longest = frame.shortest if not frame.low and counts[last, lane] == 0 else frame.longest
    for first in range(last, max(last - longest, -1), -1):
        count += counts[first, lane]
        expected += circle.expected[first]
        cases = count / unit
        top = best.llr[lane]
        model = model_of(frame, first, last + 1)
        if last - first + 1 >= frame.shortest and may_beat(model, cases, expected, top):
            value = llr(model, cases, expected)
            if beats(value, size, top, best.size[lane]):
                best.llr[lane] = value
                best.statistic[lane] = value
                best.size[lane] = size
                improved = True
    return improved


@inline
def _range_of(frame: Frame, circle: Circle, busy: Ints) -> tuple[float, float, float]:
    """Bounds on a run's expectation, and the circle's largest share of any period's cases.

    It also fills in `before` and `around`.
    """
    least = np.inf
    most = 0.0
    whole = 0.0
    share = 0.0
    for period in range(np.uint64(len(circle.expected))):
        value = circle.expected[period]
        least = min(least, value) if value > 0 else least
        most = max(most, value)
        whole = whole + value
        circle.before[period + np.uint64(1)] = whole
        if frame.by_period and value > 0:
            share = max(share, value / (frame.before[period + np.uint64(1)] - frame.before[period]))
    for period in busy:
        stop = np.uint64(min(period + frame.longest, len(circle.expected)))
        start = np.uint64(max(period + 1 - frame.longest, 0))
        around = circle.before[stop] - circle.before[start] + 1e-9 * whole
        circle.around[np.uint64(period)] = around if circle.expected[np.uint64(period)] > 0 else -1.0
    return least, min(most * frame.longest, whole), share


@inline
def _plan_chords(frame: Frame, circle: Circle, busy: Ints, chords: Chords, ceiling: float) -> int:
    """Returns which of the chords' shares serves the circle."""
    least, most, largest = _range_of(frame, circle, busy)
    share = 0
    while share < len(chords.shares) - 1 and chords.shares[share] < largest:
        share += 1
    for chord in range(len(chords.sign)):
        circle.lengths[chord] = 0
        if chords.high[chord] >= least and chords.low[chord] <= most:
            circle.lengths[chord] = _plan(circle, busy, chord, chords, share, ceiling)
    return share


@inline
def _best_in(best: Best, block: int) -> Best:
    return Best(best.statistic[block], best.llr[block], best.size[block], best.origin[block])


@inline
def _scan_circle(
    frame: Frame,
    circle: Circle,
    size: int,
    chords: Chords,
    share: int,
    unit: int,
    scratch: CylinderScratch,
    block: int,
    best: Best,
) -> None:
    counts = scratch.counts[block]
    bars = scratch.bars[block]
    suspects = scratch.suspects
    marked = False
    for chord in range(len(chords.sign)):
        if chords.sign[chord] > 0:
            marked |= _mark(circle, chord, True, frame.shortest == 1, counts, bars, suspects)
        else:
            marked |= _mark(circle, chord, False, False, counts, bars, suspects)
    for period in range(np.uint64(len(suspects) if marked else 0)):
        lanes = suspects[period]
        if not lanes:
            continue
        suspects[period] = 0
        # A run may need the empty periods that follow, to be long enough.
        following = period + np.uint64(1)
        if frame.shortest > 1 and following < len(suspects) and circle.expected[following] == 0:
            suspects[following] = lanes
        while lanes:
            lane = simd.lowest_bit(lanes)
            lanes &= lanes - 1
            if _examine(frame, circle, counts, unit, np.int64(period), lane, size, best):
                _set_bars(bars, chords, share, lane, best)


@inner
def scan_blocks(
    windows: Windows,
    frame: Frame,
    chords: Chords,
    cells: Cells,
    ceiling: float,
    circle: Circle,
    scratch: CylinderScratch,
    best: Best,
) -> None:
    """Raises `best`, by block and lane. `ceiling` is what a lane can subtract.

    The rows of `cells` are the areas of one block after another.
    """
    share = -1
    blocks = len(scratch.counts)
    for centre in range(len(windows.start) - 1):
        for period in cells.columns:
            circle.expected[period] = 0.0
            for block in range(blocks):
                simd.store(scratch.counts[block], period, simd.splat(scratch.counts, 0))
        for w in range(windows.start[centre], windows.start[centre + 1]):
            own = frame.expected[windows.area[w]]
            for period in range(np.uint64(len(own))):
                circle.expected[period] += own[period]
            is_whole = windows.measure[w] > 0
            earlier_share = share
            if is_whole:
                share = _plan_chords(frame, circle, cells.columns, chords, ceiling)
            size = w - windows.start[centre] + 1
            for block in range(blocks):
                add_row(cells, block * len(frame.expected) + windows.area[w], scratch.counts[block])
                own_best = _best_in(best, block)
                for lane in range(LANES if share != earlier_share else 0):
                    _set_bars(scratch.bars[block], chords, share, lane, own_best)
                if is_whole:
                    _scan_circle(frame, circle, size, chords, share, cells.unit, scratch, block, own_best)
