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


class Learning(NamedTuple):
    """How the past is weighed. Lengths are in periods."""

    long_decay: float
    recent_decay: float
    longest_hold: int  # after so long, an outbreak is the area's new usual
    frozen_from: int  # the first period that a signal may hold, from which nothing is learned
    batches: float  # the inflation of a small mean, less 1
    spread: float  # the squared variation of a cell's risk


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
    for cell in range(len(means)):
        for at in range(len(risks)):
            for lane in range(cases.shape[1]):
                out[cell, at, lane] = 0.0
                if means[cell] > 0:
                    out[cell, at, lane] = log_ratio(
                        cases[cell, lane], means[cell], inflations[cell], risks[at]
                    )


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

    The arrays are [period, area]. `exposure` is a cell's known factor, as for its weekday.
    """
    periods, areas = cases.shape
    means = np.zeros(cases.shape)
    doubts = np.zeros(cases.shape)
    held = np.zeros(cases.shape, np.bool_)
    learned = np.zeros(areas)
    scores = np.zeros(areas)
    run_cases = np.zeros(areas)
    run_length = np.zeros(areas)
    weight = recent_weight = recent = 0.0
    for period in range(periods):
        if not exposure[period].any():
            continue
        own = learned + PRIOR_CASES
        doubts[period] = 1 / own
        total = cases[period].sum() / exposure[period].mean()
        if weight:
            total = LONG_SHARE * own.sum() / weight + (1 - LONG_SHARE) * recent / recent_weight
        usual = exposure[period] * own * (max(total, 1e-3) / own.sum())
        inflations = 1 + learning.batches + usual * (learning.spread + doubts[period])
        before = scores.copy()
        for _ in range(2):  # again without the outbreaks that began in this period
            means[period] = usual * _level(cases[period], usual, inflations, scores >= HELD_FROM)
            for area in np.flatnonzero(usual):
                mean = means[period, area]
                inflation = 1 + learning.batches + mean * (learning.spread + doubts[period, area])
                score = before[area] + log_ratio(cases[period, area], mean, inflation, HELD_RISK)
                scores[area] = min(max(score, 0.0), HELD_MOST)
        held[period] = scores >= HELD_FROM
        calm = cases[period] / np.maximum(exposure[period], 1e-9)
        for area in np.flatnonzero(usual):
            if not held[period, area]:
                run_cases[area] = run_length[area] = 0
                continue
            run_cases[area] += calm[area]
            run_length[area] += 1
            calm[area] = min(calm[area], means[period, area] / exposure[period, area])
            if run_length[area] >= learning.longest_hold and period < learning.frozen_from:
                learned[area] = weight * run_cases[area] / run_length[area]
                scores[area] = 0
        recent = learning.recent_decay * recent + calm.sum()
        recent_weight = learning.recent_decay * recent_weight + 1
        if period < learning.frozen_from:
            learned = learning.long_decay * learned + calm
            weight = learning.long_decay * weight + 1
    return means, doubts, held
