"""The genetic operators. Each leaves the fittest zone that it met in `child`, a row of size and areas."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Ints
from ..jit import inline, inner
from ..likelihood import may_reach, zone_llr
from ..zones import zone as zones
from ..zones.zone import ConnectedZone
from .fitness import NO_TOPOLOGY, REJECTED, Arena, below, chance, judge, restore, save, score

_PATIENCE = 6  # greedy steps without a gain before growth stops


@inner
def grow(arena: Arena, origin: int, child: Ints) -> float:
    """Grows a zone greedily from one area; returns the child's fitness."""
    zone = arena.zone
    sums = arena.zone.sums[0]
    model = arena.model
    child[0] = 1
    child[1] = origin
    restore(zone, child)
    best = score(arena, 0.0, True)
    regular = arena.rules.uses_shape or arena.rules.topology != NO_TOPOLOGY
    pull = chance(arena) * 0.3 if regular else 0.0
    idle = 0
    waiting = 0
    chosen = np.uint32(origin)
    frontier = arena.frontier
    while idle < _PATIENCE and sums.size < arena.rules.max_areas:
        for edge in range(zone.nodes[chosen].first, zone.nodes[chosen].stop):
            node = zone.nodes[zone.adjacent[edge]]
            frontier[np.uint64(waiting)] = zone.adjacent[edge]
            waiting += (node.position < 0) & (node.touching == 1) & (not node.barred)
        place = -1
        top = -np.inf
        bonus = pull / sums.size
        for at in range(waiting):
            node = zone.nodes[frontier[np.uint64(at)]]
            measure = sums.measure + node.measure
            # The signed square of the z-score ranks additions nearly as the LLR does, with no logarithm.
            excess = (sums.cases + node.cases - measure * model.rate) * (1 if model.high else -1)
            merit = excess * abs(excess) / (measure + 1e-300) * (1 + bonus * node.touching)
            better = (merit > top) & (sums.extent + node.extent <= arena.rules.max_extent)
            place = at if better else place
            top = merit if better else top
        if place < 0:
            break
        chosen = frontier[place]
        waiting = waiting - 1
        frontier[place] = frontier[waiting]
        zones.add(zone, chosen)
        fitness = score(arena, 0.0 if arena.rules.pareto else best, True)
        idle += 1
        if fitness > best:
            best = fitness
            idle = 0
            save(zone, child)
    return best


@inline
def _order_outward(arena: Arena, parent: Ints, own: int, shared: int, order: Ints) -> int:
    """Lists the parent's areas marked `own` by random growth from those marked `shared`."""
    nodes = arena.zone.nodes
    frontier = arena.zone.stack
    waiting = count = 0
    for area in parent[1 : parent[0] + 1]:
        if nodes[area].mark == shared:
            frontier[waiting] = area
            waiting += 1
    while waiting:
        at = below(arena, waiting)
        area = frontier[at]
        waiting -= 1
        frontier[at] = frontier[waiting]
        if nodes[area].mark != shared:
            order[count] = area
            count += 1
        for edge in range(nodes[area].first, nodes[area].stop):
            other = arena.zone.adjacent[edge]
            if nodes[other].mark == own:
                nodes[other].mark = 0
                frontier[waiting] = other
                waiting += 1
    return count


@inline
def paint(zone: ConnectedZone, row: Ints, mark: int) -> None:
    for area in row[1 : row[0] + 1]:
        zone.nodes[area].mark = mark


@inline
def count_painted(zone: ConnectedZone, row: Ints) -> int:
    count = 0
    for area in row[1 : row[0] + 1]:
        count += zone.nodes[area].mark != 0
    return count


@inner
def order_parents(arena: Arena, mother: Ints, father: Ints, orders: Ints) -> tuple[int, int]:
    """Lists each one's own areas outward from those that they share; returns the two counts."""
    zone = arena.zone
    hers = 1
    his = 2
    shared = 3
    paint(zone, mother, hers)
    for area in father[1 : father[0] + 1]:
        zone.nodes[area].mark += his
    leaving = _order_outward(arena, mother, hers, shared, orders[0])
    arriving = _order_outward(arena, father, his, shared, orders[1])
    paint(zone, mother, 0)
    return leaving, arriving


@inner
def cross(arena: Arena, mother: Ints, father: Ints, child: Ints, orders: Ints) -> None:
    """Walks from the mother to the father, who overlap. The child stays as it was if no zone lies between."""
    zone = arena.zone
    sums = arena.zone.sums[0]
    rules = arena.rules
    leaving, arriving = order_parents(arena, mother, father, orders)
    restore(zone, mother)
    # Dropping lazily lets a child hold more of both parents than either has areas.
    eagerness = chance(arena)
    arrived = 0
    best = REJECTED
    while arrived < arriving or leaving:
        too_large = sums.size > rules.max_areas or sums.extent > rules.max_extent
        if leaving and (too_large or arrived == arriving or chance(arena) < eagerness / 2):
            leaving -= 1
            zones.drop(zone, orders[0, leaving])
        else:
            zones.add(zone, orders[1, arrived])
            arrived += 1
        if arrived and leaving:
            fitness = score(arena, best, False)
            if fitness > best:
                best = fitness
                save(zone, child)


@inline
def border_area(arena: Arena) -> int:
    """A random area beside the zone, or -1 when a few tries find none."""
    zone = arena.zone
    for _ in range(4):
        node = zone.nodes[zone.members[below(arena, zone.sums[0].size)]]
        if node.stop > node.first:
            area = zone.adjacent[node.first + below(arena, node.stop - node.first)]
            if zone.nodes[area].position < 0 and not zone.nodes[area].barred:
                return area
    return -1


@inner
def mutate(arena: Arena, child: Ints, steps: int, heat: float) -> None:
    """Adds, drops or swaps one area at a time, keeping the zone connected.

    A loss of about `heat` times the fitness is accepted at first and none at the end, which lets a
    zone cross a poor area to reach a good one.
    """
    zone = arena.zone
    sums = arena.zone.sums[0]
    rules = arena.rules
    restore(zone, child)
    best = current = score(arena, 0.0, True)
    for step in range(steps):
        kind = chance(arena)
        entering = border_area(arena) if kind < 0.75 else -1
        size = sums.size
        cases = sums.cases
        measure = sums.measure
        extent = sums.extent
        leaving = -1
        if entering >= 0:
            size += 1
            cases += zone.nodes[np.uint64(entering)].cases
            measure += zone.nodes[np.uint64(entering)].measure
            extent += zone.nodes[np.uint64(entering)].extent
        if kind > 0.45 or size > rules.max_areas or extent > rules.max_extent:
            leaving = zone.members[below(arena, sums.size)]
            size -= 1
            cases -= zone.nodes[np.uint64(leaving)].cases
            measure -= zone.nodes[np.uint64(leaving)].measure
            extent -= zone.nodes[np.uint64(leaving)].extent
        if size == 0 or extent > rules.max_extent or (entering < 0 and leaving < 0):
            continue
        bar = current + best * heat * (1 - step / steps) * math.log(1 - chance(arena))
        if not may_reach(arena.model, cases, measure, bar):
            continue
        llr = zone_llr(arena.model, cases, measure)
        if llr <= max(bar, 0.0):
            continue
        if entering >= 0:
            zones.add(zone, entering)
        is_leaf = leaving < 0 or zone.nodes[np.uint64(leaving)].touching == 1
        if leaving >= 0:
            zones.drop(zone, leaving)
        fitness = judge(arena, llr, bar, is_leaf)
        if fitness >= max(bar, 0.0):
            current = fitness
            if fitness > best:
                best = fitness
                save(zone, child)
        else:
            if leaving >= 0:
                zones.add(zone, leaving)
            if entering >= 0:
                zones.drop(zone, entering)


@inner
def try_neighbours(arena: Arena, row: Ints) -> None:
    """Offers the front every zone that is one area larger or smaller than this one."""
    zone = arena.zone
    restore(zone, row)
    members = row[1 : row[0] + 1]
    for area in members:
        if len(members) > 1:
            zones.drop(zone, area)
            score(arena, 0.0, zone.nodes[area].touching == 1)
            zones.add(zone, area)
        for edge in range(zone.nodes[area].first, zone.nodes[area].stop):
            other = zone.adjacent[edge]
            node = zone.nodes[other]
            if node.position < 0 and not node.barred and not node.mark:
                node.mark = 1
                zones.add(zone, other)
                score(arena, 0.0, True)
                zones.drop(zone, other)
    for area in members:
        for edge in range(zone.nodes[area].first, zone.nodes[area].stop):
            zone.nodes[zone.adjacent[edge]].mark = 0
