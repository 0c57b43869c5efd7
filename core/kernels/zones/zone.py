"""A zone that gains and loses areas in constant time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Records
from ..jit import inline, inner
from ..simd import lowest_bit

# The first members also get a seat: a bit of one word, so that `small_topology` can use bit masks.
SEATS = 63
NO_SEAT = SEATS
ALL_SEATS = (1 << SEATS) - 1

NODE = np.dtype(
    [
        ("cases", "f8"),
        ("measure", "f8"),
        ("first", "u4"),  # its neighbours are adjacent[first:stop]
        ("stop", "u4"),
        ("position", "i4"),  # in `members`, or -1
        ("touching", "i4"),  # neighbours inside the zone
        ("seat", "u4"),
        ("mark", "i4"),
        ("key", "u8"),
        ("surface", "f8"),
        ("barred", "?"),
        ("cut", "?"),
        ("population", "f8"),
        ("extent", "f8"),  # what the population cap counts: the measure, before any damping
        ("strength", "f8"),  # 1 - exp(-expected): the cost in cohesion of being a cut area
        ("visit", "i4"),
        ("low", "i4"),
        ("cursor", "u4"),
    ],
    align=True,
)
SUMS = np.dtype(
    [
        ("size", "i8"),
        ("edges", "i8"),
        ("cases", "f8"),
        ("measure", "f8"),
        ("extent", "f8"),
        ("surface", "f8"),
        ("key", "u8"),
        ("seated", "i8"),
        ("standing", "i8"),  # members without a seat
    ]
)
SEAT = np.dtype([("links", "i8"), ("area", "u8"), ("walk", "u8"), ("reach", "i8")])


class ConnectedZone(NamedTuple):
    nodes: Records
    adjacent: Ints
    members: Ints
    sums: Records  # one element
    seats: Records
    stack: Ints
    pieces: Floats


@inline
def _account(zone: ConnectedZone, area: int, sign: int) -> None:
    node = zone.nodes[np.uint64(area)]
    sums = zone.sums[0]
    bit = (1 << np.int64(node.seat)) & ALL_SEATS
    links = 0
    sums.size += sign
    sums.edges += sign * node.touching
    sums.cases += sign * node.cases
    sums.measure += sign * node.measure
    sums.extent += sign * node.extent
    sums.surface += sign * node.surface
    sums.key ^= node.key
    sums.seated ^= bit
    sums.standing += sign * (bit == 0)
    for edge in range(node.first, node.stop):
        other = zone.nodes[zone.adjacent[edge]]
        other.touching += sign
        zone.seats[other.seat].links ^= bit
        links |= 1 << np.int64(other.seat)
    zone.seats[node.seat].links = links & ALL_SEATS


@inline
def add(zone: ConnectedZone, area: int) -> None:
    node = zone.nodes[np.uint64(area)]
    sums = zone.sums[0]
    node.position = sums.size
    node.seat = lowest_bit(~sums.seated)
    zone.members[np.uint64(sums.size)] = zone.seats[node.seat].area = area
    _account(zone, area, 1)


@inline
def drop(zone: ConnectedZone, area: int) -> None:
    node = zone.nodes[np.uint64(area)]
    last = zone.members[np.uint64(zone.sums[0].size - 1)]
    zone.members[np.uint64(node.position)] = last
    zone.nodes[last].position = node.position
    _account(zone, area, -1)
    node.position = -1
    node.seat = NO_SEAT


@inner
def load(zone: ConnectedZone, members: Ints) -> None:
    sums = zone.sums[0]
    while sums.size:
        drop(zone, zone.members[sums.size - 1])
    sums.cases = sums.measure = sums.extent = sums.surface = 0.0  # sheds rounding drift
    for area in members:
        add(zone, area)
