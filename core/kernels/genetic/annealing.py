"""Duczmal and Assunção's walk among connected zones that differ by one area."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, inner, kernel
from ..likelihood import TIE, beats, may_reach, zone_llr
from ..rng import STEP, stream, uniform
from ..windows.growth import Windows
from ..zones import zone as zones
from .fitness import Arena, restore, save, score


@inline
def _toggle(arena: Arena, area: int) -> None:
    if arena.zone.nodes[area].position < 0:
        zones.add(arena.zone, area)
    else:
        zones.drop(arena.zone, area)


@inline
def _fitness_after(arena: Arena, area: int, bar: float) -> float:
    """Of the zone with this area added or dropped; negative if that is no zone, or cannot reach `bar`."""
    node = arena.zone.nodes[area]
    sums = arena.zone.sums[0]
    sign = 1.0 if node.position < 0 else -1.0
    if bar > 0 and not may_reach(
        arena.model, sums.cases + sign * node.cases, sums.measure + sign * node.measure, bar
    ):
        return -1.0
    _toggle(arena, area)
    fitness = score(arena, bar, sign > 0)
    _toggle(arena, area)
    return fitness


@inner
def _list_moves(arena: Arena, last: int, moves: Ints, seen: Ints) -> int:
    """The areas that could enter or leave, but for the `last` to do so. `seen` is 0 before and after."""
    zone = arena.zone
    size = zone.sums[0].size
    count = 0
    for at in range(size):
        member = zone.members[at]
        if size > 1 and member != last:
            moves[count] = member
            count += 1
        if size == arena.rules.max_areas:
            continue
        for edge in range(zone.nodes[member].first, zone.nodes[member].stop):
            area = zone.adjacent[edge]
            if not (seen[area] or zone.nodes[area].barred or zone.nodes[area].position >= 0 or area == last):
                seen[area] = 1
                moves[count] = area
                count += 1
    for at in range(count):
        seen[moves[at]] = 0
    return count


@inner
def _best_move(arena: Arena, moves: Ints, fitness: float) -> tuple[int, float]:
    """The one that improves most on `fitness`, or -1. Among equals, that of the first area."""
    chosen = -1
    best = fitness
    for area in moves:
        after = _fitness_after(arena, area, max(best * (1 - TIE), TIE))
        if beats(after, area, best, chosen):
            chosen = area
            best = after
    return chosen, best


@inner
def _random_move(arena: Arena, moves: Ints, random: np.uint64) -> tuple[int, float]:
    """Of those that leave a zone, or -1. Each area draws its own lot, so their order does not matter."""
    refused = -1.0
    while True:
        chosen = -1
        lowest = 2.0
        for area in moves:
            lot = uniform(random + np.uint64(area) * STEP)
            if refused < lot < lowest:
                chosen = area
                lowest = lot
        if chosen < 0:
            return chosen, 0.0
        fitness = _fitness_after(arena, chosen, 0.0)
        if fitness >= 0:
            return chosen, fitness
        refused = lowest


@inner
def _walk(arena: Arena, patience: int, walk: int, best: float, row: Ints, scratch: Ints) -> float:
    """From the zone in hand. Any zone that beats `best` goes into `row`."""
    fitness = score(arena, 0.0, True)
    own_best = -1.0
    area = -1
    stalled = 0
    step = 0
    while True:
        if fitness > best * (1 + TIE):
            best = fitness
            save(arena.zone, row)
        stalled = 0 if fitness > own_best * (1 + TIE) else stalled + 1
        own_best = max(own_best, fitness)
        if stalled >= patience:
            return best
        moves = scratch[0, : _list_moves(arena, area, scratch[0], scratch[1])]
        area, fitness = _best_move(arena, moves, fitness)
        if area < 0:
            area, fitness = _random_move(arena, moves, stream(walk, step))
        if area < 0:
            return best
        _toggle(arena, area)
        step += 1


@inner
def _best_circle(arena: Arena, circles: Windows, centre: int) -> tuple[int, float]:
    """The size and LLR of its best connected one; no areas if none departs from expectation."""
    cases = 0.0
    size = 0
    best = 0.0
    for w in range(circles.start[centre], circles.start[centre + 1]):
        node = arena.zone.nodes[circles.area[w]]
        if node.barred:
            break
        cases += node.cases
        if circles.measure[w] > 0:
            llr = zone_llr(arena.model, cases, circles.measure[w])
            if llr > best * (1 + TIE):
                size = w - circles.start[centre] + 1
                best = llr
    return size, best


@kernel
def anneal(
    arena: Arena, circles: Windows, starts: int, patience: int, key: int, index: int
) -> tuple[Ints, Floats]:
    """The best zone's areas, and its fitness and LLR, from the walks that leave the `starts` best circles."""
    state = arena.state[0]
    state.shape_goal = state.topology_goal = 1.0
    state.shape_power = state.topology_power = arena.rules.penalty
    areas = len(arena.zone.nodes)
    sizes = np.zeros(areas, np.int64)
    llrs = np.zeros(areas)
    for centre in range(areas):
        sizes[centre], llr = _best_circle(arena, circles, centre)
        # In single precision, the same circle from two centres ties whatever the order of its sum.
        llrs[centre] = np.float32(llr)
    row = np.zeros(arena.rules.max_areas + 1, np.uint32)
    scratch = np.zeros((2, areas), np.int64)
    best = 0.0
    for centre in np.argsort(-llrs, kind="mergesort")[:starts]:
        if not sizes[centre]:
            break
        first = circles.start[centre]
        zones.load(arena.zone, circles.area[first : first + sizes[centre]])
        walk = np.int64(stream(key, index * areas + centre) >> np.uint64(1))
        best = _walk(arena, patience, walk, best, row, scratch)
    if not row[0]:
        return row[:0], np.zeros(2)
    restore(arena.zone, row)
    fitness = score(arena, 0.0, True)
    return row[1 : row[0] + 1], np.array([fitness, arena.state[0].llr])
