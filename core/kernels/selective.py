"""Moura's scan of one map: circles within selective sets, kept by LLR and circular occupation.

A zone's cover from member i is the population of the smallest circle around i that holds the zone:
the largest of i's covers of the single members. Any subset of the members gives a lower bound, and
the newest ones, on the rim, give nearly the whole of it. Most zones are dismissed by that bound; the
rest get their exact occupation.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from . import simd
from .front import Front, insert, second_to_beat
from .jit import inline, inner, kernel
from .likelihood import Likelihood, llr, may_reach, zone_llr
from .simd import LANES
from .windows import INDEX_MASK, ends_ring

TOP_CODE = 32767
AREA_MASK = 0xFFFF
_RING_SHIFT = 16
STEPS = 512


class Circles(NamedTuple):
    """What is the same for every map of counts. The square arrays have a row and a column per area."""

    order: Ints  # [centre]: the areas by distance, each with its ring's number in the high bits
    length: Ints  # how many of them lie within the radius cap
    cover: Floats  # [centre, area]: population of the smallest circle that reaches the area
    code: Ints  # [area, centre]: the cover's square root in 15 bits, rounded down
    code_unit: float
    measure: Floats
    population: Floats
    max_measure: float
    max_areas: int


class Scratch(NamedTuple):
    """Rows of `codes`, `bounds` and `outside` run over the active areas by rank, LANES at a time."""

    codes: Ints
    bounds: Ints
    outside: Ints  # 0 for members, TOP_CODE for the rest
    entries: Ints
    unfolded: Ints
    llr_to_beat: Floats  # by occupation, in STEPS steps
    front: Front
    origin: Ints  # [slot]: the set's size, the centre, the number of areas


@kernel
def fill_circles(circles: Circles, keys: Ints, first_centre: int, max_square: float) -> None:
    for row in range(len(keys)):
        centre, squares = first_centre + row, keys[row].view(np.float64)
        running, ring, ring_start = 0.0, 0, 0
        for position in range(len(squares)):
            area = keys[row, position] & INDEX_MASK
            running += circles.population[area]
            circles.order[centre, position] = ring << _RING_SHIFT | area
            if ends_ring(squares, position):
                for inside in range(ring_start, position + 1):
                    reached = keys[row, inside] & INDEX_MASK
                    circles.cover[centre, reached] = running
                    circles.code[reached, centre] = int(math.sqrt(running / circles.code_unit) * (1 - 1e-12))
                ring, ring_start = ring + 1, position + 1
                if squares[position] <= max_square:
                    circles.length[centre] = position + 1


@kernel
def rank_areas(model: Likelihood, cases: Floats, measure: Floats) -> Ints:
    """The areas from the most to the least suspect, by their own signed LLR."""
    doubt = np.empty(len(cases))
    for area in range(len(cases)):
        value = llr(model, cases[area], measure[area])
        doubt[area] = -value if (cases[area] > measure[area] * model.rate) == model.high else value
    return np.argsort(doubt, kind="mergesort")


@inline
def _tighten(scratch: Scratch, stride: int, chunks: int, waiting: int) -> int:
    """Folds the four newest waiting members into the bounds; returns the members' lowest bound."""
    a = scratch.unfolded[waiting - 1] * stride
    b = scratch.unfolded[max(waiting - 2, 0)] * stride
    c = scratch.unfolded[max(waiting - 3, 0)] * stride
    d = scratch.unfolded[max(waiting - 4, 0)] * stride
    codes = scratch.codes
    lowest = simd.splat(codes, TOP_CODE)
    for i in range(chunks):
        bound = simd.maximum(simd.load(codes, a + i), simd.load(codes, b + i))
        bound = simd.maximum(bound, simd.maximum(simd.load(codes, c + i), simd.load(codes, d + i)))
        bound = simd.maximum(bound, simd.load(scratch.bounds, i))
        simd.store(scratch.bounds, i, bound)
        lowest = simd.minimum(lowest, simd.maximum(bound, simd.load(scratch.outside, i)))
    return simd.smallest(lowest)


@inner
def _exact_cover(cover: Floats, entries: Ints, rank: Ints, bounds: Ints, lowest: int) -> float:
    """Codes keep the order of covers, so the best member is among those with the lowest code."""
    best = np.inf
    for entry in entries:
        member = entry & AREA_MASK
        if bounds[rank[member] // LANES, rank[member] % LANES] == lowest:
            needed = 0.0
            for other in entries:
                needed = max(needed, cover[member, other & AREA_MASK])
            best = min(best, needed)
    return best


@inline
def _keep(scratch: Scratch, value: float, occupation: float, active: int, centre: int, size: int) -> None:
    if occupation > second_to_beat(scratch.front, value):
        slot = insert(scratch.front, value, occupation)
        scratch.origin[slot, 0], scratch.origin[slot, 1], scratch.origin[slot, 2] = active, centre, size
        step = int(occupation * STEPS)
        while step >= 0 and scratch.llr_to_beat[step] < value:
            scratch.llr_to_beat[step] = value
            step -= 1


@inline
def _ends_ring(entries: Ints, position: int, count: int) -> bool:
    return position + 1 == count or entries[position + 1] >> _RING_SHIFT != entries[position] >> _RING_SHIFT


@inner
def _scan_whole_map(circles: Circles, model: Likelihood, cases: Floats, scratch: Scratch) -> None:
    """With every area active a zone is its circle, and its occupation is 1."""
    for centre in range(len(cases)):
        entries, length = circles.order[centre], circles.length[centre]
        count = measure = 0.0
        for position in range(min(length, circles.max_areas)):
            area = np.uint64(entries[position] & AREA_MASK)
            count += cases[area]
            measure += circles.measure[area]
            if measure > circles.max_measure:
                break
            if may_reach(model, count, measure, scratch.llr_to_beat[STEPS]):
                value = zone_llr(model, count, measure)
                if value > 0 and _ends_ring(entries, position, length):
                    _keep(scratch, value, 1.0, len(cases), centre, position + 1)


@inner
def _scan_centre(
    circles: Circles,
    model: Likelihood,
    cases: Floats,
    rank: Ints,
    active: int,
    centre: int,
    stride: int,
    scratch: Scratch,
) -> None:
    entries, length = scratch.entries, 0
    for position in range(circles.length[centre]):
        entry = circles.order[centre, position]
        entries[np.uint64(length)] = entry
        length += rank[np.uint64(entry & AREA_MASK)] < active
    chunks = (active + LANES - 1) // LANES
    for i in range(chunks):
        simd.store(scratch.bounds, i, simd.splat(scratch.bounds, 0))
        simd.store(scratch.outside, i, simd.splat(scratch.bounds, TOP_CODE))

    count = measure = population = 0.0
    lowest, waiting = TOP_CODE, 0
    for position in range(min(length, circles.max_areas)):
        area = np.uint64(entries[position] & AREA_MASK)
        count += cases[area]
        measure += circles.measure[area]
        population += circles.population[area]
        if measure > circles.max_measure:
            break
        chunk, lane = np.uint64(rank[area]) // np.uint64(LANES), np.uint64(rank[area]) % np.uint64(LANES)
        scratch.outside[chunk, lane] = 0
        scratch.unfolded[np.uint64(waiting)] = rank[area]
        waiting += 1
        lowest = min(lowest, scratch.bounds[chunk, lane])
        least_cover = lowest * lowest * circles.code_unit
        step = int(STEPS * population / least_cover) + 1 if least_cover > population else STEPS
        if not may_reach(model, count, measure, scratch.llr_to_beat[np.uint64(step)]):
            continue
        value = zone_llr(model, count, measure)
        if value <= scratch.llr_to_beat[step] or not _ends_ring(entries, position, length):
            continue
        needed = second_to_beat(scratch.front, value)
        while waiting and population > needed * lowest * lowest * circles.code_unit:
            lowest = _tighten(scratch, stride, chunks, waiting)
            waiting = max(waiting - 4, 0)
        if population > needed * lowest * lowest * circles.code_unit:
            cover = _exact_cover(circles.cover, entries[: position + 1], rank, scratch.bounds, lowest)
            _keep(scratch, value, min(population / cover, 1.0), active, centre, position + 1)


@kernel
def scan_sets(circles: Circles, model: Likelihood, cases: Floats, sizes: Ints, scratch: Scratch) -> Ints:
    """Leaves the front over the selective sets of these sizes in `scratch`; returns each area's rank."""
    ranked = rank_areas(model, cases, circles.measure)
    rank = np.empty(len(ranked), np.uint16)
    for position in range(len(ranked)):
        rank[ranked[position]] = position
    scratch.front.size[0] = 0
    scratch.llr_to_beat[:] = 0.0

    # The sets are nested, so one table of codes in rank order serves them all.
    widest = 0
    for active in sizes:
        if active < len(ranked):
            widest = max(widest, active)
    stride = (widest + LANES - 1) // LANES
    codes = scratch.codes.reshape(-1)
    for row in range(widest):
        source, target = circles.code[ranked[row]], codes[row * stride * LANES :]
        for column in range(widest):
            target[column] = source[np.uint64(ranked[column])]

    for active in sizes:
        if active == len(ranked):
            _scan_whole_map(circles, model, cases, scratch)
        else:
            for position in range(active):
                _scan_centre(circles, model, cases, rank, active, ranked[position], stride, scratch)
    return rank
