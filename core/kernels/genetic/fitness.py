"""Scores the zone in hand for the genetic searches, doing no more work than the verdict needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Ints, Records
from ..front import Front, insert, second_to_beat
from ..jit import inline, inner
from ..likelihood import Likelihood, zone_llr
from ..rng import STEP, uniform
from ..zones import small_topology
from ..zones import zone as zones
from ..zones.shape import Hulls, quick_compactness
from ..zones.topology import cohesion, connectivity, count_pieces
from ..zones.zone import ConnectedZone

NO_TOPOLOGY = 0
CONNECTIVITY = 1
COHESION = 2
REJECTED = -1.0
MEMO_SIZE = 1 << 12
MEMO = np.dtype([("key", "u8"), ("topology", "f8")])

# Fitness is LLR × min(1, shape / shape_goal) ^ shape_power × the same for topology, where shape is
# compactness and topology is connectivity or cohesion. A Pareto search moves the goals between offspring.
STATE = np.dtype(
    [
        ("random", "u8"),
        ("shape_goal", "f8"),
        ("shape_power", "f8"),
        ("topology_goal", "f8"),
        ("topology_power", "f8"),
        ("llr", "f8"),  # these three describe the zone last scored
        ("shape", "f8"),
        ("topology", "f8"),
    ]
)


class Rules(NamedTuple):
    uses_shape: bool
    topology: int
    pareto: bool
    penalty: float
    max_areas: int
    max_extent: float


class Arena(NamedTuple):
    """One thread's working memory."""

    zone: ConnectedZone
    hulls: Hulls
    model: Likelihood
    rules: Rules
    state: Records  # one element
    memo: Records
    front: Front  # of every zone scored
    front_members: Ints  # [slot]: the size, then the areas
    frontier: Ints  # room for every area


@inline
def chance(arena: Arena) -> float:
    arena.state[0].random += STEP
    return uniform(arena.state[0].random)


@inline
def below(arena: Arena, count: int) -> np.uint64:
    return np.uint64(np.int64(chance(arena) * count))


@inline
def discount(regularity: float, goal: float, power: float) -> float:
    if regularity >= goal:
        return 1.0
    ratio = regularity / goal
    return ratio if power == 1.0 else ratio * ratio if power == 2.0 else ratio**power


@inline
def objectives(rules: Rules, llr: float, shape: float, topology: float) -> tuple[float, float]:
    """A measure that the rules do not use is 1."""
    if not rules.pareto:
        return llr * discount(shape * topology, 1.0, rules.penalty), 0.0
    if rules.uses_shape and rules.topology != NO_TOPOLOGY:
        return llr * shape, llr * topology
    return llr, shape * topology


@inline
def save(zone: ConnectedZone, row: Ints) -> None:
    row[0] = zone.sums[0].size
    for i in range(zone.sums[0].size):
        row[i + 1] = zone.members[i]


@inline
def restore(zone: ConnectedZone, row: Ints) -> None:
    zones.load(zone, row[1 : row[0] + 1])


@inline
def _structure(arena: Arena) -> float:
    """The cohesion (1 when unused), or -1 for a zone in pieces. A repeated zone is looked up."""
    key = arena.zone.sums[0].key
    memo = arena.memo[key & np.uint64(MEMO_SIZE - 1)]
    if memo.key != key:
        memo.key = key
        zone = arena.zone
        small = arena.zone.sums[0].standing == 0
        if arena.rules.topology == COHESION:
            memo.topology = small_topology.cohesion(zone) if small else cohesion(zone)
        else:
            memo.topology = (
                1.0 if (small_topology.is_connected(zone) if small else count_pieces(zone) == 1) else -1.0
            )
    return memo.topology


@inline
def judge(arena: Arena, llr: float, bar: float, surely_connected: bool) -> float:
    """The zone's fitness, or REJECTED when it is in pieces or found to be under `bar` on the way."""
    rules = arena.rules
    state = arena.state[0]
    sums = arena.zone.sums[0]
    fitness = llr
    shape = 1.0
    topology = 1.0
    if rules.topology == CONNECTIVITY:
        topology = connectivity(sums.size, sums.edges)
        fitness *= discount(topology, state.topology_goal, state.topology_power)
    if rules.uses_shape:
        shape = quick_compactness(arena.zone, arena.hulls)
        fitness *= discount(shape, state.shape_goal, state.shape_power)
    if fitness < bar:
        return REJECTED
    if rules.topology == COHESION or not surely_connected:
        structure = _structure(arena)
        if structure < 0:
            return REJECTED
        if rules.topology == COHESION:
            topology = structure
            fitness *= discount(topology, state.topology_goal, state.topology_power)
    state.llr = llr
    state.shape = shape
    state.topology = topology
    if rules.pareto and llr > 0:
        first, second = objectives(rules, llr, shape, topology)
        if second > second_to_beat(arena.front, first):
            save(arena.zone, arena.front_members[insert(arena.front, first, second)])
    return fitness


@inner
def score(arena: Arena, bar: float, surely_connected: bool) -> float:
    """`judge`, for a zone whose caps and LLR are not yet known."""
    sums = arena.zone.sums[0]
    if sums.size > arena.rules.max_areas or sums.extent > arena.rules.max_extent:
        return REJECTED
    return judge(arena, zone_llr(arena.model, sums.cases, sums.measure), bar, surely_connected)
