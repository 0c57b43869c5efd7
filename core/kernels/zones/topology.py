"""A zone's pieces, connectivity and cohesion, for zones of any size."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ..jit import inline, inner
from .zone import ConnectedZone


@inline
def connectivity(size: int, edges: int) -> float:
    return 1.0 if size <= 2 else min(edges / (3 * (size - 2)), 1.0)


@inline
def evenness_penalty(populations: Floats) -> float:
    """Cohesion's factor for the pieces left between the cut areas. Sorts them in place."""
    for last in range(1, len(populations)):
        population = populations[last]
        at = last
        while at and populations[at - 1] > population:
            populations[at] = populations[at - 1]
            at -= 1
        populations[at] = population
    value = 1.0
    remaining = 0.0
    for population in populations:
        remaining += population
        if population > 0:
            value *= population / remaining
    return value


@inline
def _flood(zone: ConnectedZone, origin: int) -> float:
    """Claims the piece around `origin` among nodes with a non-zero `visit`; returns its population."""
    zone.stack[0] = origin
    zone.nodes[origin].visit = 0
    done = 0
    found = 1
    population = 0.0
    while done < found:
        node = zone.nodes[zone.stack[np.uint64(done)]]
        done += 1
        population += node.population
        for edge in range(node.first, node.stop):
            other = zone.adjacent[edge]
            zone.stack[np.uint64(found)] = other
            found += zone.nodes[other].visit != 0
            zone.nodes[other].visit = 0
    return population


@inner
def count_pieces(zone: ConnectedZone) -> int:
    members = zone.members[: zone.sums[0].size]
    for area in members:
        zone.nodes[area].visit = 1
    pieces = 0
    for area in members:
        if zone.nodes[area].visit:
            _flood(zone, area)
            pieces += 1
    return pieces


@inline
def _mark_cuts(zone: ConnectedZone, root: int, clock: int) -> int:
    """Tarjan's pass over the piece around `root`; returns the clock, advanced once per area."""
    nodes = zone.nodes
    depth = 0
    branches = 0
    clock += 1
    zone.stack[0] = root
    nodes[root].visit = nodes[root].low = clock
    while True:
        node = nodes[zone.stack[np.uint64(depth)]]
        cursor = np.uint64(node.cursor)
        low = node.low
        child = -1
        while cursor < node.stop:
            other = zone.adjacent[cursor]
            cursor += np.uint64(1)
            visit = nodes[other].visit
            if visit < 0:
                child = other
                break
            low = min(low, visit if visit else low)
        node.cursor = cursor
        node.low = low
        if child >= 0:
            clock += 1
            depth += 1
            zone.stack[np.uint64(depth)] = child
            nodes[np.uint64(child)].visit = nodes[np.uint64(child)].low = clock
        elif depth:
            depth -= 1
            parent = nodes[zone.stack[np.uint64(depth)]]
            parent.low = min(parent.low, low)
            parent.cut |= low >= parent.visit
            branches += depth == 0
        else:
            node.cut = branches > 1
            return clock


@inner
def cohesion(zone: ConnectedZone) -> float:
    """Duarte's cohesion, or -1 for a zone in pieces. Leaves `cut` set on every piece's cut areas."""
    members = zone.members[: zone.sums[0].size]
    for area in members:
        node = zone.nodes[area]
        node.visit, node.cursor, node.cut = -1, node.first, False
    clock = roots = 0
    for area in members:
        if zone.nodes[area].visit < 0:
            clock = _mark_cuts(zone, area, clock)
            roots += 1
    value = 1.0
    cuts = 0
    for area in members:
        if zone.nodes[area].cut:
            value *= zone.nodes[area].strength
            zone.nodes[area].visit = 0
            cuts += 1
    if roots > 1 or not cuts:
        for area in members:
            zone.nodes[area].visit = 0
        return -1.0 if roots > 1 else 1.0

    pieces = 0
    for area in members:
        if zone.nodes[area].visit:
            zone.pieces[pieces] = _flood(zone, area)
            pieces += 1
    return value * evenness_penalty(zone.pieces[:pieces])
