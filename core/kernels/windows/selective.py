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

from ...arrays import Bools, Floats, Ints
from .. import simd
from ..front import Front, insert, second_to_beat
from ..jit import inline, inner, kernel
from ..likelihood import Likelihood, ceiling, is_sought, llr
from ..simd import LANES
from .growth import INDEX_MASK, ends_ring

TOP_CODE = 32767
AREA_MASK = 0xFFFF
_RING_SHIFT = 16
STEPS = 512


class SortedCircles(NamedTuple):
    """What is the same for every map of counts. The square arrays have a row and a column per area."""

    order: Ints  # [centre]: the areas by distance, each with its ring's number in the high bits
    length: Ints  # how many of them lie within the radius cap
    cover: Floats  # [centre, area]: population of the smallest circle that reaches the area
    code: Ints  # [area, centre]: the cover's square root in 15 bits, rounded down
    code_unit: float
    measure: Floats
    population: Floats
    extent: Floats  # what the population cap counts: the measure, before any damping
    max_extent: float
    max_areas: int


class Ranking(NamedTuple):
    areas: Ints  # most suspect first
    rank: Ints  # by area
    amounts: Floats  # [rank]: the cases, measure, population and extent
    stride: int  # rows of `Scratch.codes` for each area


class Cover(NamedTuple):
    """The smallest circle around the member of this rank that holds the zone's first `size` areas."""

    population: float
    rank: int
    size: int


class SetScratch(NamedTuple):
    """Rows of `codes`, `bounds` and `outside` run over the active areas by rank, LANES at a time."""

    codes: Ints
    bounds: Ints
    outside: Ints  # 0 for members, TOP_CODE for the rest
    nearby: Ints
    members: Ints  # their ranks
    unfolded: Ints
    llr_to_beat: Floats  # by occupation, in STEPS steps
    front: Front
    origin: Ints  # [slot]: the set's size, the centre, the number of areas


@kernel
def fill_circles(circles: SortedCircles, keys: Ints, first_centre: int, max_square: float) -> None:
    for row in range(len(keys)):
        centre = first_centre + row
        squares = keys[row].view(np.float64)
        running = 0.0
        ring = 0
        ring_start = 0
        for position in range(len(squares)):
            area = keys[row, position] & INDEX_MASK
            running += circles.population[area]
            circles.order[centre, position] = ring << _RING_SHIFT | area
            if ends_ring(squares, position):
                for inside in range(ring_start, position + 1):
                    reached = keys[row, inside] & INDEX_MASK
                    circles.cover[centre, reached] = running
                    circles.code[reached, centre] = int(math.sqrt(running / circles.code_unit) * (1 - 1e-12))
                ring = ring + 1
                ring_start = position + 1
                if squares[position] <= max_square:
                    circles.length[centre] = position + 1


@kernel
def rank_areas(model: Likelihood, cases: Floats, measure: Floats, barred: Bools) -> Ints:
    """The areas from the most to the least suspect, by their own signed LLR; the barred ones last."""
    doubt = np.empty(len(cases))
    for area in range(len(cases)):
        value = llr(model, cases[area], measure[area])
        doubt[area] = -value if (cases[area] > measure[area] * model.rate) == model.high else value
        if barred[area]:
            doubt[area] = np.inf
    return np.argsort(doubt, kind="mergesort")


@inline
def _tighten(scratch: SetScratch, stride: int, chunks: int, waiting: int) -> int:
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
def _exact_cover(
    cover: Floats, zone: Ints, ranked: Ints, bounds: Ints, outside: Ints, lowest: int, last: Cover
) -> Cover:
    """Codes keep the order of covers, so the best member is among those with the lowest code.

    As a zone grows its best member seldom changes, and `last` spares that member's earlier work.
    """
    best = Cover(np.inf, -1, 0)
    for i in range(len(bounds)):
        members = simd.maximum(simd.load(bounds, i), simd.load(outside, i))
        lanes = simd.negative_lanes(simd.subtract(members, simd.splat(bounds, lowest + 1)))
        while lanes:
            rank = i * LANES + simd.lowest_bit(lanes)
            lanes &= lanes - 1
            reaching = cover[ranked[rank]]
            needed, done = (last.population, last.size) if rank == last.rank else (0.0, 0)
            for member in zone[done:]:
                reached = reaching[ranked[member]]
                needed = reached if reached > needed else needed
            if needed < best.population:
                best = Cover(needed, rank, len(zone))
    return best


@inline
def _keep(scratch: SetScratch, value: float, occupation: float, active: int, centre: int, size: int) -> None:
    if occupation > second_to_beat(scratch.front, value):
        slot = insert(scratch.front, value, occupation)
        scratch.origin[slot, 0] = active
        scratch.origin[slot, 1] = centre
        scratch.origin[slot, 2] = size
        step = int(occupation * STEPS)
        while step >= 0 and scratch.llr_to_beat[step] < value:
            scratch.llr_to_beat[step] = value
            step -= 1


@inline
def _ends_ring(order: Ints, position: int, length: int, rank: Ints, active: int) -> bool:
    """Whether no further active area lies at the same distance."""
    for entry in order[position + 1 : length]:
        if entry >> _RING_SHIFT != order[position] >> _RING_SHIFT:
            break
        if rank[entry & AREA_MASK] < active:
            return False
    return True


@inline
def _steps_per_person(circles: SortedCircles, lowest: int) -> float:
    """Times a zone's population, an upper bound on its occupation in steps."""
    return STEPS / (lowest * lowest * circles.code_unit + 1e-100)


@inline
def _llr_to_beat(scratch: SetScratch, steps: float) -> float:
    return scratch.llr_to_beat[np.uint64(np.int64(steps if steps < STEPS - 1 else STEPS - 1.0) + 1)]


@inline
def _scan_zones(
    circles: SortedCircles,
    model: Likelihood,
    ranking: Ranking,
    active: int,
    centre: int,
    scratch: SetScratch,
) -> None:
    """The zones around one centre in one set; `scratch.nearby` holds the ranks of the areas by distance."""
    order = circles.order[centre]
    length = circles.length[centre]
    chunks = (active + LANES - 1) // LANES
    members = scratch.members
    bounds = scratch.bounds[:chunks]
    outside = scratch.outside[:chunks]
    for i in range(chunks):
        simd.store(bounds, i, simd.splat(bounds, 0))
        simd.store(outside, i, simd.splat(bounds, TOP_CODE))

    count = measure = population = extent = 0.0
    size = marked = waiting = lowest = 0
    scale = _steps_per_person(circles, 0)
    cover = Cover(0.0, -1, 0)
    for row in range((length + LANES - 1) // LANES):
        lanes = simd.negative_lanes(simd.subtract(simd.load(scratch.nearby, row), simd.splat(bounds, active)))
        while lanes:
            position = np.uint64(row * LANES + simd.lowest_bit(lanes))
            lanes &= lanes - 1
            rank = np.int64(simd.element(scratch.nearby, position))
            count += simd.element(ranking.amounts, 4 * rank)
            measure += simd.element(ranking.amounts, 4 * rank + 1)
            population += simd.element(ranking.amounts, 4 * rank + 2)
            extent += simd.element(ranking.amounts, 4 * rank + 3)
            if extent > circles.max_extent or size == circles.max_areas:
                return
            members[np.uint64(size)] = rank
            scratch.unfolded[np.uint64(waiting)] = rank
            size += 1
            waiting += 1
            if simd.element(bounds, rank) < lowest:
                lowest = simd.element(bounds, rank)
                scale = _steps_per_person(circles, lowest)
            # Nearly every zone falls to the bounds on its LLR and occupation, with no logarithm taken.
            above, below = ceiling(model, count, measure)
            if above < below * _llr_to_beat(scratch, population * scale):
                continue
            if not is_sought(model, count, measure):
                continue
            for member in members[marked:size]:
                simd.set_element(outside, member, 0)
            marked = size
            while waiting and above >= below * _llr_to_beat(scratch, population * scale):
                lowest = _tighten(scratch, ranking.stride, chunks, waiting)
                waiting = max(waiting - 4, 0)
                scale = _steps_per_person(circles, lowest)
            if above < below * _llr_to_beat(scratch, population * scale):
                continue
            value = llr(model, count, measure)
            if waiting or value <= 0 or population * scale <= STEPS * second_to_beat(scratch.front, value):
                continue
            if _ends_ring(order, np.int64(position), length, ranking.rank, active):
                cover = _exact_cover(
                    circles.cover, members[:size], ranking.areas, bounds, outside, lowest, cover
                )
                _keep(scratch, value, min(population / cover.population, 1.0), active, centre, size)


@inner
def _scan_centre(
    circles: SortedCircles,
    model: Likelihood,
    ranking: Ranking,
    sizes: Ints,
    centre: int,
    scratch: SetScratch,
) -> None:
    order = circles.order[centre]
    length = circles.length[centre]
    simd.store(scratch.nearby, max(length - 1, 0) // LANES, simd.splat(scratch.nearby, TOP_CODE))
    for position in range(np.uint64(length)):
        simd.set_element(scratch.nearby, position, ranking.rank[np.uint64(order[position] & AREA_MASK)])
    for active in sizes:
        if ranking.rank[centre] < active:
            _scan_zones(circles, model, ranking, active, centre, scratch)


@kernel
def scan_sets(
    circles: SortedCircles,
    model: Likelihood,
    cases: Floats,
    barred: Bools,
    sizes: Ints,
    known: float,
    scratch: SetScratch,
) -> Ints:
    """Leaves in `scratch` the front over the sets of these falling sizes; returns each area's rank.

    `known` is the LLR of a zone with occupation 1, or 0. It enters the front as a set of size 0.
    """
    ranked = rank_areas(model, cases, circles.measure, barred).astype(np.uint16)
    rank = np.empty(len(ranked), np.uint16)
    for position in range(len(ranked)):
        rank[ranked[position]] = position
    scratch.front.size[0] = 0
    scratch.llr_to_beat[:] = 0.0
    if known > 0:
        _keep(scratch, known, 1.0, 0, 0, 0)

    # The sets are nested, so one table of codes in rank order serves them all.
    widest = sizes[0] if len(sizes) else 0
    stride = (widest + LANES - 1) // LANES
    codes = scratch.codes.reshape(-1)
    for row in range(widest):
        source = circles.code[ranked[row]]
        target = codes[row * stride * LANES :]
        for column in range(np.uint64(widest)):
            target[column] = source[ranked[column]]
    amounts = np.column_stack(
        (cases[ranked], circles.measure[ranked], circles.population[ranked], circles.extent[ranked])
    )
    for centre in ranked[:widest]:
        _scan_centre(circles, model, Ranking(ranked, rank, amounts, stride), sizes, centre, scratch)
    return rank
