"""The ratio of cases to expected cases in one given place: its exact interval, test and power."""

from __future__ import annotations

import math
from typing import Callable, NamedTuple

import numpy as np
from scipy import special

from ..arrays import Floats
from ..defaults import SMALLEST_P
from . import poisson
from .intervals import count_interval, proportion_interval
from .montecarlo import Ranks

POWER = 0.8


class Ratio(NamedTuple):
    """`critical` is the fewest cases that would be significant. Figures that do not exist are NaN."""

    sir: float = math.nan
    sir_low: float = math.nan
    sir_high: float = math.nan
    p_value: float = math.nan
    sir_detect: float = math.nan
    critical: float = math.nan


def _critical(tail: Callable[[float], float], level: float) -> float:
    """Returns the smallest count whose tail is at most the level."""
    low = 0
    high = 1
    while tail(high) > level:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if tail(middle) > level else (low, middle)
    return float(high)


def against_expected(observed: float, expected: float, level: float) -> Ratio:
    """Returns it where the expected cases are taken as known. `level` is that of the test."""
    if not expected > 0:
        return Ratio()
    low, high = count_interval(np.array(observed))
    p_value = max(float(poisson.tail(poisson.whole_below(observed), expected)), SMALLEST_P)
    critical = _critical(lambda count: float(poisson.tail(count, expected)), level)
    detected = float(poisson.largest_mean(critical, POWER)) / expected
    return Ratio(
        observed / expected, float(low) / expected, float(high) / expected, p_value, detected, critical
    )


def _odds(share: float) -> float:
    return share / (1 - share) if share < 1 else math.inf


def against_rest(observed: float, expected: float, total: float, share: float, level: float) -> Ratio:
    """Returns it where the expected cases come from the other cases, whose own chance then counts too.

    Under the null the place has this `share` of the `total`. With strata its cases vary a little less than
    a binomial count, so the test errs on the safe side.
    """
    if not (expected > 0 and total > observed):
        return Ratio()
    scale = (total - observed) / expected
    low, high = (_odds(float(end)) * scale for end in proportion_interval(observed, total))
    trials = round(total)

    def tail(count: float) -> float:
        return 0.0 if count > trials else float(special.bdtrc(count - 1, trials, share))

    p_value = max(tail(min(float(poisson.whole_below(observed)), trials)), SMALLEST_P)
    critical = _critical(tail, level)
    detected = math.nan
    if critical <= trials:
        detected = _odds(float(special.betaincinv(critical, trials - critical + 1, POWER))) / _odds(share)
    return Ratio(observed / expected, low, high, p_value, detected, critical)


def trend_p_value(cases: Floats, expected: Floats, times: Floats, replicates: int, key: int) -> float:
    """Returns the two-sided p-value of a steady change in the ratio, given the place's total."""
    shares = expected / expected.sum()
    centred = times - shares @ times
    whole = np.diff(poisson.whole_below(np.cumsum(cases)), prepend=0)
    nulls = np.random.default_rng(key).multinomial(int(whole.sum()), shares, replicates)
    return float(Ranks(np.abs(nulls @ centred)).p_value(abs(whole @ centred)))
