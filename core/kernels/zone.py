"""A zone that gains and loses areas in constant time, and its three measures of regularity."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Records
from . import simd
from .jit import inline, inner, kernel
from .simd import LANES

NODE = np.dtype(
    [
        ("cases", "f8"),
        ("measure", "f8"),
        ("population", "f8"),
        ("surface", "f8"),
        ("strength", "f8"),  # 1 - exp(-expected): the cost in cohesion of being a cut area
        ("key", "u8"),
        ("first", "u4"),  # its neighbours are adjacent[first:stop]
        ("stop", "u4"),
        ("position", "i4"),  # in `members`, or -1
        ("touching", "i4"),  # neighbours inside the zone
        ("visit", "i4"),
        ("low", "i4"),
        ("cursor", "u4"),
        ("mark", "i4"),
        ("cut", "?"),
        ("barred", "?"),
    ],
    align=True,
)
SUMS = np.dtype(
    [("size", "i8"), ("edges", "i8"), ("cases", "f8"), ("measure", "f8"), ("surface", "f8"), ("key", "u8")]
)


class Zone(NamedTuple):
    nodes: Records
    adjacent: Ints
    members: Ints
    sums: Records  # one element
    stack: Ints
    pieces: Floats


class Hulls(NamedTuple):
    """Each area's convex hull: its corners, and its extent in LANES directions in whole `unit`s."""

    start: Ints
    corners: Floats
    extent: Ints
    unit: float


@inline
def add(zone: Zone, area: int) -> None:
    node, sums = zone.nodes[np.uint64(area)], zone.sums[0]
    node.position = sums.size
    zone.members[np.uint64(sums.size)] = area
    _account(zone, area, 1)


@inline
def drop(zone: Zone, area: int) -> None:
    node, last = zone.nodes[np.uint64(area)], zone.members[np.uint64(zone.sums[0].size - 1)]
    zone.members[np.uint64(node.position)] = last
    zone.nodes[last].position = node.position
    node.position = -1
    _account(zone, area, -1)


@inline
def _account(zone: Zone, area: int, sign: int) -> None:
    node, sums = zone.nodes[np.uint64(area)], zone.sums[0]
    sums.size += sign
    sums.edges += sign * node.touching
    sums.cases += sign * node.cases
    sums.measure += sign * node.measure
    sums.surface += sign * node.surface
    sums.key ^= node.key
    for edge in range(node.first, node.stop):
        zone.nodes[zone.adjacent[edge]].touching += sign


@inner
def load(zone: Zone, members: Ints) -> None:
    sums = zone.sums[0]
    while sums.size:
        drop(zone, zone.members[sums.size - 1])
    sums.cases = sums.measure = sums.surface = 0.0  # sheds rounding drift
    for area in members:
        add(zone, area)


@inline
def connectivity(size: int, edges: int) -> float:
    return 1.0 if size <= 2 else min(edges / (3 * (size - 2)), 1.0)


@inline
def quick_compactness(zone: Zone, hulls: Hulls) -> float:
    """Compactness from the mean width of the merged hulls (Cauchy's formula), within 0.2%."""
    extent = simd.load(hulls.extent, zone.members[0])
    for i in range(1, zone.sums[0].size):
        extent = simd.maximum(extent, simd.load(hulls.extent, zone.members[np.uint64(i)]))
    perimeter = max(simd.total(extent), 1) * hulls.unit * (2 * math.pi / LANES)
    return min(4 * math.pi * zone.sums[0].surface / perimeter**2, 1.0)


@kernel
def compactness(zone: Zone, hulls: Hulls) -> float:
    """Exact, by the monotone chain over the corners of the members' hulls."""
    members = zone.members[: zone.sums[0].size]
    count = 0
    for area in members:
        count += hulls.start[area + 1] - hulls.start[area]
    x, y = np.empty(count), np.empty(count)
    count = 0
    for area in members:
        for corner in range(hulls.start[area], hulls.start[area + 1]):
            x[count], y[count] = hulls.corners[corner, 0], hulls.corners[corner, 1]
            count += 1
    order, chain = np.argsort(x, kind="mergesort"), np.empty(count, np.int64)
    perimeter = 0.0
    for side in (1.0, -1.0):
        size = 0
        for p in order:
            if size and x[p] == x[chain[size - 1]]:
                if side * y[p] <= side * y[chain[size - 1]]:
                    continue
                size -= 1
            while size >= 2:
                a, b = chain[size - 2], chain[size - 1]
                if side * ((x[b] - x[a]) * (y[p] - y[a]) - (y[b] - y[a]) * (x[p] - x[a])) < 0:
                    break
                size -= 1
            chain[size] = p
            size += 1
        for i in range(1, size):
            perimeter += math.hypot(x[chain[i]] - x[chain[i - 1]], y[chain[i]] - y[chain[i - 1]])
        perimeter += side * (y[chain[0]] + y[chain[size - 1]])  # the two sides add up to the upright ends
    return min(4 * math.pi * zone.sums[0].surface / perimeter**2, 1.0)


@inline
def _flood(zone: Zone, origin: int) -> tuple[int, float]:
    """Claims the piece around `origin` among nodes with a non-zero `visit`; its size and population."""
    zone.stack[0] = origin
    zone.nodes[origin].visit = 0
    done, found, population = 0, 1, 0.0
    while done < found:
        node = zone.nodes[zone.stack[np.uint64(done)]]
        done += 1
        population += node.population
        for edge in range(node.first, node.stop):
            other = zone.adjacent[edge]
            zone.stack[np.uint64(found)] = other
            found += zone.nodes[other].visit != 0
            zone.nodes[other].visit = 0
    return found, population


@inner
def count_pieces(zone: Zone) -> int:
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
def _mark_cuts(zone: Zone, root: int, clock: int) -> int:
    """Tarjan's pass over the piece around `root`; returns the clock, advanced once per area."""
    nodes, depth, branches = zone.nodes, 0, 0
    clock += 1
    zone.stack[0] = root
    nodes[root].visit = nodes[root].low = clock
    while True:
        node = nodes[zone.stack[np.uint64(depth)]]
        cursor, low, child = np.uint64(node.cursor), node.low, -1
        while cursor < node.stop:
            other = zone.adjacent[cursor]
            cursor += np.uint64(1)
            visit = nodes[other].visit
            if visit < 0:
                child = other
                break
            low = min(low, visit if visit else low)
        node.cursor, node.low = cursor, low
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
def cohesion(zone: Zone) -> float:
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
    value, cuts = 1.0, 0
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
            population, at = _flood(zone, area)[1], pieces
            while at and zone.pieces[at - 1] > population:
                zone.pieces[at] = zone.pieces[at - 1]
                at -= 1
            zone.pieces[at] = population
            pieces += 1
    remaining = 0.0
    for population in zone.pieces[:pieces]:
        remaining += population
        if population > 0:
            value *= population / remaining
    return value
