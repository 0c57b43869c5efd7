"""Straight lines that bound where a window's count reaches a given LLR.

The LLR is jointly convex in cases c and expectation e, so the count that reaches a level is a concave
function of e (for a deficit, a convex one). Over a range of e it lies beyond its chord: a window can reach
the level only if ±(c - slope × e) is at least an offset. That sum is additive over periods, so one pass finds
its largest value over all runs of periods, where trying each run would take a pass for every length.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, kernel
from ..likelihood import MIN_HIGH_CASES, UNRESTRICTED, Likelihood
from ..windows.margins import LEVEL_STEP, LEVELS, last_safe

_TYPICAL = 10.0  # the slopes are those of this LLR; any others would be as right, but less tight
_GENTLEST = 0.3


class Chords(NamedTuple):
    """Chord j serves expectations from low[j] to high[j]. `slope` is [share, j], `bar` [share, level, j].

    Where a window is compared only with its own periods, its share of their cases picks the first index.
    Slopes and bars are in the counts' unit.
    """

    low: Floats
    high: Floats
    sign: Ints
    shares: Floats  # rising; empty where every window is compared with the whole study
    slope: Floats
    bar: Ints


@inline
def _boundary(expected: float, sign: int, level: float, total: float, share: float) -> float:
    """The last count, on that side, that stays under the level."""
    cases = expected / share if share else total
    model = Likelihood(False, True, True, cases, cases, 1.0, UNRESTRICTED)
    return last_safe(model, expected, level, expected, cases if sign > 0 else 0.0)


@inline
def _offset(
    low: float, high: float, sign: int, slope: float, level: float, total: float, share: float
) -> float:
    if sign < 0:  # under this expectation, even no case at all stays below the level
        least = level * share / -math.log1p(-share) if share else -total * math.expm1(-level / total)
        if least > high:
            return np.inf
        low = max(low, least)
    at_low = sign * (_boundary(low, sign, level, total, share) - slope * low)
    offset = min(at_low, sign * (_boundary(high, sign, level, total, share) - slope * high))
    return max(offset, MIN_HIGH_CASES - slope * high) if sign > 0 else offset


@kernel
def fill_chords(chords: Chords, total: float, unit: int, ceiling: int) -> None:
    for at in range(len(chords.slope)):
        share = chords.shares[at] if len(chords.shares) else 0.0
        for j in range(len(chords.sign)):
            low = chords.low[j]
            high = chords.high[j]
            sign = chords.sign[j]
            rise = _boundary(high, sign, _TYPICAL, total, share) - _boundary(
                low, sign, _TYPICAL, total, share
            )
            # On these sides of 1, the sums drift down on a null map and so stay within the lanes.
            slope = (
                max(rise / (high - low), 1.0) if sign > 0 else min(max(rise / (high - low), _GENTLEST), 1.0)
            )
            chords.slope[at, j] = slope * unit
            for level in range(LEVELS):
                offset = _offset(low, high, sign, slope, (level * LEVEL_STEP) ** 2 / 2, total, share)
                chords.bar[at, level, j] = math.floor(max(min(offset * unit - 1e-3, ceiling), -ceiling)) - 1
