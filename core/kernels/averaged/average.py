"""Weighted sums of likelihood ratios over the prefixes of chains, on 64 maps at once."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .. import simd
from ..elementary import exponential
from ..jit import inline, inner, summing
from ..simd import LANES
from ..windows.growth import INDEX_MASK
from .terms import AREA_BITS, Chains, Maps, Met, log_weight, score, screen, walk

_CHAINS_AT_ONCE = 1024
_ZONES_AT_ONCE = 512


class ChainScratch(NamedTuple):
    met: Met
    passed: Ints  # [turn, lane]: the chains that pass the screen
    turns: Ints  # [lane]
    credit: Floats  # [position], all zeros between chains


class ChainSums(NamedTuple):
    """By lane. The sum is `total` × exp(`top`). The rest describe the zone of the largest term."""

    top: Floats
    total: Floats
    llr: Floats
    size: Ints
    step: Ints  # its last


class Site(NamedTuple):
    """The zones that have an area in `anchor`. Each term is exp(`temper` × LLR + log weight - `offset`)."""

    anchor: Ints  # [area]: a bit for each lane
    temper: Floats
    offset: Floats
    total: Floats
    shares: Floats  # [lane, area]


NO_SITE = Site(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros((0, 0)))


def new_scratch(longest: int) -> ChainScratch:
    """For chains of up to so many areas."""
    residual, measure, term, llr = np.empty((4, _ZONES_AT_ONCE + longest + 1))
    met = Met(residual, measure, np.empty(len(llr), np.int64), term, llr)
    passed = np.empty((_CHAINS_AT_ONCE, LANES), np.int32)
    return ChainScratch(met, passed, np.zeros(LANES, np.int64), np.zeros(longest))


@summing
def _sum_of_exponentials(powers: Floats, count: int, offset: float) -> float:
    total = 0.0
    for at in range(np.uint64(count)):
        total += exponential(powers[at] - offset)
    return total


@inline
def _add_terms(chains: Chains, log_weights: Floats, met: Met, count: int, sums: ChainSums, lane: int) -> None:
    top = sums.top[lane]
    for at in range(np.uint64(count)):
        term = met.llr[at] + log_weight(chains, met.place[at], log_weights)
        met.term[at] = term
        if term > top:
            if term > top + 1e-9:
                sums.llr[lane] = met.llr[at]
                sums.size[lane] = (met.place[at] & INDEX_MASK) + 1
                sums.step[lane] = met.place[at] >> AREA_BITS
            top = term
    if top > -math.inf:
        sums.total[lane] *= math.exp(sums.top[lane] - top)
        sums.total[lane] += _sum_of_exponentials(met.term, count, top)
        sums.top[lane] = top


@inline
def _first_step(place: int) -> int:
    return (place >> AREA_BITS) - (place & INDEX_MASK)


@inline
def _share_terms(
    chains: Chains, log_weights: Floats, scratch: ChainScratch, count: int, site: Site, lane: int
) -> None:
    met = scratch.met
    temper = site.temper[lane]
    offset = site.offset[lane]
    for at in range(np.uint64(count)):
        met.term[at] = temper * met.llr[at] + log_weight(chains, met.place[at], log_weights) - offset
    for at in range(np.uint64(count)):
        met.term[at] = exponential(met.term[at]) if met.term[at] > -math.inf else 0.0
    shares = site.shares[lane]
    for at in range(np.uint64(count)):
        place = met.place[at]
        first = _first_step(place)
        scratch.credit[np.uint64(place & INDEX_MASK)] = met.term[at]
        if at + 1 < count and _first_step(met.place[at + np.uint64(1)]) == first:
            continue
        # From the chain's longest zone down, so that an area gets the terms of all that hold it at once.
        credit = 0.0
        for position in range(place & INDEX_MASK, -1, -1):
            credit += scratch.credit[np.uint64(position)]
            scratch.credit[np.uint64(position)] = 0.0
            shares[np.uint64(chains.steps[np.uint64(first + position)] & INDEX_MASK)] += credit
        site.total[lane] += credit


@inline
def _lanes_wanted(steps: Ints, maps: Maps, site: Site) -> int:
    if not len(steps) or maps.barred[np.uint64(steps[0] & INDEX_MASK)]:
        return 0
    if not len(site.anchor):
        return maps.used
    lanes = 0
    for step in steps:
        lanes = lanes | site.anchor[np.uint64(step & INDEX_MASK)]
    return lanes


@inline
def _before_anchor(chains: Chains, chain: int, site: Site, lane: int) -> int:
    first = chains.start[chain]
    w = first
    while len(site.anchor) and not site.anchor[np.uint64(chains.steps[w] & INDEX_MASK)] >> lane & 1:
        w += 1
    return w - first


@inline
def _screen_chains(chains: Chains, begin: int, maps: Maps, site: Site, scratch: ChainScratch) -> None:
    for chain in range(begin, min(begin + _CHAINS_AT_ONCE, len(chains.start) - 1)):
        steps = chains.steps[chains.start[chain] : chains.start[chain + 1]]
        lanes = _lanes_wanted(steps, maps, site)
        if lanes:
            lanes = lanes & screen(steps, maps)
        while lanes:
            lane = np.uint64(simd.lowest_bit(lanes))
            lanes &= lanes - 1
            scratch.passed[np.uint64(scratch.turns[lane]), lane] = chain
            scratch.turns[lane] += 1


@inner
def sum_chains(
    chains: Chains, log_weights: Floats, maps: Maps, sums: ChainSums, site: Site, scratch: ChainScratch
) -> None:
    """Adds the terms of a site's zones to its total and shares. With `NO_SITE`, adds every term to `sums`.

    `log_weights` go by a zone's number of areas, less one. Each chain stops at a barred area.
    """
    for begin in range(0, len(chains.start) - 1, _CHAINS_AT_ONCE):
        _screen_chains(chains, begin, maps, site, scratch)
        for lane in range(LANES):
            count = 0
            for turn in range(scratch.turns[lane]):
                chain = np.int64(scratch.passed[turn, lane])
                shortest = _before_anchor(chains, chain, site, lane)
                count = walk(chains, chain, shortest, maps, lane, scratch.met, count)
                if count < _ZONES_AT_ONCE and turn + 1 < scratch.turns[lane]:
                    continue
                score(maps, lane, chains.deviations, scratch.met, count)
                if len(site.anchor):
                    _share_terms(chains, log_weights, scratch, count, site, lane)
                else:
                    _add_terms(chains, log_weights, scratch.met, count, sums, lane)
                count = 0
            scratch.turns[lane] = 0
