"""Who survives a generation: by fitness, or by NSGA-II's levels and crowding distances."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inner, kernel
from ..zones.zone import ConnectedZone
from .operators import count_painted, paint


@kernel
def nsga_order(first: Floats, second: Floats) -> Ints:
    """Best first: by level of non-domination, then by falling crowding distance."""
    order = np.argsort(-second, kind="mergesort")
    order = order[np.argsort(-first[order], kind="mergesort")]
    count = len(order)
    level = np.empty(count)
    before = np.full(count, -1)
    after = np.full(count, -1)
    head = np.empty(count, np.int64)
    tail = np.empty(count, np.int64)
    levels = 0
    for i in order:
        # A copy of a point falls to the next level, so that clones do not fill the front.
        at = 0
        while at < levels and second[tail[at]] >= second[i]:
            at += 1
        if at == levels:
            head[at] = i
            levels += 1
        else:
            before[i] = tail[at]
            after[tail[at]] = i
        level[i] = at
        tail[at] = i
    for i in range(count):
        if before[i] >= 0 and after[i] >= 0:
            a = head[int(level[i])]
            z = tail[int(level[i])]
            crowding = (first[before[i]] - first[after[i]]) / (first[a] - first[z])
            crowding += (second[after[i]] - second[before[i]]) / (second[z] - second[a])
            level[i] += 0.9 - 0.4 * crowding  # at most 2, so this stays within the level
    return np.argsort(level, kind="mergesort")


@inner
def keep_distinct(zone: ConnectedZone, rows: Ints, order: Ints, likeness: float, kept: Ints) -> int:
    """Fills `kept` in this order, passing over zones that overlap a kept one by more than `likeness`."""
    count = 0
    for candidate in order:
        row = rows[candidate]
        paint(zone, row, 1)
        distinct = True
        for other in kept[:count]:
            shared = count_painted(zone, rows[other])
            if shared > likeness * (row[0] + rows[other, 0] - shared):
                distinct = False
                break
        paint(zone, row, 0)
        if distinct:
            kept[count] = candidate
            count += 1
            if count == len(kept):
                break
    return count
