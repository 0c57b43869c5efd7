"""Random chains of connected areas, which depend on the map alone."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, inner, kernel
from ..links import Links
from ..rng import STEP, stream, uniform
from ..windows.growth import Windows

_TRIES = 12
_NEWEST = 3
_BARRED_BY_OWNER = np.array([0.0, -np.inf])


class Layout(NamedTuple):
    """The map that the chains grow on."""

    links: Links
    bearings: Floats  # [link, x or y]: a unit vector
    measure: Floats


class GrowthRule(NamedTuple):
    """How chains grow. A step either leads on from the tip, or widens the chain."""

    least_lead: float  # each chain's share of leading steps lies between these
    most_lead: float
    bend: float  # the most that a chain's course turns at each leading step, in radians
    wander: float  # how far a step may stray from the course
    recent: float  # the share of widening steps that start from one of the newest areas


@inline
def _lead(
    layout: Layout, owner: Ints, chain: int, tip: int, x: float, y: float, wander: float, state: np.uint64
) -> int:
    """The free neighbour that lies most nearly on course, or -1."""
    chosen = -1
    top = -np.inf
    for link in range(np.uint64(layout.links.start[tip]), np.uint64(layout.links.start[tip + 1])):
        area = layout.links.to[link]
        fit = x * layout.bearings[link, 0] + y * layout.bearings[link, 1]
        fit += wander * uniform(state ^ link) + _BARRED_BY_OWNER[np.uint64(owner[np.uint64(area)] == chain)]
        # Arithmetic, since no processor could predict a branch here.
        chosen += (area - chosen) * (fit > top)
        top = max(top, fit)
    return chosen


@inline
def _widen(links: Links, owner: Ints, chain: int, members: Ints, recent: bool, state: np.uint64) -> int:
    """A free neighbour of a member, or -1."""
    for attempt in range(_TRIES):
        among = min(len(members), _NEWEST + attempt // 2) if recent else len(members)
        draw = uniform(state ^ np.uint64(attempt)) * among
        member = np.int64(members[len(members) - 1 - int(draw)])
        first = links.start[member]
        degree = links.start[member + 1] - links.start[member]
        area = links.to[first + int(draw % 1 * degree)] if degree else member
        if owner[area] != chain:
            return area
    for at in range(len(members) - 1, -1, -1):
        for area in links.to[links.start[members[at]] : links.start[members[at] + 1]]:
            if owner[area] != chain:
                return area
    return -1


@inner
def _grow(
    layout: Layout, rule: GrowthRule, owner: Ints, chain: int, first: int, max_measure: float, out: Windows
) -> int:
    state = stream(int(1000 * rule.most_lead), chain)
    leading = rule.least_lead + (rule.most_lead - rule.least_lead) * uniform(state + STEP)
    course = math.tau * uniform(state + STEP + STEP)
    turn = rule.bend * (2 * uniform(state) - 1)
    x = math.cos(course)
    y = math.sin(course)
    cos = math.cos(turn)
    sin = math.sin(turn)
    area = first
    tip = first
    total = 0.0
    state = state + STEP + STEP
    for size in range(len(out.area)):
        total += layout.measure[area]
        if total > max_measure:
            return size
        out.area[size] = area
        out.measure[size] = total
        owner[area] = chain
        state += STEP
        draw = uniform(state)
        area = -1
        state += STEP
        if draw < leading:
            area = _lead(layout, owner, chain, tip, x, y, rule.wander, state)
            x, y = x * cos - y * sin, x * sin + y * cos
        if area < 0:
            recent = draw < leading + (1 - leading) * rule.recent
            area = _widen(layout.links, owner, chain, out.area[: size + 1], recent, state)
        if area < 0:
            return size + 1
        tip = area if draw < leading else tip
    return len(out.area)


@kernel
def grow_chains(
    layout: Layout, rule: GrowthRule, chains: Ints, firsts: Ints, length: int, max_measure: float
) -> Windows:
    """Each of `chains` numbers a random stream, and starts from its area in `firsts`."""
    start = np.zeros(len(chains) + 1, np.int64)
    owner = np.full(len(layout.measure), -1)
    area = np.empty(len(chains) * length, np.uint32)
    measure = np.empty(len(chains) * length)
    for row in range(len(chains)):
        at = start[row]
        out = Windows(start, area[at : at + length], measure[at : at + length])
        start[row + 1] = at + _grow(layout, rule, owner, chains[row], firsts[row], max_measure, out)
    return Windows(start, area[: start[-1]], measure[: start[-1]])
