"""Greedy growth from every area."""

from __future__ import annotations

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..jit import inline, kernel
from ..likelihood import TIE, Likelihood, llr, may_reach, zone_llr
from ..links import Links


@inline
def _best_step(
    model: Likelihood, counts: Floats, frontier: Ints, cases: float, measure: float, room: float
) -> int:
    """The position in `frontier`, or -1. A zone on the wrong side of expectation counts as negative."""
    chosen = -1
    top = -np.inf
    for at, area in enumerate(frontier):
        new_cases = cases + counts[0, area]
        new_measure = measure + counts[1, area]
        is_wrong = (new_cases > new_measure * model.rate) != model.high
        if counts[2, area] > room:
            continue
        if top > 0 and (is_wrong or not may_reach(model, new_cases, new_measure, top * (1 - 2 * TIE))):
            continue
        value = llr(model, new_cases, new_measure) * (-1 if is_wrong else 1)
        slack = TIE * abs(value)
        if value > top + slack or (value >= top - slack and area < frontier[chosen]):
            chosen = at
            top = value
    return chosen


@kernel
def best_greedy_zone(
    links: Links, model: Likelihood, counts: Floats, barred: Bools, caps: Floats, patience: int
) -> tuple[float, Ints]:
    areas = len(barred)
    members = np.empty(areas, np.int64)
    frontier = np.empty(areas, np.int64)
    seen_from = np.full(areas, -1)
    best = 0.0
    best_members = members[:0].copy()
    for first in np.flatnonzero(~barred):
        frontier[0] = first
        seen_from[first] = first
        waiting = 1
        cases = measure = capped = own = 0.0
        size = own_size = 0
        while size < caps[1] and (not patience or size - max(own_size, 1) < patience):
            at = _best_step(model, counts, frontier[:waiting], cases, measure, caps[0] - capped)
            if at < 0:
                break
            area = frontier[at]
            waiting = waiting - 1
            frontier[at] = frontier[waiting]
            members[size] = area
            size = size + 1
            cases = cases + counts[0, area]
            measure = measure + counts[1, area]
            capped = capped + counts[2, area]
            for neighbour in links.to[links.start[area] : links.start[area + 1]]:
                if seen_from[neighbour] != first and not barred[neighbour]:
                    frontier[waiting] = neighbour
                    seen_from[neighbour] = first
                    waiting = waiting + 1
            value = zone_llr(model, cases, measure)
            if value > own * (1 + TIE):
                own = value
                own_size = size
        if own > best * (1 + TIE):
            best = own
            best_members = members[:own_size].copy()
    return best, best_members
