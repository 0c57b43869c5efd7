"""`topology` on bit masks, several times faster, for zones in which every member has a seat."""

from __future__ import annotations

import numpy as np

from ..jit import inline, inner
from ..simd import lowest_bit
from .topology import evenness_penalty
from .zone import ConnectedZone


@inline
def _flood(zone: ConnectedZone, within: int) -> tuple[int, float]:
    """The piece of `within` around its lowest seat, and its population."""
    piece = waiting = within & -within
    population = 0.0
    while waiting:
        seat = zone.seats[np.uint64(lowest_bit(waiting))]
        population += zone.nodes[seat.area].population
        fresh = seat.links & within & ~piece
        piece |= fresh
        waiting = (waiting & (waiting - 1)) | fresh
    return piece, population


@inline
def is_connected(zone: ConnectedZone) -> bool:
    return _flood(zone, zone.sums[0].seated)[0] == zone.sums[0].seated


@inner
def cohesion(zone: ConnectedZone) -> float:
    """-1 for a zone in pieces. One walk in depth finds the cut areas."""
    seats = zone.seats
    everyone = zone.sums[0].seated
    at = lowest_bit(everyone)
    depth = np.uint64(0)
    root = visited = path = 1 << at
    cuts = branches = 0
    reach = seats[np.uint64(at)].links
    while True:
        onward = seats[np.uint64(at)].links & ~visited
        if onward:
            seats[depth].walk = at
            seats[depth].reach = reach
            depth += np.uint64(1)
            at = lowest_bit(onward)
            reach = seats[np.uint64(at)].links
            visited |= 1 << at
            path |= 1 << at
        elif depth:
            path ^= 1 << at
            depth -= np.uint64(1)
            at = np.int64(seats[depth].walk)
            # An area cuts off a branch that touches nothing earlier on the path.
            cuts |= np.int64((reach & path) == 1 << at) << at
            branches += depth == 0
            reach |= seats[depth].reach
        else:
            break
    if visited != everyone:
        return -1.0
    if branches < 2:
        cuts &= ~root
    if not cuts:
        return 1.0
    value = 1.0
    rest = everyone & ~cuts
    pieces = 0
    while cuts:
        value *= zone.nodes[seats[np.uint64(lowest_bit(cuts))].area].strength
        cuts &= cuts - 1
    while rest:
        piece, zone.pieces[pieces] = _flood(zone, rest)
        rest ^= piece
        pieces += 1
    return value * evenness_penalty(zone.pieces[:pieces])
