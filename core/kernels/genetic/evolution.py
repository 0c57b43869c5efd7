"""The genetic search of one map, for one objective or two."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..front import insert, second_to_beat
from ..jit import inline, inner, kernel
from ..likelihood import is_sought, llr, may_reach
from ..rng import stream
from ..windows.growth import Windows
from ..zones import zone as zones
from ..zones.shape import compactness
from ..zones.topology import count_pieces
from .fitness import COHESION, NO_TOPOLOGY, Arena, below, chance, objectives, restore, save, score
from .operators import count_painted, cross, grow, mutate, paint, try_neighbours
from .regrowth import LOOP, PATH, SUBTREE, TAIL, TWIGS, Tree, regrow
from .selection import keep_distinct, nsga_order

LLR, SHAPE, TOPOLOGY, FIRST, SECOND = range(5)  # columns of a zone's values
DEEPER = 5
_MATING_TRIES = 6
_FINALISTS = 8  # of one search, scored again with exact hulls
_COHESION_TRIES = 2  # one weak link can cost most of a zone's fitness, so a deep search may stall
_CROSSED = 0.2  # the share of offspring made by crossing; the rest are regrown
_SUBTREES = 0.4  # of those regrown; the rest take a path or a loop
_FAR_END = 0.2  # the share of a Pareto search spent on LLR alone
_COOLEST, _HOTTEST = 0.05, 0.7  # a mutation's tolerated loss, in one area's share of the fitness
_LIKENESS = 0.5  # the overlap allowed between survivors at first


class Effort(NamedTuple):
    """A map whose best zone has an LLR of `overwhelming` is searched again, DEEPER² times as long."""

    population: int
    generations: int
    mutations: int
    overwhelming: float
    attempts: int  # at crossing in each generation, for the thesis's operators
    twigs: int  # the areas that a regrowth looks at
    least_excess: float  # in standard deviations, of an area that a greedy zone starts from
    share_of_steps: float  # of the `mutations`; a deeper search takes them all


@inline
def aim(arena: Arena, shape: float, topology: float) -> None:
    """Sets what the next offspring maximises. For a front: more LLR at about this regularity."""
    rules = arena.rules
    state = arena.state[0]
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


@inner
def record(arena: Arena, row: Ints, values: Floats) -> bool:
    """Fills in the values of the zone in `row`; False if it is no cluster at all."""
    restore(arena.zone, row)
    state = arena.state[0]
    if score(arena, 0.0, True) < 0 or state.llr <= 0:
        return False
    values[LLR] = state.llr
    values[SHAPE] = state.shape
    values[TOPOLOGY] = state.topology
    values[FIRST], values[SECOND] = objectives(arena.rules, state.llr, state.shape, state.topology)
    return True


@inline
def _best_circle(arena: Arena, circles: Windows, centre: int, row: Ints) -> bool:
    start = circles.start[centre]
    count = 0.0
    top = 0.0
    for w in range(start, circles.start[centre + 1]):
        node = arena.zone.nodes[circles.area[w]]
        measure = circles.measure[w]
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
                top = value
                row[0] = w - start + 1
    if top > 0:
        for i in range(row[0]):
            row[i + 1] = circles.area[start + i]
    return top > 0


@inline
def _excess(arena: Arena, area: int) -> float:
    """In standard deviations, on the side that is sought."""
    node = arena.zone.nodes[area]
    expected = node.measure * arena.model.rate
    return (node.cases - expected) / math.sqrt(expected + 1e-300) * (1 if arena.model.high else -1)


@inner
def _found(arena: Arena, circles: Windows, effort: Effort, rows: Ints, values: Floats) -> int:
    """The first generation: from each area, a greedy zone and the best connected circle."""
    count = 0
    for area in range(len(arena.zone.nodes)):
        if not arena.zone.nodes[area].barred:
            aim(arena, chance(arena), 1.0)
            if _excess(arena, area) >= effort.least_excess and grow(arena, area, rows[count]) > 0:
                count += record(arena, rows[count], values[count])
            if _best_circle(arena, circles, area, rows[count]):
                count += record(arena, rows[count], values[count])
    return count


@inline
def tournament(arena: Arena, parents: int) -> int:
    """Parents stand best first, so the winner of a binary tournament is the lower index."""
    return np.int64(min(below(arena, parents), below(arena, parents)))


@inline
def _mate(arena: Arena, rows: Ints, parents: int, mother: int) -> int:
    """A parent that overlaps the mother without lying inside or around her, or -1."""
    father = -1
    paint(arena.zone, rows[mother], 1)
    for _ in range(_MATING_TRIES):
        suitor = tournament(arena, parents)
        shared = count_painted(arena.zone, rows[suitor])
        if shared > 0 and shared < min(rows[suitor, 0], rows[mother, 0]):
            father = suitor
            break
    paint(arena.zone, rows[mother], 0)
    return father


@inline
def _choose_mother(arena: Arena, parents: int, values: Floats) -> int:
    """Also sets what her offspring maximises."""
    mother = tournament(arena, parents)
    far_end = arena.rules.pareto and chance(arena) < _FAR_END
    # The strongest end of a front is its hardest part, and crowding gives it only one zone.
    for _ in range(parents // 2 if far_end else 0):
        rival = np.int64(below(arena, parents))
        mother = rival if values[rival, LLR] > values[mother, LLR] else mother
    aim(arena, 0.0 if far_end else values[mother, SHAPE], values[mother, TOPOLOGY])
    return mother


@inner
def _breed(
    arena: Arena, tree: Tree, effort: Effort, parents: int, rows: Ints, values: Floats, orders: Ints
) -> int:
    count = parents
    max_areas = arena.rules.max_areas
    steps = math.ceil(effort.mutations * effort.share_of_steps)
    for _ in range(effort.population):
        mother = _choose_mother(arena, parents, values)
        child = rows[count]
        for i in range(rows[mother, 0] + 1):
            child[i] = rows[mother, i]
        father = _mate(arena, rows, parents, mother) if chance(arena) < _CROSSED else -1
        if father >= 0:
            cross(arena, rows[mother], rows[father], child, orders)
        else:
            form = SUBTREE if chance(arena) < _SUBTREES else PATH if chance(arena) < 0.5 else LOOP
            if arena.rules.topology == COHESION and not arena.rules.uses_shape and chance(arena) < 0.5:
                form = TAIL
            largest = min(max_areas, child[0] + 1 + np.int64(below(arena, max_areas)))
            regrow(arena, tree, child, form, largest, effort.twigs)
            if score(arena, 0.0, True) > 0:
                save(arena.zone, child)
        mutate(arena, child, steps, _COOLEST * (_HOTTEST / _COOLEST) ** chance(arena) / child[0])
        count += record(arena, child, values[count])
    return count


@kernel
def _generations(arena: Arena, tree: Tree, effort: Effort, count: int, rows: Ints, values: Floats) -> int:
    """Evolves the first `count` rows, and leaves the survivors there, best first."""
    orders = np.empty((2, arena.rules.max_areas), np.uint32)
    kept = np.empty(effort.population, np.int64)
    for generation in range(effort.generations + 1):
        if arena.rules.pareto:
            order = nsga_order(values[:count, FIRST].copy(), values[:count, SECOND].copy())
        else:
            order = np.argsort(-values[:count, FIRST], kind="mergesort")
        # Early on only unlike zones survive together, so that no single hot spot takes over.
        likeness = _LIKENESS + (0.99 - _LIKENESS) * (generation / max(effort.generations, 1)) ** 2
        count = keep_distinct(arena.zone, rows, order, likeness, kept)
        survivors = rows[kept[:count]]
        their_values = values[kept[:count]]
        for i in range(count):
            for column in range(rows.shape[1]):
                rows[i, column] = survivors[i, column]
            for column in range(values.shape[1]):
                values[i, column] = their_values[i, column]
        if count and generation < effort.generations:
            count = _breed(arena, tree, effort, count, rows, values, orders)
    return count


@kernel
def _search_deeper(
    arena: Arena, tree: Tree, circles: Windows, effort: Effort, count: int, rows: Ints, values: Floats
) -> int:
    """Goes on from the first `count` rows, and for cohesion starts afresh too; leaves the finalists there."""
    population = effort.population * DEEPER
    deeper = Effort(population, effort.generations * DEEPER, effort.mutations, np.inf, 0, TWIGS, -np.inf, 1.0)
    kept = 0
    for _ in range(_COHESION_TRIES if arena.rules.topology == COHESION else 1):
        count += _found(arena, circles, deeper, rows[kept + count :], values[kept + count :])
        kept += min(_generations(arena, tree, deeper, count, rows[kept:], values[kept:]), _FINALISTS)
        count = 0
    return kept


@kernel
def _polish_front(arena: Arena) -> Ints:
    """Tries the neighbours of each zone on the front, and of those that join it; returns its rows."""
    front = arena.front
    tried = {np.uint64(0)}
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
def finalists(arena: Arena, rows: Ints) -> tuple[Ints, Floats]:
    """Scores these zones with exact hulls and keeps the best one, or their front."""
    values = np.zeros((len(rows), 5))
    front = arena.front
    aim(arena, 1.0, 1.0)
    for i in range(len(rows)):
        value = values[i]
        if record(arena, rows[i], value) and arena.rules.uses_shape:
            value[SHAPE] = compactness(arena.zone, arena.hulls)
            value[FIRST], value[SECOND] = objectives(arena.rules, value[LLR], value[SHAPE], value[TOPOLOGY])
    front.size[0] = 0
    index = np.empty(len(front.slot), np.int64)
    for i in range(len(rows)):
        if values[i, FIRST] > 0 and values[i, SECOND] > second_to_beat(front, values[i, FIRST]):
            index[insert(front, values[i, FIRST], values[i, SECOND])] = i
    chosen = index[front.slot[: front.size[0]]]
    return rows[chosen], values[chosen]


@kernel
def evolve(
    arena: Arena, tree: Tree, circles: Windows, effort: Effort, key: int, index: int
) -> tuple[Ints, Floats]:
    """The best zone or the front of the map in `arena.zone.nodes`, as rows (size, areas) and values."""
    arena.state[0].random = stream(key, index)
    arena.front.size[0] = 0
    for slot in range(len(arena.memo)):
        arena.memo[slot].key = 0
    capacity = 2 * (len(arena.zone.nodes) + DEEPER * effort.population) + _COHESION_TRIES * _FINALISTS
    rows = np.zeros((capacity, arena.rules.max_areas + 1), np.uint32)
    values = np.zeros((capacity, 5))
    count = _generations(arena, tree, effort, _found(arena, circles, effort, rows, values), rows, values)
    # The rule is the same for every map, observed or null, so the p-value stays exact.
    strongest = 0.0
    for at in range(count):
        strongest = max(strongest, values[at, LLR])
    if strongest >= effort.overwhelming:
        count = _search_deeper(arena, tree, circles, effort, count, rows, values)
    else:
        count = min(count, _FINALISTS)
    return finalists(arena, _polish_front(arena) if arena.rules.pareto else rows[:count].copy())


@kernel
def strike_disconnected(zone: zones.ConnectedZone, circles: Windows) -> None:
    """Marks the windows that are in pieces, so that they never start a search."""
    for centre in range(len(circles.start) - 1):
        zones.load(zone, circles.area[:0])
        connected = True
        for w in range(circles.start[centre], circles.start[centre + 1]):
            zones.add(zone, circles.area[w])
            connected = (connected and zone.nodes[circles.area[w]].touching > 0) or count_pieces(zone) == 1
            if not connected:
                circles.measure[w] = -1.0
