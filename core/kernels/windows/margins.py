"""How far a count may stray from expectation and surely stay below a given LLR.

Under both models the LLR is jointly convex in a window's cases and measure. The counts below a level
therefore form a convex region, and over a bin of measures the margin is narrowest at one of the bin's
edges. A table of edges thus bounds every window, in either direction and at any cap.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, inner, kernel
from ..likelihood import MIN_HIGH_CASES, Likelihood, llr

LEVELS = 128
LEVEL_STEP = 0.05  # in standard deviations, that is in sqrt(2 LLR)
_SAFETY = 1e-6


class Margins(NamedTuple):
    """[level, bin]: a count within these of the rounded-down expectation cannot reach the level."""

    above: Ints
    below: Ints


@inline
def level_of(value: float) -> int:
    """The highest level that lies strictly under this LLR, so that ties are still examined."""
    return min(int(math.sqrt(2 * value) * ((1 - _SAFETY) / LEVEL_STEP)), LEVELS - 1)


@inner
def last_safe(model: Likelihood, measure: float, level: float, safe: float, limit: float) -> float:
    """The last count below `level`, from the count `safe` towards `limit`."""
    # Mostly it lies a level's step beyond the last one, so the search gallops from there before it bisects.
    step = math.copysign(1.2 * LEVEL_STEP * math.sqrt(safe) + 0.02, limit - safe)
    while abs(step) < abs(limit - safe) and llr(model, safe + step, measure) < level:
        safe = safe + step
        step = 2 * step
    if abs(step) < abs(limit - safe):
        limit = safe + step
    elif llr(model, limit, measure) < level:
        return limit
    while abs(limit - safe) > 0.02:
        middle = (safe + limit) / 2
        if llr(model, middle, measure) < level:
            safe = middle
        else:
            limit = middle
    return safe


@kernel
def margins(model: Likelihood, edges: Floats, ceiling: int) -> Margins:
    """Margins for bins of measure with these edges, none above `ceiling`."""
    expected = edges * model.rate
    upper = expected.copy()
    lower = expected.copy()
    above = np.empty((LEVELS, len(edges) - 1), np.int32)
    below = np.empty_like(above)
    for index in range(LEVELS):
        level = (index * LEVEL_STEP) ** 2 / 2
        for i in range(len(edges)):
            most = model.cases
            fewest = 0.0
            if model.has_controls:
                most = min(most, edges[i])
                fewest = max(0.0, model.cases - model.measure + edges[i])
            if edges[i] >= model.measure * (1 - _SAFETY):
                continue  # the whole map holds every case, so it has no margin
            if model.high:
                upper[i] = last_safe(model, edges[i], level, upper[i], most)
            if model.low:
                lower[i] = last_safe(model, edges[i], level, lower[i], fewest)
        for b in range(len(edges) - 1):
            # Two bounds: by convexity, and by monotony, which is tighter where counts are small.
            excess = min(upper[b] - expected[b], upper[b + 1] - expected[b + 1])
            first_high = math.ceil(max(upper[b], MIN_HIGH_CASES) - _SAFETY)
            rise = max(math.ceil(excess - _SAFETY), first_high - math.floor(expected[b + 1]))
            above[index, b] = max(min(rise - 1, ceiling), -ceiling)
            deficit = min(expected[b] - lower[b], expected[b + 1] - lower[b + 1])
            last_low = math.floor(lower[b + 1] + 0.02 + _SAFETY)
            fall = max(math.floor(deficit - _SAFETY), math.floor(expected[b]) - last_low)
            out_of_reach = lower[b + 1] == 0.0 and llr(model, 0.0, edges[b + 1]) < level
            below[index, b] = ceiling if out_of_reach else max(min(fall - 1, ceiling), -ceiling)
    return Margins(above, below)
