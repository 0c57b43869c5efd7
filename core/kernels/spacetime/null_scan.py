"""The best cylinder of each of 64 null histories at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .. import simd
from ..jit import inline, inner, kernel
from ..likelihood import TIE, is_sought, llr, may_reach
from ..simd import LANES
from ..windows.growth import Windows
from ..windows.margins import level_of
from ..windows.window_scan import Best
from .chords import Chords
from .cylinders import Frame, model_of
from .null_cells import Cells, add_row


class Scratch(NamedTuple):
    counts: Ints  # [period, lane], of the circle in hand
    expected: Floats  # [period]
    bars: Ints  # [chord, lane]
    suspects: Ints  # [period]: a bit for each lane in which a run that ends there may be the best


@inline
def _mark(scratch: Scratch, chord: int, high: bool, slope: float, ceiling: float) -> int:
    """Kadane's maximum subarray in every lane. Returns whether any run reached its lane's bar."""
    counts = scratch.counts
    bar = simd.load(scratch.bars, chord)
    run = zero = simd.splat(counts, 0)
    # Rounding the running total, and not each step, keeps a run's error under one unit.
    due = 0.0
    paid = 0
    marked = 0
    for period in range(np.uint64(len(counts))):
        due += min(slope * scratch.expected[period], ceiling)
        step = simd.splat(counts, np.int64(due) - paid)
        paid = np.int64(due)
        gain = (
            simd.subtract(simd.load(counts, period), step)
            if high
            else simd.subtract(step, simd.load(counts, period))
        )
        run = simd.add(simd.maximum(run, zero), gain)
        slack = simd.subtract(bar, run)
        if simd.any_negative(slack):
            scratch.suspects[period] |= simd.negative_lanes(slack)
            marked = 1
    return marked


@inner
def _mark_suspects(
    scratch: Scratch, chords: Chords, share: int, least: float, most: float, ceiling: float
) -> int:
    """The hot loop, once for each direction. It makes no calls, so its sums stay in registers."""
    marked = 0
    for chord in range(len(chords.sign)):
        if chords.high[chord] >= least and chords.low[chord] <= most:
            if chords.sign[chord] > 0:
                marked |= _mark(scratch, chord, True, chords.slope[share, chord], ceiling)
            else:
                marked |= _mark(scratch, chord, False, chords.slope[share, chord], ceiling)
    return marked


@inline
def _set_bars(scratch: Scratch, chords: Chords, share: int, lane: int, best: Best) -> None:
    level = level_of(best.llr[lane])
    for chord in range(len(chords.sign)):
        scratch.bars[chord, lane] = chords.bar[share, level, chord]


@inline
def _examine(frame: Frame, scratch: Scratch, unit: int, last: int, lane: int, size: int, best: Best) -> bool:
    """Every run that ends with period `last`, exactly. Returns whether one became the best."""
    count = 0
    expected = 0.0
    improved = False
    # A high run that ends on no case is beaten by the same without that period, where that is long enough.
    longest = frame.shortest if not frame.low and scratch.counts[last, lane] == 0 else frame.longest
    for first in range(last, max(last - longest, -1), -1):
        count += scratch.counts[first, lane]
        expected += scratch.expected[first]
        cases = count / unit
        top = best.llr[lane]
        model = model_of(frame, first, last + 1)
        if (
            last - first + 1 >= frame.shortest
            and is_sought(model, cases, expected)
            and may_reach(model, cases, expected, top)
        ):
            value = llr(model, cases, expected)
            if value > top * (1 + TIE) or (value >= top * (1 - TIE) and size < best.size[lane]):
                best.llr[lane] = value
                best.statistic[lane] = value
                best.size[lane] = size
                improved = True
    return improved


@inline
def _range_of(frame: Frame, expected: Floats) -> tuple[float, float, float]:
    """Bounds on a run's expectation, and the circle's largest share of any period's cases."""
    least = np.inf
    most = 0.0
    whole = 0.0
    share = 0.0
    for period in range(np.uint64(len(expected))):
        value = expected[period]
        least = min(least, value) if value > 0 else least
        most = max(most, value)
        whole = whole + value
        if frame.by_period and value > 0:
            share = max(share, value / (frame.before[period + np.uint64(1)] - frame.before[period]))
    return least, min(most * frame.longest, whole), share


@kernel
def scan_block(
    windows: Windows, frame: Frame, chords: Chords, cells: Cells, ceiling: float, scratch: Scratch, best: Best
) -> None:
    """Raises `best`, by lane. The rows of `cells` are areas, and `ceiling` is what a lane can subtract."""
    share = -1
    for centre in range(len(windows.start) - 1):
        scratch.counts[:] = 0
        scratch.expected[:] = 0.0
        for w in range(windows.start[centre], windows.start[centre + 1]):
            add_row(cells, windows.area[w], scratch.counts)
            own = frame.expected[windows.area[w]]
            for period in range(np.uint64(len(own))):
                scratch.expected[period] += own[period]
            if windows.measure[w] <= 0:
                continue
            least, most, largest = _range_of(frame, scratch.expected)
            wanted = 0
            while wanted < len(chords.shares) - 1 and chords.shares[wanted] < largest:
                wanted += 1
            if wanted != share:
                share = wanted
                for lane in range(LANES):
                    _set_bars(scratch, chords, share, lane, best)
            if not _mark_suspects(scratch, chords, share, least, most, ceiling):
                continue
            for period in range(len(own)):
                lanes = scratch.suspects[period]
                scratch.suspects[period] = 0
                while lanes:
                    lane = simd.lowest_bit(lanes)
                    lanes &= lanes - 1
                    if _examine(
                        frame, scratch, cells.unit, period, lane, w - windows.start[centre] + 1, best
                    ):
                        _set_bars(scratch, chords, share, lane, best)
