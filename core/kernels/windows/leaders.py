"""The strongest clusters of 64 maps at once, whose totals may differ."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .. import simd
from ..jit import inline, inner, kernel
from ..likelihood import TIE, Likelihood, beats, is_sought
from ..simd import LANES
from .contenders import LEVEL, RUNNING, contenders, get, lane_llr, lane_model, put
from .contenders import ROWS as _SCREEN_ROWS
from .growth import Windows

ROWS = _SCREEN_ROWS + 4
FLOOR, _PROMISE, _CASES, _MEASURE = range(_SCREEN_ROWS, ROWS)
_SAMPLED = 4  # windows for each one tried as a floor


class Centres(NamedTuple):
    """[centre, lane]: the best window of any shape, as its place among all the windows' areas."""

    statistic: Floats
    first: Ints
    size: Ints
    stale: Ints  # [centre]: a bit for each lane whose best window is still to be found


class Claims(NamedTuple):
    """The clusters taken so far."""

    counts: Floats  # [area, lane]: NaN once claimed, which ends every window that reaches the area
    rank: Ints  # [lane, area]: the number of the cluster that holds it, from 1
    statistic: Floats  # [lane, number - 1]
    taken: Ints  # [lane]


@inline
def _start(rows: Floats, lanes: int) -> None:
    for lane in range(LANES):
        put(rows, RUNNING, lane, 0.0 if lanes >> lane & 1 else np.nan)


@inline
def _advance(rows: Floats, counts: Floats, area: int) -> bool:
    """Whether any lane's window is still free of claimed areas."""
    running = simd.add(simd.load(rows, RUNNING), simd.load(counts, area))
    simd.store(rows, RUNNING, running)
    return simd.lanes_reaching(running, running) != 0


@inner
def _guess_floors(windows: Windows, row: int, model: Likelihood, counts: Floats, rows: Floats) -> None:
    """Leaves in LEVEL an LLR that some window reaches, which spares the records on the way up to it."""
    rows[_PROMISE:] = 0.0
    for w in range(windows.start[row], windows.start[row + 1]):
        if not _advance(rows, counts, windows.area[w]):
            break
        measure = windows.measure[w]
        if w % _SAMPLED or measure <= 0:
            continue
        for lane in range(LANES):
            own = lane_model(model, False, rows, lane)
            cases = get(rows, RUNNING, lane)
            excess = cases - measure * own.rate
            middle = cases - excess * (2 / 3)
            promise = excess * excess / (middle * (own.cases - middle))
            better = (promise > get(rows, _PROMISE, lane)) & is_sought(own, cases, measure)
            put(rows, _PROMISE, lane, promise if better else get(rows, _PROMISE, lane))
            put(rows, _CASES, lane, cases if better else get(rows, _CASES, lane))
            put(rows, _MEASURE, lane, measure if better else get(rows, _MEASURE, lane))
    for lane in range(LANES):
        rows[LEVEL, lane] = lane_llr(model, rows, lane, rows[_CASES, lane], rows[_MEASURE, lane]) * (1 - 1e-6)


@kernel
def raise_centres(
    windows: Windows,
    offset: int,
    weight: float,
    model: Likelihood,
    counts: Floats,
    best: Centres,
    guess: bool,
    rows: Floats,
) -> None:
    """Raises the stale lanes of `best`, a row for each centre of these windows, which begin at `offset`."""
    for row in range(len(windows.start) - 1):
        if not best.stale[row]:
            continue
        first = windows.start[row]
        statistics = best.statistic[row]
        sizes = best.size[row]
        if guess:
            _start(rows, best.stale[row])
            _guess_floors(windows, row, model, counts, rows)
        for lane in range(LANES):
            known = max(statistics[lane], rows[FLOOR, lane]) / weight * (1 - 2 * TIE)
            rows[LEVEL, lane] = max(known, rows[LEVEL, lane] if guess else 0.0)
        _start(rows, best.stale[row])
        for w in range(first, windows.start[row + 1]):
            if not _advance(rows, counts, windows.area[w]):
                break
            measure = windows.measure[w]
            size = w - first + 1
            if measure <= 0:
                continue
            lanes = contenders(model, measure, rows)
            while lanes:
                lane = simd.lowest_bit(lanes)
                lanes &= lanes - 1
                value = lane_llr(model, rows, lane, rows[RUNNING, lane], measure)
                statistic = value * weight
                if beats(statistic, size, statistics[lane], sizes[lane]):
                    statistics[lane] = statistic
                    sizes[lane] = size
                    best.first[row, lane] = offset + first
                    rows[LEVEL, lane] = max(value, rows[LEVEL, lane])


@inline
def _is_free(areas: Ints, best: Centres, centre: int, lane: int, rank: Ints) -> bool:
    first = best.first[centre, lane]
    for area in areas[first : first + best.size[centre, lane]]:  # noqa: SIM110 (numba has no generators)
        if rank[area]:
            return False
    return True


@inline
def _strongest(best: Centres, lane: int, waiting: Ints) -> int:
    """Its place in `waiting`, whose centres rise; among ties the smallest window, then the first."""
    top = 0.0
    chosen = 0
    for at, centre in enumerate(waiting):
        value = best.statistic[centre, lane]
        smaller = best.size[centre, lane] < best.size[waiting[chosen], lane]
        if value > top * (1 + 1e-9) or (value >= top * (1 - 1e-9) and smaller):
            top = value
            chosen = at
    return chosen


@inline
def _take(areas: Ints, best: Centres, centre: int, lane: int, claims: Claims) -> None:
    claims.statistic[lane, claims.taken[lane]] = best.statistic[centre, lane]
    claims.taken[lane] += 1
    first = best.first[centre, lane]
    for area in areas[first : first + best.size[centre, lane]]:
        claims.rank[lane, area] = claims.taken[lane]
        claims.counts[area, lane] = np.nan


@inner
def _take_apart(areas: Ints, best: Centres, lane: int, least: float, claims: Claims, waiting: Ints) -> None:
    """SaTScan's list down to `least`: each centre's one best window, unless it overlaps a stronger one."""
    count = 0
    for centre in range(len(waiting)):
        waiting[count] = centre
        count += best.statistic[centre, lane] > least
    while count:
        _take(areas, best, waiting[_strongest(best, lane, waiting[:count])], lane, claims)
        before = count
        count = 0
        for centre in waiting[:before]:
            waiting[count] = centre
            count += _is_free(areas, best, centre, lane, claims.rank[lane])


@kernel
def take_apart(areas: Ints, best: Centres, lanes: int, least: float, claims: Claims) -> None:
    waiting = np.empty(len(best.stale), np.int64)
    for lane in range(lanes):
        _take_apart(areas, best, lane, least, claims, waiting)


@inline
def _floor(claims: Claims, lane: int, wanted: int, leading: Floats) -> float:
    """What a further cluster must pass to be among the `wanted` strongest."""
    leading[:] = 0.0
    for value in claims.statistic[lane, : claims.taken[lane]]:
        for at in range(wanted):
            leading[at], value = max(leading[at], value), min(leading[at], value)
    return leading[-1] * (1 + 1e-9)


@kernel
def take_outside(areas: Ints, best: Centres, wanted: int, claims: Claims, floors: Floats) -> None:
    """Takes each lane's best windows outside its clusters, for as long as they pass its floor.

    Claims only weaken a centre, so its old best is a bound. Once such a bound leads, the lane waits, with
    its blocked centres marked stale. A finished lane's floor is infinite.
    """
    every = np.arange(len(best.stale))
    leading = np.empty(wanted)
    best.stale[:] = 0
    for lane in range(len(claims.taken)):
        rank = claims.rank[lane]
        while floors[lane] < np.inf:
            centre = _strongest(best, lane, every)
            floors[lane] = _floor(claims, lane, wanted, leading)
            if best.statistic[centre, lane] <= floors[lane]:
                floors[lane] = np.inf
            elif _is_free(areas, best, centre, lane, rank):
                _take(areas, best, centre, lane, claims)
            else:
                break
        for centre in every:
            if best.statistic[centre, lane] > floors[lane] and not _is_free(areas, best, centre, lane, rank):
                best.stale[centre] |= np.int64(rank[centre] == 0) << lane
                best.statistic[centre, lane] = best.size[centre, lane] = 0
