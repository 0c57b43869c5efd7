"""Windows of workplaces, whose cases are known only by the homes of those who work there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..jit import kernel
from ..likelihood import TIE, UNRESTRICTED, Likelihood, zone_llr
from .growth import Windows

_DILUTE = 100  # residents for each worker, beyond which a window may only mirror its workers' homes


class Commuters(NamedTuple):
    """Workplace i owns the entries start[i]:start[i + 1]. Each is a `share` of the people of a `home`."""

    start: Ints
    home: Ints
    share: Floats


@kernel
def exposure_sums(windows: Windows, commuters: Commuters, expected: Floats) -> tuple[Floats, Floats]:
    """For each window: the homes' expected cases, times their exposure to it and times its square."""
    means = np.empty(len(windows.area))
    squares = np.empty(len(windows.area))
    exposure = np.empty(len(expected))
    for centre in range(len(windows.start) - 1):
        exposure[:] = 0.0
        mean = 0.0
        square = 0.0
        for w in range(windows.start[centre], windows.start[centre + 1]):
            workplace = windows.area[w]
            for at in range(commuters.start[workplace], commuters.start[workplace + 1]):
                home = commuters.home[at]
                share = commuters.share[at]
                mean += expected[home] * share
                square += expected[home] * share * (2 * exposure[home] + share)
                exposure[home] += share
            means[w] = mean
            squares[w] = square
    return means, squares


@kernel
def best_workplaces(
    windows: Windows, sums: tuple[Floats, Floats, Floats], cases: Floats, totals: Floats, barred: Bools
) -> tuple[Floats, Ints]:
    """For each map: the highest statistic with no barred workplace, and its entry or -1.

    `cases` are by [workplace, map], and `sums` those of expected cases that add up to 1, and then each
    window's workers. A handful of them is not blamed for more cases than their own number.
    """
    means, squares, workers = sums
    maps = len(totals)
    best = np.zeros(maps)
    entries = np.full(maps, -1, np.int64)
    inside = np.empty(maps)
    for centre in range(len(windows.start) - 1):
        inside[:] = 0.0
        for w in range(windows.start[centre], windows.start[centre + 1]):
            if barred[windows.area[w]]:
                break
            own = cases[windows.area[w]]
            for lane in range(maps):
                inside[lane] += own[lane]
            if windows.measure[w] <= 0 or squares[w] <= 0:
                continue
            # So scaled, the count has the mean and the variance of one of whole cases.
            scale = means[w] / squares[w]
            share = scale * means[w]
            for lane in range(maps):
                excess = scale * inside[lane] - share * totals[lane]
                # The LLR is at most chi-squared.
                if excess <= 0 or excess**2 < best[lane] * totals[lane] * share * (1 - share):
                    continue
                if scale > _DILUTE and excess > workers[w]:
                    continue
                model = Likelihood(False, True, False, totals[lane], 1.0, totals[lane], UNRESTRICTED)
                value = zone_llr(model, min(scale * inside[lane], totals[lane]), share)
                if value > best[lane] * (1 + TIE):
                    best[lane] = value
                    entries[lane] = w
    return best, entries
