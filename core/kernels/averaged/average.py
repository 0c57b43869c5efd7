"""Weighted sums of likelihood ratios over the prefixes of chains, on 64 maps at once."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...arrays import Bools, Floats, Ints
from .. import simd
from ..jit import inline, kernel
from ..likelihood import UNRESTRICTED, Likelihood, may_reach, zone_llr
from ..windows.growth import Windows

DEVIATIONS = 2.5  # weaker zones are many, and add nearly the same to every map
_NEGLIGIBLE = 30.0  # in the logarithm of a term, below the largest


class Maps(NamedTuple):
    """Each lane has its own total of cases. `model` gives the rest."""

    model: Likelihood
    cases: Floats  # [lane]
    scale: Floats  # [lane]: signed, so that the direction sought is positive
    residuals: Floats  # [area, lane]: (cases - expected) / scale
    barred: Bools


class Chains(NamedTuple):
    windows: Windows
    log_weights: Floats  # by a zone's number of areas, less one
    alive: Bools  # [chain]: whether it may have a zone that counts


class Sums(NamedTuple):
    """By lane. The sum is `total` × exp(`top`). The rest describe the zone of the largest term."""

    top: Floats
    total: Floats
    llr: Floats
    size: Ints
    entry: Ints  # its last, in the windows


class Site(NamedTuple):
    """The zones that have an area in `anchor`. Each term is exp(`temper` × LLR + log weight - `offset`)."""

    anchor: Ints  # [area]: a bit for each lane
    temper: Floats
    offset: Floats
    total: Floats
    shares: Floats  # [area, lane]
    credit: Floats  # [size, lane], all zeros between calls
    row: Floats  # [1, lane]


@inline
def _bar(maps: Maps, measure: float) -> float:
    """What the residuals of a zone must sum to. An unfinished or empty zone never counts."""
    variance = measure * (1 - measure / maps.model.measure)
    return DEVIATIONS * math.sqrt(variance) if variance > 1e-12 * abs(measure) else math.inf


@inline
def _llr_over(maps: Maps, lane: int, residual: float, measure: float, level: float) -> float:
    """0 where it is surely under `level`."""
    shared = maps.model
    total = maps.cases[lane]
    model = Likelihood(
        shared.has_controls,
        shared.high,
        shared.low,
        total,
        shared.measure,
        total / shared.measure,
        UNRESTRICTED,
    )
    cases = max(measure * model.rate + residual * maps.scale[lane], 0.0)
    return zone_llr(model, cases, measure) if may_reach(model, cases, measure, level) else 0.0


@kernel
def add_chains(chains: Chains, maps: Maps, sums: Sums, row: Floats) -> None:
    """Each chain stops at a barred area. `row` is room for one vector."""
    windows = chains.windows
    for chain in range(len(chains.alive)):
        if not chains.alive[chain]:
            continue
        running = simd.splat(row, 0.0)
        first = windows.start[chain]
        counted = False
        for w in range(first, windows.start[chain + 1]):
            area = windows.area[w]
            measure = windows.measure[w]
            if maps.barred[area]:
                break
            running = simd.add(running, simd.load(maps.residuals, area))
            lanes = simd.lanes_reaching(running, simd.splat(row, _bar(maps, measure)))
            if not lanes:
                continue
            simd.store(row, 0, running)
            counted = True
            log_weight = chains.log_weights[w - first]
            while lanes:
                lane = simd.lowest_bit(lanes)
                lanes &= lanes - 1
                top = sums.top[lane]
                value = _llr_over(maps, lane, row[0, lane], measure, top - log_weight - _NEGLIGIBLE)
                if value <= 0:
                    continue
                gain = value + log_weight - top
                if gain <= 0:
                    sums.total[lane] += math.exp(gain)
                    continue
                sums.top[lane], sums.total[lane] = value + log_weight, sums.total[lane] * math.exp(-gain) + 1
                if gain > 1e-9:
                    sums.llr[lane] = value
                    sums.size[lane] = w - first + 1
                    sums.entry[lane] = w
            running = simd.load(row, 0)  # quicker than keeping it through the calls above
        chains.alive[chain] = counted


@kernel
def share_chains(chains: Chains, maps: Maps, site: Site) -> None:
    """Adds each of the site's terms to its total, and to the shares of the zone's areas."""
    windows = chains.windows
    row = site.row
    for chain in range(len(chains.alive)):
        first = windows.start[chain]
        stop = windows.start[chain + 1]
        anchored = 0
        for w in range(first, stop if chains.alive[chain] else first):
            anchored |= site.anchor[windows.area[w]]
        if not anchored:
            continue
        running = simd.splat(row, 0.0)
        anchored = 0
        longest = 0
        for w in range(first, stop):
            area = windows.area[w]
            measure = windows.measure[w]
            if maps.barred[area]:
                break
            running = simd.add(running, simd.load(maps.residuals, area))
            anchored = anchored | site.anchor[area]
            lanes = anchored & simd.lanes_reaching(running, simd.splat(row, _bar(maps, measure)))
            if not lanes:
                continue
            simd.store(row, 0, running)
            while lanes:
                lane = simd.lowest_bit(lanes)
                lanes &= lanes - 1
                rest = chains.log_weights[w - first] - site.offset[lane]
                temper = site.temper[lane]
                value = _llr_over(maps, lane, row[0, lane], measure, (-rest - _NEGLIGIBLE) / temper)
                if value > 0:
                    site.credit[w - first, lane] = math.exp(temper * value + rest)
                    longest = w - first + 1
                    site.total[lane] += site.credit[w - first, lane]
            running = simd.load(row, 0)
        running = simd.splat(row, 0.0)
        for at in range(longest - 1, -1, -1):
            area = windows.area[first + at]
            running = simd.add(running, simd.load(site.credit, at))
            simd.store(site.credit, at, simd.splat(row, 0.0))
            simd.store(site.shares, area, simd.add(simd.load(site.shares, area), running))
