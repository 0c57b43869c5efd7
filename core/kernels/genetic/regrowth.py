"""A large mutation: keep part of a zone and regrow the rest along the cheapest paths.

Changes of one area cannot carry a zone across many poor areas to a rich one. Here the LLR is replaced
by its tangent, which gives every area a fixed gain, and a tree of noisy shortest paths is spread from
the part kept. The zone then takes the best subtree that fits, or one path, or one loop. A tail is a
path from a loose end that touches the zone nowhere else, which costs almost no cohesion.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Records
from ..jit import inline, inner
from ..simd import lowest_bit
from ..zones import zone as zones
from .fitness import Arena, below, chance, restore

SUBTREE, PATH, LOOP, TAIL = range(4)
TWIGS = 1024  # the tree's size; bounds the work on a large map
_BUCKETS = 64  # one bit each in a word
_LEGS = 3  # a tail may turn towards this many targets
_FORMER = -1  # marks a member that was let go; a positive mark is a twig's number

TWIG = np.dtype(
    [
        ("gain", "f8"),
        ("total", "f8"),  # along the path from the zone
        ("area", "u4"),
        ("parent", "u4"),  # twig 0 stands for the zone
        ("stem", "u4"),  # the first twig on that path
        ("depth", "i4"),
        ("next", "u4"),  # in its bucket of the queue
        ("span", "u4"),  # of its subtree
        ("place", "u4"),  # in preorder
        ("free", "u4"),
    ]
)


class Tree(NamedTuple):
    twigs: Records
    buckets: Ints
    preorder: Ints
    table: Floats


def empty_tree(max_areas: int) -> Tree:
    table = np.zeros((TWIGS + 1, max_areas + 1), np.float32)
    return Tree(np.zeros(TWIGS, TWIG), np.zeros(_BUCKETS, np.uint32), np.zeros(TWIGS, np.uint32), table)


@inline
def _keep_part(arena: Arena, row: Ints, size: int) -> None:
    """Loads a random connected part of the zone in `row`, and marks the rest."""
    zone = arena.zone
    frontier = arena.zone.stack
    zones.load(zone, row[:0])
    for area in row[1 : row[0] + 1]:
        zone.nodes[area].mark = _FORMER
    frontier[0] = row[1 + np.int64(below(arena, row[0]))]
    waiting = 1
    zone.nodes[frontier[0]].mark = 0
    while zone.sums[0].size < size:
        at = below(arena, waiting)
        area = frontier[at]
        waiting -= 1
        frontier[at] = frontier[waiting]
        zones.add(zone, area)
        for edge in range(zone.nodes[area].first, zone.nodes[area].stop):
            other = zone.adjacent[edge]
            if zone.nodes[other].mark:
                zone.nodes[other].mark = 0
                frontier[waiting] = other
                waiting += 1
    for area in frontier[:waiting]:
        zone.nodes[area].mark = _FORMER


@inline
def _spread(arena: Arena, tree: Tree, slope: float, price: float, room: int, tail: bool, most: int) -> int:
    """Dial's shortest paths out of the zone, where an area costs `price` less its gain. Counts the twigs."""
    zone = arena.zone
    twigs = tree.twigs
    buckets = tree.buckets
    sign = 1.0 if arena.model.high else -1.0
    loyalty = min(chance(arena) * 1.5, 1.0)
    count = 1
    clock = 0
    parent = 0
    member = 0
    filled = np.uint64(0)
    buckets[:] = 0  # a tree that filled up left twigs waiting
    while count < most:
        if member < zone.sums[0].size:
            area = zone.members[member]
            member += 1
            if tail and zone.nodes[area].touching > 1:
                continue
        elif filled:
            ahead = (filled >> np.uint64(clock)) | (filled << np.uint64(1) << np.uint64(_BUCKETS - 1 - clock))
            clock = (clock + np.int64(lowest_bit(ahead))) & (_BUCKETS - 1)
            parent = buckets[np.uint64(clock)]
            area = twigs[np.uint64(parent)].area
            following = twigs[np.uint64(parent)].next
            buckets[np.uint64(clock)] = following
            filled ^= np.uint64(following == 0) << np.uint64(clock)
        else:
            return count
        base = twigs[np.uint64(parent)]
        if base.depth == room:
            continue
        contacts = np.int64(parent == 0) if tail else len(zone.nodes)
        fresh = 0  # gathered without a branch, which would be mispredicted at every other edge
        for edge in range(zone.nodes[area].first, zone.nodes[area].stop):
            node = zone.nodes[zone.adjacent[edge]]
            zone.stack[np.uint64(fresh)] = zone.adjacent[edge]
            fresh += (node.mark <= 0) & (node.position < 0) & (node.touching <= contacts) & (not node.barred)
        for at in range(np.uint64(min(fresh, most - count))):
            node = zone.nodes[zone.stack[at]]
            twig = twigs[np.uint64(count)]
            twig.gain = sign * (node.cases - slope * node.measure)
            twig.area = zone.stack[at]
            twig.parent = parent
            twig.stem = base.stem if parent else count
            twig.depth, twig.total = base.depth + 1, base.total + twig.gain
            cost = 8 * (1 - twig.gain / price) * (0.7 + 0.6 * chance(arena)) * (loyalty if node.mark else 1.0)
            bucket = np.uint64(clock + int(min(max(cost, 0.0), _BUCKETS - 1.0))) % np.uint64(_BUCKETS)
            twig.next = buckets[bucket]
            buckets[bucket] = count
            node.mark = count
            count += 1
            filled |= np.uint64(1) << bucket
    return count


@inline
def _take_subtree(arena: Arena, tree: Tree, count: int, room: int) -> None:
    """A knapsack over the twigs in preorder: take one, or skip its whole subtree."""
    twigs = tree.twigs
    table = tree.table
    for at in range(count):
        twigs[at].span = 1
    for at in range(count - 1, 0, -1):
        twigs[twigs[at].parent].span += twigs[at].span
    twigs[0].free = 1
    for at in range(1, count):
        twig = twigs[at]
        parent = twigs[twigs[at].parent]
        twig.place = parent.free
        twig.free = parent.free + 1
        parent.free += twig.span
        tree.preorder[twig.place] = at
    table[count, :] = 0
    for place in range(count - 1, 0, -1):
        twig = twigs[tree.preorder[place]]
        here = table[place, 1:]
        taken = table[place + 1]
        skipped = table[place + twig.span, 1:]
        gain = np.float32(twig.gain)
        for left in range(np.uint64(room)):
            with_twig = taken[left] + gain
            here[left] = with_twig if with_twig > skipped[left] else skipped[left]
    place = 1
    while place < count and room:
        twig = twigs[tree.preorder[place]]
        if table[place, room] > table[place + twig.span, room]:
            zones.add(arena.zone, twig.area)
            room -= 1
            place += 1
        else:
            place += twig.span


@inline
def _take_paths(arena: Arena, tree: Tree, count: int, room: int, toll: float, closed: bool) -> None:
    """The path that gains most after a toll on each area; if `closed`, two paths whose ends touch."""
    zone = arena.zone
    twigs = tree.twigs
    best = -np.inf
    end = 0
    other_end = 0
    for at in range(1, count):
        twig = twigs[at]
        merit = twig.total - toll * twig.depth
        if not closed and merit > best:
            best = merit
            end = at
        for edge in range(
            zone.nodes[twig.area].first, zone.nodes[twig.area].stop if closed else np.uint32(0)
        ):
            mark = zone.nodes[zone.adjacent[edge]].mark
            if mark > at:
                other = twigs[np.uint64(mark)]
                both = merit + other.total - toll * other.depth
                if both > best and other.stem != twig.stem and twig.depth + other.depth <= room:
                    best = both
                    end = at
                    other_end = mark
    for at in (np.int64(end), np.int64(other_end)):
        while at:
            zones.add(zone, twigs[at].area)
            at = np.int64(twigs[at].parent)


@inner
def regrow(arena: Arena, tree: Tree, row: Ints, form: int, largest: int, twigs: int) -> None:
    """Leaves in the arena a connected zone of at most `largest` areas, made from the one in `row`."""
    zone = arena.zone
    sums = arena.zone.sums[0]
    model = arena.model
    restore(zone, row)
    # The tangent's slope lies about midway between the zone's own rate and the map's.
    slope = model.rate + (sums.cases / sums.measure - model.rate) * (0.2 + 0.45 * chance(arena))
    usual_gain = abs(sums.cases - slope * sums.measure) / sums.size
    price = usual_gain * (0.05 + chance(arena) ** 2)
    _keep_part(arena, row, 1 + np.int64(below(arena, min(sums.size, largest))))
    for _ in range(_LEGS if form == TAIL else 1):
        room = largest - sums.size
        count = _spread(arena, tree, slope, price, room, form == TAIL, twigs)
        if form == SUBTREE:
            _take_subtree(arena, tree, count, room)
        else:
            _take_paths(arena, tree, count, room, price * (chance(arena) - 0.3), form == LOOP)
        for at in range(1, count):
            zone.nodes[tree.twigs[at].area].mark = 0
        if count == 1:
            break
    for area in row[1 : row[0] + 1]:
        zone.nodes[area].mark = 0
