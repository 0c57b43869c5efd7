"""Patil and Taillie's upper level sets."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, kernel
from ..likelihood import TIE, Likelihood, zone_llr
from ..links import Links


@inline
def _root(parent: Ints, area: int) -> int:
    while parent[area] != area:
        parent[area] = parent[parent[area]]
        area = parent[area]
    return area


@kernel
def best_level_set(
    links: Links, model: Likelihood, counts: Floats, order: Ints, rates: Floats, caps: Floats
) -> tuple[float, Ints]:
    """Areas enter in this order, and those of equal `rates` together."""
    areas = len(rates)
    parent = np.full(areas, -1)
    size = np.ones(areas, np.int64)
    cases = counts[0].copy()
    measure = counts[1].copy()
    capped = counts[2].copy()
    # Each piece's areas form a list from its root; merging appends, so a piece stays a run of that list.
    following = np.full(areas, -1)
    last = np.arange(areas)
    best = 0.0
    best_root = 0
    best_size = 0
    entered = 0
    for position, area in enumerate(order):
        parent[area] = area
        for neighbour in links.to[links.start[area] : links.start[area + 1]]:
            if parent[neighbour] < 0:
                continue
            root = _root(parent, neighbour)
            other = _root(parent, area)
            if root != other:
                parent[other] = root
                following[last[root]] = other
                last[root] = last[other]
                cases[root] += cases[other]
                measure[root] += measure[other]
                capped[root] += capped[other]
                size[root] += size[other]
        rate = rates[area]
        if position + 1 < len(order) and abs(rates[order[position + 1]] - rate) <= TIE * abs(rate):
            continue
        for newcomer in order[entered : position + 1]:
            root = _root(parent, newcomer)
            if capped[root] <= caps[0] and size[root] <= caps[1]:
                value = zone_llr(model, cases[root], measure[root])
                if value > best * (1 + TIE):
                    best = value
                    best_root = root
                    best_size = size[root]
        entered = position + 1
    members = np.empty(best_size, np.int64)
    for at in range(best_size):
        members[at] = best_root
        best_root = following[best_root]
    return best, members
