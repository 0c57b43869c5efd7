"""Tango and Takahashi's flexible scan, exactly, by branch and bound.

The LLR is convex in a zone's cases and measure. So, connected or not, no subset of some areas beats the best
run of them in order of rate, which bounds each neighbourhood and each branch within it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, inner, kernel
from ..likelihood import MIN_HIGH_CASES, TIE, Likelihood, llr, may_reach, zone_llr
from ..links import Links
from ..simd import lowest_bit

# A branch is four sets of bits, then its totals. OWED, unless empty, holds areas of which one must be taken.
_TAKEN, _REFUSED, _BORDERING, _OWED = range(4)
_CASES, _MEASURE, _CAPPED, _SIZE = range(4)


class Neighbourhoods(NamedTuple):
    """Each centre's nearest areas, and each area's centres, as `Links`."""

    areas: Links
    centres: Links
    widest: int
    max_measure: float  # what the cap allows at most, in the measure that is scanned


class _Local(NamedTuple):
    """One neighbourhood, with its areas renumbered in order of rate."""

    counts: Floats
    adjacent: Ints  # [area, word]
    harmful: Ints  # whether the area lowers the LLR of every zone here
    sets: Ints  # [branch, set, word]
    totals: Floats  # [branch, total]
    spare: Ints  # [2, word]
    best: Ints  # [word]


@inline
def _raised(model: Likelihood, cases: float, measure: float, level: float) -> float:
    """The greater of `level` and the LLR in the direction sought, however few the cases."""
    if (cases > measure * model.rate) != model.high or not may_reach(model, cases, measure, level):
        return level
    return max(llr(model, cases, measure), level)


@inline
def _fitting(cases: float, measure: float, room: float) -> tuple[float, float]:
    """As much of an area as fits under the cap."""
    return (cases, measure) if measure <= room else (cases * room / measure, room)


@kernel
def _bounds(centres: Links, model: Likelihood, counts: Floats, order: Ints, max_measure: float) -> Floats:
    cases, measure, bound = np.zeros((3, counts.shape[1]))
    for area in order:
        for centre in centres.to[centres.start[area] : centres.start[area + 1]]:
            more_cases, more = _fitting(
                counts[0, area], counts[1, area], max(max_measure - measure[centre], 0.0)
            )
            cases[centre] += more_cases
            measure[centre] += more
            bound[centre] = _raised(model, cases[centre], measure[centre], bound[centre])
    return bound


@inner
def _is_promising(local: _Local, model: Likelihood, at: int, max_measure: float, level: float) -> bool:
    sets = local.sets[at]
    reached = local.spare[0]
    pending = local.spare[1]
    words = len(reached)
    for word in range(words):
        reached[word] = pending[word] = sets[_BORDERING, word] & ~(sets[_TAKEN, word] | sets[_REFUSED, word])
    word = 0
    while word < words:
        if not pending[word]:
            word += 1
            continue
        area = 64 * word + lowest_bit(pending[word])
        pending[word] &= pending[word] - 1
        for other in range(words):
            new = local.adjacent[area, other] & ~(
                reached[other] | sets[_TAKEN, other] | sets[_REFUSED, other]
            )
            reached[other] |= new
            pending[other] |= new
        word = 0
    cases = local.totals[at, _CASES]
    measure = local.totals[at, _MEASURE]
    for word in range(words):
        while reached[word]:
            area = 64 * word + lowest_bit(reached[word])
            reached[word] &= reached[word] - 1
            room = max(max_measure - measure, 0.0)
            more_cases, more = _fitting(local.counts[0, area], local.counts[1, area], room)
            cases = cases + more_cases
            measure = measure + more
            if _raised(model, cases, measure, level) > level:
                return True
    return False


@inline
def _next_area(sets: Ints) -> int:
    """Of the areas that could be taken next, that of the best rate; or -1."""
    owes = 0
    for word in range(sets.shape[1]):
        owes |= sets[_OWED, word]
    for word in range(sets.shape[1]):
        choices = sets[_OWED if owes else _BORDERING, word] & ~(sets[_TAKEN, word] | sets[_REFUSED, word])
        if choices:
            return 64 * word + lowest_bit(choices)
    return -1


@inline
def _take(local: _Local, at: int, area: int) -> bool:
    """Makes branch `at` + 1. A harmful area is worth taking only as a bridge to one that is new."""
    sets = local.sets[at]
    new = local.sets[at + 1]
    totals = local.totals[at]
    cases = local.counts[0, area]
    bridges = 0
    # A zone of few cases may need the area to reach the fewest that count.
    harmful = local.harmful[area] and totals[_SIZE] > 0 and (cases == 0 or totals[_CASES] >= MIN_HIGH_CASES)
    for word in range(sets.shape[1]):
        new[_TAKEN, word] = sets[_TAKEN, word]
        new[_REFUSED, word] = sets[_REFUSED, word]
        new[_BORDERING, word] = sets[_BORDERING, word] | local.adjacent[area, word]
        new[_OWED, word] = local.adjacent[area, word] & ~sets[_BORDERING, word] if harmful else 0
        bridges |= new[_OWED, word]
    new[_TAKEN, area >> 6] |= 1 << (area & 63)
    for column in range(_SIZE):
        local.totals[at + 1, column] = totals[column] + local.counts[column, area]
    local.totals[at + 1, _SIZE] = totals[_SIZE] + 1
    return bridges != 0 or not harmful


@inner
def _search(
    local: _Local, model: Likelihood, centre: int, caps: Floats, max_measure: float, best: float
) -> float:
    local.sets[0] = 0
    local.totals[0] = 0.0
    local.sets[0, _BORDERING, centre >> 6] = 1 << (centre & 63)
    at = 0
    while at >= 0:
        area = _next_area(local.sets[at])
        if (
            area < 0
            or local.totals[at, _SIZE] >= caps[1]
            or not _is_promising(local, model, at, max_measure, best * (1 + TIE))
        ):
            at -= 1
            continue
        is_useful = _take(local, at, area)
        local.sets[at, _REFUSED, area >> 6] |= 1 << (area & 63)
        if is_useful and local.totals[at + 1, _CAPPED] <= caps[0]:
            at += 1
            value = zone_llr(model, local.totals[at, _CASES], local.totals[at, _MEASURE])
            if value > best * (1 + TIE):
                best = value
                for word in range(len(local.best)):
                    local.best[word] = local.sets[at, _TAKEN, word]
    return best


@inner
def _load(local: _Local, links: Links, model: Likelihood, counts: Floats, areas: Ints, place: Ints) -> None:
    """`place` is -1 everywhere, before and after."""
    sign = 1 if model.high else -1
    departure = 0.0
    outside = model.measure
    for at, area in enumerate(areas):
        place[area] = at
        for column in range(_SIZE):
            local.counts[column, at] = counts[column, area]
        departure += max(sign * (counts[0, area] - model.rate * counts[1, area]), 0.0)
        outside -= counts[1, area]
    for at, area in enumerate(areas):
        # Harmful: its rate is on the far side of any that the rest of the map can be left with.
        own = sign * (counts[0, area] - model.rate * counts[1, area])
        local.harmful[at] = own * outside < -departure * counts[1, area] or (
            counts[0, area] == 0 and (model.high or counts[1, area] == 0)
        )
        local.adjacent[at] = 0
        for neighbour in links.to[links.start[area] : links.start[area + 1]]:
            if place[neighbour] >= 0:
                local.adjacent[at, place[neighbour] >> 6] |= 1 << (place[neighbour] & 63)
    for area in areas:
        place[area] = -1


@inline
def _ranks_around(areas: Links, centre: int, rank: Ints, ranks: Ints) -> int:
    """Fills `ranks`, rising, with those that the areas near a centre have. Returns how many."""
    count = 0
    for area in areas.to[areas.start[centre] : areas.start[centre + 1]]:
        if rank[area] < 0:
            continue
        at = count
        while at and ranks[at - 1] > rank[area]:
            ranks[at] = ranks[at - 1]
            at -= 1
        ranks[at] = rank[area]
        count += 1
    return count


@kernel
def best_flexible_zone(
    links: Links,
    near: Neighbourhoods,
    model: Likelihood,
    counts: Floats,
    order: Ints,
    caps: Floats,
    best: float,
) -> tuple[float, Ints]:
    """`order` holds the areas that a zone may have, best rate first. It has none unless one beats `best`."""
    size = near.widest
    words = (near.widest + 63) // 64
    local = _Local(
        np.empty((_SIZE, size)),
        np.empty((size, words), np.int64),
        np.empty(size, np.int64),
        np.empty((size + 2, 4, words), np.int64),
        np.empty((size + 2, _SIZE + 1)),
        np.empty((2, words), np.int64),
        np.empty(words, np.int64),
    )
    rank = np.full(counts.shape[1], -1)
    place = np.full(counts.shape[1], -1)
    for at, area in enumerate(order):
        rank[area] = at
    bound = _bounds(near.centres, model, counts, order, near.max_measure)
    ranks = np.empty(size, np.int64)
    areas = np.empty(size, np.int64)
    members = np.empty(size, np.int64)
    found = 0
    hopeful = np.flatnonzero(bound > best)
    for centre in hopeful[np.argsort(-bound[hopeful], kind="mergesort")]:
        if bound[centre] <= best * (1 + TIE):
            break
        if rank[centre] < 0:
            continue
        count = _ranks_around(near.areas, centre, rank, ranks)
        own = 0
        for at in range(count):
            areas[at] = order[ranks[at]]
            own += ranks[at] < rank[centre]
        _load(local, links, model, counts, areas[:count], place)
        value = _search(local, model, own, caps, near.max_measure, best)
        if value > best:
            best = value
            found = 0
            for at in range(count):
                members[found] = areas[at]
                found += local.best[at >> 6] >> (at & 63) & 1
    return best, members[:found]
