"""The genetic search with only the operators of Duarte's §6.1 and §6.2."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, inner, kernel
from ..rng import stream
from ..zones import zone as zones
from .evolution import FIRST, SECOND, Effort, aim, finalists, record, tournament
from .fitness import Arena, below, chance, restore, save, score
from .operators import border_area, count_painted, grow, order_parents, paint
from .selection import nsga_order


@inline
def _keep_if_fit(arena: Arena, row: Ints) -> bool:
    """Saves the zone in hand if it is connected, within the caps, and departs from expectation."""
    if arena.zone.sums[0].size == 0 or score(arena, 0.0, False) <= 0:
        return False
    save(arena.zone, row)
    return True


@inner
def crossed(arena: Arena, mother: Ints, father: Ints, rows: Ints, orders: Ints) -> int:
    """Fills `rows` with the zones on a random path between two overlapping parents; returns how many."""
    leaving, arriving = order_parents(arena, mother, father, orders)
    restore(arena.zone, mother)
    arrived = count = 0
    while arrived < arriving or leaving:
        if leaving:
            leaving -= 1
            zones.drop(arena.zone, orders[0, leaving])
        if arrived < arriving:
            zones.add(arena.zone, orders[1, arrived])
            arrived += 1
        if arrived < arriving or leaving:
            count += _keep_if_fit(arena, rows[count])
    return count


@inner
def mutated(arena: Arena, parent: Ints, row: Ints, tries: int) -> bool:
    """Puts in `row` the parent with one random area more or fewer."""
    zone = arena.zone
    restore(zone, parent)
    for _ in range(tries):
        adding = chance(arena) < 0.5
        area = border_area(arena) if adding else np.int64(zone.members[below(arena, parent[0])])
        if area >= 0:
            zones.add(zone, area) if adding else zones.drop(zone, area)
            if _keep_if_fit(arena, row):
                return True
            zones.drop(zone, area) if adding else zones.add(zone, area)
    return False


@inner
def _offspring(arena: Arena, effort: Effort, parents: int, rows: Ints, chosen: Ints, orders: Ints) -> int:
    count = parents
    successes = 0
    for at in range(len(chosen)):
        chosen[at] = tournament(arena, parents)
        count += mutated(arena, rows[chosen[at]], rows[count], effort.mutations)
    for _ in range(effort.attempts):
        mother = rows[chosen[below(arena, len(chosen))]]
        father = rows[chosen[below(arena, len(chosen))]]
        paint(arena.zone, mother, 1)
        shared = count_painted(arena.zone, father)
        paint(arena.zone, mother, 0)
        born = crossed(arena, mother, father, rows[count:], orders) if shared else 0
        count = count + born
        successes = successes + (born > 0)
        if successes == effort.population // 2:
            break
    return count


@kernel
def _survivors(arena: Arena, most: int, rows: Ints, values: Floats) -> int:
    """Moves the best distinct zones to the first rows, best first; returns how many."""
    seen = {np.uint64(0)}
    fresh = []
    for at in range(len(rows)):
        if record(arena, rows[at], values[at]) and arena.zone.sums[0].key not in seen:
            seen.add(arena.zone.sums[0].key)
            fresh.append(at)
    kept = np.array(fresh, np.int64)
    first = values[:, FIRST][kept]
    second = values[:, SECOND][kept]
    order = nsga_order(first, second) if arena.rules.pareto else np.argsort(-first, kind="mergesort")
    best = rows[kept[order[:most]]]
    for at in range(len(best)):
        for column in range(rows.shape[1]):
            rows[at, column] = best[at, column]
    return len(best)


@kernel
def evolve_as_published(arena: Arena, effort: Effort, key: int, index: int) -> tuple[Ints, Floats]:
    """As `evolve`. A front is that of the last generation."""
    arena.state[0].random = stream(key, index)
    areas = len(arena.zone.nodes)
    longest = arena.rules.max_areas
    capacity = max(areas, 2 * effort.population + effort.population // 2 * longest) + 1
    rows = np.zeros((capacity, longest + 1), np.uint32)
    values = np.zeros((capacity, 5))
    chosen = np.empty(effort.population, np.int64)
    orders = np.empty((2, longest), np.uint32)
    count = 0
    for area in range(areas):
        aim(arena, chance(arena), 1.0)
        count += not arena.zone.nodes[area].barred and grow(arena, area, rows[count]) > 0
    for generation in range(effort.generations + 1):
        count = _survivors(arena, effort.population, rows[:count], values)
        if count and generation < effort.generations:
            count = _offspring(arena, effort, count, rows, chosen, orders)
    return finalists(arena, rows[:count].copy())
