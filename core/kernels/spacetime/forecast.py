"""Forecasts each cell from the periods before it, without learning from the outbreaks among them.

A cell's count is negative binomial, with the mean m and the variance m × inflation.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats
from ..jit import inner, kernel

PRIOR_CASES = 0.5  # of each area, so that one with no case yet expects a little
LEVEL_CASES = 4.0  # the weight of the recent level, against a period's own cases
LONG_SHARE = 0.2  # of the long-run total in that level, which keeps it off zero
CLIP = 3.0  # standard deviations
HELD_RISK = 4.0  # the rise that the running score looks for
HELD_FROM = 5.0  # that score, at which an area is in an outbreak
HELD_MOST = 9.0  # so that it is let go soon after the outbreak
LEVEL_PASSES = 4
WARM_UP = 4  # periods, whose forecasts rest on too little to be judged
_TINY = 1e-9
_REMEMBERED = 64  # counts below this are scored once in each cell


class Learning(NamedTuple):
    """How the past is weighed. Lengths are in periods."""

    long_decay: float
    recent_decay: float
    longest_hold: int  # after so long, an outbreak is the area's new usual
    frozen_from: int  # the first period that a signal may hold, from which nothing is learned
    batches: float  # the inflation of a small mean, less 1
    spread: float  # the squared variation of a cell's risk
    prior_exposure: float = 0.0  # in which an area's PRIOR_CASES are taken to have come


@inner
def log_ratio(cases: float, mean: float, inflation: float, risk: float) -> float:
    """Of a count's chance at so many times the mean, to that at the mean."""
    size = mean / (inflation - 1)
    value = (1 - risk) * size * math.log(inflation)
    if cases > 0:
        value += math.lgamma(cases + risk * size) - math.lgamma(risk * size)
        value -= math.lgamma(cases + size) - math.lgamma(size)
    return value


@kernel
def log_ratios(cases: Floats, means: Floats, inflations: Floats, risks: Floats, out: Floats) -> None:
    """From cases as [cell, map], into out[cell, risk, map]. A cell that expects nothing scores nothing."""
    scored_in = np.empty(_REMEMBERED, np.int64)  # by count, the first map that had it
    for cell in range(len(means)):
        scored_in[:] = -1
        for lane in range(cases.shape[1]):
            count = cases[cell, lane]
            earlier = -1
            if count < _REMEMBERED and count == int(count):
                earlier = scored_in[int(count)]
                if earlier < 0:
                    scored_in[int(count)] = lane
            for at in range(len(risks)):
                if means[cell] <= 0:
                    out[cell, at, lane] = 0.0
                elif earlier >= 0:
                    out[cell, at, lane] = out[cell, at, earlier]
                else:
                    out[cell, at, lane] = log_ratio(count, means[cell], inflations[cell], risks[at])


@inner
def _level(cases: Floats, usual: Floats, inflations: Floats, is_held: Bools) -> float:
    """The factor by which the whole map is up or down. A few high areas move it little."""
    level = 1.0
    for _ in range(LEVEL_PASSES):
        seen = due = LEVEL_CASES
        for area in range(len(cases)):
            if not is_held[area]:
                mean = level * usual[area]
                seen += (
                    min(cases[area], mean + CLIP * math.sqrt(mean * inflations[area]) + 1) / inflations[area]
                )
                due += usual[area] / inflations[area]
        level = seen / due
    return level


@kernel
def forecast_cells(cases: Floats, exposure: Floats, learning: Learning) -> tuple[Floats, Floats, Bools]:
    """Returns each cell's mean, the doubt of its area's share, and whether it is in an outbreak.

    The arrays are [period, area]. `exposure` is a cell's known factor, as for its weekday or its tests.
    """
    periods, areas = cases.shape
    means = np.zeros(cases.shape)
    doubts = np.zeros(cases.shape)
    held = np.zeros(cases.shape, np.bool_)
    learned = np.zeros(areas)
    learned_exposure = np.zeros(areas)
    recent = 0.0
    recent_exposure = np.zeros(areas)
    scores = np.zeros(areas)
    run_cases = np.zeros(areas)
    run_exposure = np.zeros(areas)
    run_length = np.zeros(areas)
    seen = 0
    for period in range(periods):
        if not exposure[period].any():
            continue
        seen += 1
        doubts[period] = 1 / (learned + PRIOR_CASES)
        if learned_exposure.any():
            rates = (learned + PRIOR_CASES) / np.maximum(learned_exposure + learning.prior_exposure, _TINY)
            rates *= LONG_SHARE + (1 - LONG_SHARE) * recent / (rates * recent_exposure).sum()
        else:
            rates = np.full(areas, max(cases[period].sum(), 1e-3) / exposure[period].sum())
        usual = exposure[period] * rates
        inflations = 1 + learning.batches + usual * (learning.spread + doubts[period])
        before = scores.copy()
        for _ in range(2):  # again without the outbreaks that began in this period
            means[period] = usual * _level(cases[period], usual, inflations, scores >= HELD_FROM)
            for area in np.flatnonzero(usual * (seen > WARM_UP)):
                mean = means[period, area]
                inflation = 1 + learning.batches + mean * (learning.spread + doubts[period, area])
                score = before[area] + log_ratio(cases[period, area], mean, inflation, HELD_RISK)
                scores[area] = min(max(score, 0.0), HELD_MOST)
        held[period] = scores >= HELD_FROM
        calm = cases[period].copy()
        for area in np.flatnonzero(usual):
            if not held[period, area]:
                run_cases[area] = run_exposure[area] = run_length[area] = 0
                continue
            run_cases[area] += calm[area]
            run_exposure[area] += exposure[period, area]
            run_length[area] += 1
            calm[area] = min(calm[area], means[period, area])
            if run_length[area] >= learning.longest_hold and period < learning.frozen_from:
                learned[area] = learned_exposure[area] * run_cases[area] / run_exposure[area]
                scores[area] = 0
        recent = learning.recent_decay * recent + calm.sum()
        recent_exposure = learning.recent_decay * recent_exposure + exposure[period]
        if period < learning.frozen_from:
            learned = learning.long_decay * learned + calm
            learned_exposure = learning.long_decay * learned_exposure + exposure[period]
    return means, doubts, held
