"""The genetic search of one map, for one objective or two."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from . import zone as zones
from .fitness import COHESION, NO_TOPOLOGY, Arena, below, chance, objectives, restore, score
from .front import insert, second_to_beat
from .jit import inline, inner, kernel
from .likelihood import is_sought, llr, may_reach
from .operators import count_painted, cross, grow, mutate, paint, try_neighbours
from .rng import stream
from .selection import keep_distinct, nsga_order
from .windows import Windows

LLR, SHAPE, TOPOLOGY, FIRST, SECOND = range(5)  # columns of a zone's values
_MATING_TRIES = 6


class Effort(NamedTuple):
    population: int
    generations: int
    mutations: int
    coolest: float
    hottest: float
    likeness: float


@inline
def _aim(arena: Arena, shape: float, topology: float) -> None:
    """Sets what the next offspring maximises. For a front: more LLR at about this regularity."""
    rules, state = arena.rules, arena.state[0]
    state.shape_goal = state.topology_goal = 1.0
    state.shape_power = state.topology_power = rules.penalty
    if not rules.pareto:
        return
    if rules.uses_shape and rules.topology != NO_TOPOLOGY:
        state.shape_power = min(max(chance(arena) * 1.5 - 0.25, 0.0), 1.0)
        state.topology_power = 1 - state.shape_power
        return
    spread = 1.5 if rules.topology == COHESION else 0.3
    goal = min(shape * topology * math.exp(spread * (2 * chance(arena) - 1)), 1.0)
    state.shape_goal = state.topology_goal = 0.0 if chance(arena) < 0.1 else goal
    state.shape_power = state.topology_power = 1.0 if rules.topology == COHESION else 2.0


@inline
def _record(arena: Arena, row: Ints, values: Floats) -> bool:
    """Fills in the values of the zone in `row`; False if it is no cluster at all."""
    restore(arena.zone, row)
    state = arena.state[0]
    if score(arena, 0.0, True) < 0 or state.llr <= 0:
        return False
    values[LLR], values[SHAPE], values[TOPOLOGY] = state.llr, state.shape, state.topology
    values[FIRST], values[SECOND] = objectives(arena.rules, state.llr, state.shape, state.topology)
    return True


@inline
def _best_circle(arena: Arena, circles: Windows, centre: int, row: Ints) -> bool:
    start, count, top = circles.start[centre], 0.0, 0.0
    for w in range(start, circles.start[centre + 1]):
        node, measure = arena.zone.nodes[circles.area[w]], circles.measure[w]
        if node.barred:
            break
        count += node.cases
        if (
            measure > 0
            and is_sought(arena.model, count, measure)
            and may_reach(arena.model, count, measure, top)
        ):
            value = llr(arena.model, count, measure)
            if value > top:
                top, row[0] = value, w - start + 1
    if top > 0:
        for i in range(row[0]):
            row[i + 1] = circles.area[start + i]
    return top > 0


@inner
def _found(arena: Arena, circles: Windows, rows: Ints, values: Floats) -> int:
    """The first generation: from each area, a greedy zone and the best connected circle."""
    count = 0
    for area in range(len(arena.zone.nodes)):
        if not arena.zone.nodes[area].barred:
            _aim(arena, chance(arena), 1.0)
            if grow(arena, area, rows[count]) > 0:
                count += _record(arena, rows[count], values[count])
            if _best_circle(arena, circles, area, rows[count]):
                count += _record(arena, rows[count], values[count])
    return count


@inline
def _tournament(arena: Arena, parents: int) -> int:
    """Parents stand best first, so the winner of a binary tournament is the lower index."""
    return np.int64(min(below(arena, parents), below(arena, parents)))


@inner
def _breed(arena: Arena, effort: Effort, parents: int, rows: Ints, values: Floats, orders: Ints) -> int:
    count = parents
    for _ in range(effort.population):
        mother, child = _tournament(arena, parents), rows[count]
        _aim(arena, values[mother, SHAPE], values[mother, TOPOLOGY])
        father = -1
        paint(arena.zone, rows[mother], 1)
        for _ in range(_MATING_TRIES):
            suitor = _tournament(arena, parents)
            if 0 < count_painted(arena.zone, rows[suitor]) < min(rows[suitor, 0], rows[mother, 0]):
                father = suitor
                break
        paint(arena.zone, rows[mother], 0)
        if father < 0 or not cross(arena, rows[mother], rows[father], child, orders):
            for i in range(rows[mother, 0] + 1):
                child[i] = rows[mother, i]
        heat = effort.coolest * (effort.hottest / effort.coolest) ** chance(arena) / child[0]
        mutate(arena, child, effort.mutations, heat)
        count += _record(arena, child, values[count])
    return count


@kernel
def _polish_front(arena: Arena) -> Ints:
    """Tries the neighbours of each zone on the front, and of those that join it; returns its rows."""
    front, tried = arena.front, {np.uint64(0)}
    progress = True
    while progress:
        progress = False
        for row in arena.front_members[front.slot[: front.size[0]]]:
            restore(arena.zone, row)
            if arena.zone.sums[0].key not in tried:
                tried.add(arena.zone.sums[0].key)
                try_neighbours(arena, row)
                progress = True
    return arena.front_members[front.slot[: front.size[0]]]


@kernel
def _finalists(arena: Arena, rows: Ints) -> tuple[Ints, Floats]:
    """Scores these zones with exact hulls and keeps the best one, or their front."""
    values, front = np.zeros((len(rows), 5)), arena.front
    _aim(arena, 1.0, 1.0)
    for i in range(len(rows)):
        value = values[i]
        if _record(arena, rows[i], value) and arena.rules.uses_shape:
            value[SHAPE] = zones.compactness(arena.zone, arena.hulls)
            value[FIRST], value[SECOND] = objectives(arena.rules, value[LLR], value[SHAPE], value[TOPOLOGY])
    front.size[0] = 0
    index = np.empty(len(front.slot), np.int64)
    for i in range(len(rows)):
        if values[i, FIRST] > 0 and values[i, SECOND] > second_to_beat(front, values[i, FIRST]):
            index[insert(front, values[i, FIRST], values[i, SECOND])] = i
    chosen = index[front.slot[: front.size[0]]]
    return rows[chosen], values[chosen]


@kernel
def evolve(arena: Arena, circles: Windows, effort: Effort, key: int, index: int) -> tuple[Ints, Floats]:
    """The best zone or the front of the map in `arena.zone.nodes`, as rows (size, areas) and values."""
    arena.state[0].random = stream(key, index)
    arena.front.size[0] = 0
    for slot in range(len(arena.memo)):
        arena.memo[slot].key = 0
    capacity = 2 * max(len(arena.zone.nodes), effort.population)
    rows, values = np.zeros((capacity, arena.rules.max_areas + 1), np.uint32), np.zeros((capacity, 5))
    orders, kept = np.empty((2, arena.rules.max_areas), np.uint32), np.empty(effort.population, np.int64)

    count = _found(arena, circles, rows, values)
    for generation in range(effort.generations + 1):
        if arena.rules.pareto:
            order = nsga_order(values[:count, FIRST].copy(), values[:count, SECOND].copy())
        else:
            order = np.argsort(-values[:count, FIRST], kind="mergesort")
        # Early on only unlike zones survive together, so that no single hot spot takes over.
        likeness = effort.likeness + (0.99 - effort.likeness) * (generation / max(effort.generations, 1)) ** 2
        count = keep_distinct(arena.zone, rows, order, likeness, kept)
        survivors, their_values = rows[kept[:count]], values[kept[:count]]
        for i in range(count):
            for column in range(rows.shape[1]):
                rows[i, column] = survivors[i, column]
            for column in range(values.shape[1]):
                values[i, column] = their_values[i, column]
        if count and generation < effort.generations:
            count = _breed(arena, effort, count, rows, values, orders)
    return _finalists(arena, _polish_front(arena) if arena.rules.pareto else rows[: min(count, 8)].copy())


@kernel
def strike_disconnected(zone: zones.Zone, circles: Windows) -> None:
    """Marks the windows that are in pieces, so that they never start a search."""
    for centre in range(len(circles.start) - 1):
        zones.load(zone, circles.area[:0])
        connected = True
        for w in range(circles.start[centre], circles.start[centre + 1]):
            zones.add(zone, circles.area[w])
            connected = (connected and zone.nodes[circles.area[w]].touching > 0) or zones.count_pieces(
                zone
            ) == 1
            if not connected:
                circles.measure[w] = -1.0
