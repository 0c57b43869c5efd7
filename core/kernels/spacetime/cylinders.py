"""The observed history's best cylinders: circles of areas over runs of periods."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..jit import inline, inner, kernel
from ..likelihood import TIE, Likelihood, Restriction, llr, may_beat
from ..windows.growth import Windows

LLR, CENTRE, SIZE, START, STOP = range(5)  # columns of a cylinder


class Frame(NamedTuple):
    """What a search of any history shares. `before[t]` is the cases before period t."""

    expected: Floats  # [area, period]
    before: Floats
    by_period: bool
    high: bool
    low: bool
    shortest: int
    longest: int
    restriction: Restriction


class Observed(NamedTuple):
    cases: Floats  # [area, period]
    taken: Bools
    is_prospective: bool  # every run ends with the last period
    stretches: Ints  # the edges of the groups of last periods; each centre keeps a best for each group


@inline
def model_of(frame: Frame, start: int, stop: int) -> Likelihood:
    total = (
        frame.before[stop] - frame.before[start] if frame.by_period else frame.before[len(frame.before) - 1]
    )
    return Likelihood(False, frame.high, frame.low, total, total, 1.0, frame.restriction)


@inner
def _best_ending_in(
    windows: Windows, frame: Frame, observed: Observed, stretch: int, sums: Floats, best: Floats
) -> None:
    """Fills in the cylinder `best` around its centre, with no cell that is taken. The smaller wins a tie."""
    centre = int(best[CENTRE])
    begin = observed.stretches[stretch]
    end = observed.stretches[stretch + 1]
    early = max(begin - frame.longest + 1, 0)
    cases = sums[0]
    expected = sums[1]
    blocked = sums[2]
    newest = sums[3]
    sums[:, early:end] = 0.0
    best[LLR] = 0.0
    for w in range(windows.start[centre], windows.start[centre + 1]):
        area = windows.area[w]
        for period in range(np.uint64(early), np.uint64(end)):
            cases[period] += observed.cases[area, period]
            newest[period] += observed.cases[area, period]
            expected[period] += frame.expected[area, period]
            blocked[period] += observed.taken[area, period]
        if windows.measure[w] < 0:
            continue
        # A high run is no better than in the last circle unless it has gained a case.
        gained = -len(cases) * 2
        for last in range(early, end):
            gained = last if newest[last] > 0 or frame.low else gained
            newest[last] = 0.0
            if last < begin or last - gained >= frame.longest:
                continue
            count = due = 0.0
            may_trim = not frame.low and cases[last] == 0 and not observed.is_prospective
            for first in range(last, max(last - (frame.shortest if may_trim else frame.longest), -1), -1):
                if blocked[first]:
                    break
                count = count + cases[first]
                due = due + expected[first]
                model = model_of(frame, first, last + 1)
                if last - first + 1 >= frame.shortest and may_beat(model, count, due, best[LLR]):
                    value = llr(model, count, due)
                    if value > best[LLR] * (1 + TIE):
                        best[LLR] = value
                        best[SIZE] = w - windows.start[centre] + 1
                        best[START] = first
                        best[STOP] = last + 1


@kernel
def best_cylinders(windows: Windows, frame: Frame, observed: Observed, first: int, out: Floats) -> None:
    """Fills out[centre - first, stretch, column]."""
    sums = np.empty((4, len(frame.before)))
    for at in range(len(out)):
        for stretch in range(out.shape[1]):
            out[at, stretch, CENTRE] = first + at
            _best_ending_in(windows, frame, observed, stretch, sums, out[at, stretch])


@inline
def _merit(cylinder: Floats, at: int) -> tuple[float, float, int]:
    """Smallest first. Single precision makes ties of LLRs that differ only by the order of a sum."""
    return (
        -np.float64(np.float32(cylinder[LLR])),
        cylinder[SIZE] + (cylinder[STOP] - cylinder[START]) / 1e4,
        at,
    )


@kernel
def take_cylinders(windows: Windows, frame: Frame, observed: Observed, bests: Floats, count: int) -> Floats:
    """Up to `count` times, the best cylinder that has no cell in common with one before.

    Taking cells only weakens a row of `bests`, so it is redone only when it leads. A further call goes on
    from where this one stopped.
    """
    sums = np.empty((4, len(frame.before)))
    chosen = []
    heap = [_merit(bests[at], at) for at in range(len(bests)) if bests[at, LLR] > 0]
    heapq.heapify(heap)
    while heap and len(chosen) < count * bests.shape[1]:
        at = heapq.heappop(heap)[2]
        best = bests[at]
        first = windows.start[int(best[CENTRE])]
        start = int(best[START])
        stop = int(best[STOP])
        members = windows.area[first : first + int(best[SIZE])]
        clashes = False
        for area in members:
            for period in range(start, stop):
                clashes |= observed.taken[area, period]
        if not clashes:
            for column in range(len(best)):
                chosen.append(best[column])
            for area in members:
                for period in range(start, stop):
                    observed.taken[area, period] = True
        _best_ending_in(windows, frame, observed, at % (len(observed.stretches) - 1), sums, best)
        if best[LLR] > 0:
            heapq.heappush(heap, _merit(best, at))
    return np.array(chosen, np.float64).reshape(-1, bests.shape[1])
