"""The best window of many null maps at once, under any model: its screen rules out nearly all of them."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...arrays import Bools, Floats, Ints
from .. import simd
from ..jit import inline, model_inline, model_inner
from ..likelihood import beats
from ..scoring import Lanes, score, screen
from ..simd import LANES
from .growth import Windows
from .window_scan import Best

_UNDER = 1 - 2e-3  # leaves room for single precision
_LEAST_BAR = 1e-9


class ScreenedCells(NamedTuple):
    """Those that can hold anything. Area i has cells start[i]:start[i + 1]."""

    start: Ints
    period: Ints
    varying: Floats  # [cell, column, lane]
    fixed: Floats  # [cell, column]


class Runs(NamedTuple):
    """The runs of periods to try."""

    shortest: int
    longest: int
    end_today: bool
    by_period: bool  # a window is compared with its own periods alone
    before: Floats  # [t, any column]: the whole map's sums over the periods before t


class Scratch(NamedTuple):
    """The first four are of the zone in hand, by period."""

    varying: Floats
    fixed: Floats
    is_held: Bools
    is_new: Bools  # it has gained a cell since the last window
    inside: Floats  # [any column], on one map
    whole: Floats


@inline
def add_lanes(values: Floats, sums: Floats) -> None:
    for column in range(len(sums)):
        for lane in range(sums.shape[1]):
            sums[column, lane] += values[column, lane]


@inline
def clear_lanes(sums: Floats) -> None:
    for column in range(len(sums)):
        for lane in range(sums.shape[1]):
            sums[column, lane] = 0


@inline
def _enter(cells: ScreenedCells, area: int, scratch: Scratch) -> None:
    for cell in range(cells.start[area], cells.start[area + 1]):
        period = cells.period[cell]
        if not scratch.is_held[period]:
            clear_lanes(scratch.varying[period])
            scratch.fixed[period] = 0.0
        add_lanes(cells.varying[cell], scratch.varying[period])
        for column in range(cells.fixed.shape[1]):
            scratch.fixed[period, column] += cells.fixed[cell, column]
        scratch.is_held[period] = True
        scratch.is_new[period] = True


@model_inline
def examine(
    rule: Any, lanes: Lanes, by_period: bool, weight: float, size: int, scratch: Scratch, best: Best
) -> None:
    """Scores the lanes that pass the screen."""
    if not screen(rule, lanes):
        return
    varying = len(lanes.varying)
    zero = simd.splat(lanes.gaps, 0)
    for block in range(len(lanes.gaps) // LANES):
        suspects = simd.lanes_reaching(simd.load(lanes.gaps, block), zero)
        while suspects:
            lane = block * LANES + simd.lowest_bit(suspects)
            suspects &= suspects - 1
            for column in range(varying):
                scratch.inside[column] = lanes.varying[column, lane]
                scratch.whole[column] = lanes.whole[column] if by_period else lanes.wholes[column, lane]
            for column in range(len(lanes.fixed)):
                scratch.inside[varying + column] = lanes.fixed[column]
                scratch.whole[varying + column] = lanes.whole[varying + column]
            value = score(rule, scratch.inside, scratch.whole)
            statistic = value * weight
            top = best.statistic[lane]
            if beats(statistic, size, top, best.size[lane]):
                best.statistic[lane] = statistic
                best.llr[lane] = value
                best.size[lane] = size
                lanes.bars[lane] = value * _UNDER


@model_inline
def _examine_runs(
    rule: Any, lanes: Lanes, runs: Runs, weight: float, size: int, scratch: Scratch, best: Best
) -> None:
    """Only the runs whose sums are new: not those of the last window, nor of a shorter run."""
    periods = len(scratch.is_held)
    trims = not runs.by_period
    newest = -1
    for last in range(periods):
        if scratch.is_new[last]:
            newest = last
            scratch.is_new[last] = False
        if newest < 0 or (runs.end_today and last < periods - 1):
            continue
        is_padded = trims and not runs.end_today and not scratch.is_held[last]
        longest = runs.shortest if is_padded else runs.longest
        if last - newest >= longest:
            continue
        clear_lanes(lanes.varying)
        lanes.fixed[:] = 0.0
        for first in range(last, max(last - longest, -1), -1):
            length = last - first + 1
            if scratch.is_held[first]:
                add_lanes(scratch.varying[first], lanes.varying)
                for column in range(len(lanes.fixed)):
                    lanes.fixed[column] += scratch.fixed[first, column]
            elif trims and length > runs.shortest:
                continue
            if length < runs.shortest or first > newest:
                continue
            for column in range(len(lanes.whole) if runs.by_period else 0):
                lanes.whole[column] = runs.before[last + 1, column] - runs.before[first, column]
            examine(rule, lanes, runs.by_period, weight, size, scratch, best)


@model_inner
def raise_best(
    windows: Windows,
    weight: float,
    rule: Any,
    cells: ScreenedCells,
    runs: Runs,
    lanes: Lanes,
    scratch: Scratch,
    best: Best,
) -> None:
    """Raises `best`, by lane. With one period, `lanes` must hold the sums of that period in `scratch`."""
    for lane in range(len(lanes.bars)):
        lanes.bars[lane] = max(best.statistic[lane] / weight * _UNDER, _LEAST_BAR)
    for centre in range(len(windows.start) - 1):
        scratch.is_held[:] = False
        scratch.is_new[:] = False
        for w in range(windows.start[centre], windows.start[centre + 1]):
            _enter(cells, windows.area[w], scratch)
            if windows.measure[w] <= 0:
                continue
            size = w - windows.start[centre] + 1
            if len(scratch.is_held) > 1:
                _examine_runs(rule, lanes, runs, weight, size, scratch, best)
            elif scratch.is_new[0]:
                scratch.is_new[0] = False
                examine(rule, lanes, False, weight, size, scratch, best)
