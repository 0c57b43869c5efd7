"""Spreads a core from its strongest area, and prunes it."""

from __future__ import annotations

import heapq

import numpy as np

from ..arrays import Bools, Floats, Ints
from .jit import inner, kernel
from .links import Links


@kernel
def spread(seed: int, gains: Floats, links: Links, widest_gap: float, closed: Bools, reached: Ints) -> int:
    """Counts the areas within reach, which are then `closed`.

    Each gets a column of `reached`, with itself and the earlier column that it is reached from, or -1.
    """
    count = 0
    heap = [(0.0, np.int64(seed), np.int64(-1), np.int64(-1))]
    while heap:
        gap, area, _, source = heapq.heappop(heap)
        if closed[area]:
            continue
        closed[area] = True
        reached[0, count] = area
        reached[1, count] = source
        for link in range(links.start[area], links.start[area + 1]):
            other = np.int64(links.to[link])
            further = max(gap - gains[other], 0.0)
            if not closed[other] and further <= widest_gap:
                heapq.heappush(heap, (further, other, area, np.int64(count)))
        count += 1
    return count


@inner
def prune(sources: Ints, worth: Floats, is_kept: Bools) -> None:
    """Keeps the branches that gain more than they lose. `worth` starts as each area's own gain."""
    for at in range(len(sources) - 1, 0, -1):
        worth[sources[at]] += max(worth[at], 0.0)
    is_kept[0] = True
    for at in range(1, len(sources)):
        is_kept[at] = is_kept[sources[at]] and worth[at] > 0
