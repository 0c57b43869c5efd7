"""Finds the zones that count in the averaged scan, and their likelihood ratios.

Few zones count. So each chain is first screened on 64 maps at once, in rounded numbers that never fall short.
It is walked exactly only on the maps that pass, and the zones met on the way are scored in bulk.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from .. import simd
from ..elementary import times_log_ratio
from ..jit import fused, inline, inner
from ..likelihood import MIN_HIGH_CASES, Likelihood, is_sought
from ..windows.growth import INDEX_MASK

_HIGHEST_BAR = 3.0  # the most `deviations` of any chains
AREA_BITS = INDEX_MASK.bit_length()
_NEXT_PLACE = (1 << AREA_BITS) + 1
_NEVER = (1 << 32 - AREA_BITS) - 1  # the bar of an unfinished or empty zone
_ROUNDING = 1e-12


class Chains(NamedTuple):
    """Chain i has steps[start[i]:start[i + 1]]. A step holds its area, and above that its zone's bar."""

    start: Ints
    steps: Ints
    deviations: float  # how far from expectation a zone must lie, to count


class Maps(NamedTuple):
    """Each lane has its own total of cases. `model` gives the rest."""

    model: Likelihood
    measure: Floats
    cases: Floats  # [lane]
    scale: Floats  # [lane]: signed, so that the direction sought is positive
    residuals: Floats  # [lane, area]: (cases - expected) / scale, and -inf where barred
    rounded: Ints  # [area, lane]: the same, rounded up
    barred: Bools  # [area]: on every map
    used: int  # a bit for each lane that has cases
    too_large: int  # and for each whose residuals do not fit `rounded`
    is_restricted: bool  # by cases or by risk


class Met(NamedTuple):
    """The zones of one map that reach their rounded bars."""

    residual: Floats
    measure: Floats
    place: Ints  # its last step's position in the chain, and above that the step's number
    term: Floats
    llr: Floats


def unit_of(measure: float) -> float:
    """Of the residuals on a map of this whole measure: the highest bar is just under `_NEVER` of them."""
    return _HIGHEST_BAR * math.sqrt(measure) / 2 / (_NEVER - 1)


@inline
def _squared_bar(measure: float, whole: float, deviations: float) -> float:
    """What the residuals of a zone must sum to, in units."""
    share = measure * (1 / whole)
    is_varied = (share > 0) & (1 - share > _ROUNDING)
    return (
        share * (1 - share) * (2 * (_NEVER - 1) * deviations / _HIGHEST_BAR) ** 2 if is_varied else math.inf
    )


@inner
def pack_steps(area: Ints, measure: Floats, whole: float, chains: Chains, is_held: Bools) -> None:
    """Fills in the steps from the entries of some windows, and marks their areas."""
    steps = chains.steps
    for w in range(len(steps)):
        is_held[area[w]] = True
    for w in range(len(steps)):
        bar = min(math.sqrt(_squared_bar(measure[w], whole, chains.deviations)) * (1 - 1e-9), _NEVER + 0.5)
        steps[w] = area[w] | np.int32(bar) << AREA_BITS


@inline
def screen(steps: Ints, maps: Maps) -> int:
    """The lanes in which some zone of the chain may count."""
    running = simd.splat(maps.rounded, 0)
    most = simd.splat(maps.rounded, -1)
    for step in steps:
        running = simd.add_clamped(running, simd.load(maps.rounded, step & INDEX_MASK))
        most = simd.maximum(most, simd.subtract_clamped(running, simd.splat(maps.rounded, step >> AREA_BITS)))
    return ~simd.negative_lanes(most) | maps.too_large


@inline
def walk(chains: Chains, chain: int, shortest: int, maps: Maps, lane: int, met: Met, count: int) -> int:
    """Appends to the first `count` of `met` the chain's zones from position `shortest` on."""
    residuals = maps.residuals[np.uint64(lane)]
    first = chains.start[np.uint64(chain)]
    residual = 0.0
    measure = 0.0
    for w in range(np.uint64(first), np.uint64(first + shortest)):
        area = np.uint64(chains.steps[w] & INDEX_MASK)
        residual += residuals[area]
        measure += maps.measure[area]
    place = (first << AREA_BITS) + shortest * _NEXT_PLACE
    at = np.uint64(count)
    for w in range(np.uint64(first + shortest), np.uint64(chains.start[np.uint64(chain + 1)])):
        area = np.uint64(chains.steps[w] & INDEX_MASK)
        residual += residuals[area]
        measure += maps.measure[area]
        # Every zone is written and most are written over, since a branch here could not be predicted.
        met.residual[at] = residual
        met.measure[at] = measure
        met.place[at] = place
        at += np.uint64(residual > np.int32(chains.steps[w] >> AREA_BITS))
        place += _NEXT_PLACE
    return np.int64(at)


@inline
def log_weight(chains: Chains, place: int, log_weights: Floats) -> float:
    """-inf for a zone that never counts."""
    is_zone = chains.steps[np.uint64(place >> AREA_BITS)] >> AREA_BITS != _NEVER
    return log_weights[np.uint64(place & INDEX_MASK)] if is_zone else -math.inf


@fused
def score(maps: Maps, lane: int, deviations: float, met: Met, count: int) -> None:
    """Fills in the LLRs, with -inf for a zone that does not count after all."""
    total = maps.cases[lane]
    scale = maps.scale[lane]
    whole = maps.model.measure
    rate = total / whole
    fewest = MIN_HIGH_CASES * (1 - 1e-9) if maps.model.high else -math.inf
    for at in range(np.uint64(count)):
        expected = met.measure[at] * rate
        excess = met.residual[at] * scale
        cases = expected + excess
        llr = times_log_ratio(cases, expected) + times_log_ratio(total - cases, total - expected)
        counts = met.residual[at] ** 2 >= _squared_bar(met.measure[at], whole, deviations)
        counts &= (cases >= fewest) & (abs(excess) > expected * _ROUNDING)
        met.llr[at] = llr if counts else -math.inf
    for at in range(np.uint64(count if maps.model.has_controls else 0)):
        excess = met.residual[at] * scale
        inside = met.measure[at] * (1 - rate)
        outside = whole - total - inside
        met.llr[at] += times_log_ratio(inside - excess, inside) + times_log_ratio(outside + excess, outside)
    if maps.is_restricted:
        _keep_to_limits(maps.model, total, rate, scale, met, count)


@inner
def _keep_to_limits(own: Likelihood, total: float, rate: float, scale: float, met: Met, count: int) -> None:
    model = Likelihood(False, own.high, own.low, total, own.measure, rate, own.restriction)
    for at in range(np.uint64(count)):
        if not is_sought(model, met.measure[at] * rate + met.residual[at] * scale, met.measure[at]):
            met.llr[at] = -math.inf
