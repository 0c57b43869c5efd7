"""Each stratum's rate, fitted together with a trend in time."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Floats
from .loglinear import fitted_slope, tilted

_MOST_PASSES = 1000
_SETTLED = 1e-10
# In standard deviations of a zone's cases: a shift too small to matter to any p-value.
_NEGLIGIBLE = 0.05


def _over(numerator: Floats, denominator: Floats) -> Floats:
    return numerator / np.maximum(denominator, 1e-300)


def _levels(cases: Floats, expected: Floats, trend: str) -> Floats:
    """Returns each period's factor on its expected cases."""
    if trend == "periods":
        return _over(cases, expected)
    slope = fitted_slope(cases, expected)
    return cases.sum() * tilted(expected, np.array([slope if np.isfinite(slope) else 0.0]))[0]


def fitted_rates(
    by_stratum: Floats, by_period: Floats, person_days: Floats, trend: str, cells: Callable[[Floats], Floats]
) -> Floats:
    """Returns each stratum's cases for a person-day, before any trend.

    A stratum that grows while cases rise everywhere would take the rise for its own risk. So rates and
    periods are fitted in turn until they agree. Where that shifts no zone, the plain rates stand, which are
    SaTScan's.

    Parameters
    ----------
    by_stratum, by_period : array
        The cases.
    person_days : array
        By stratum and period.
    trend : {"none", "periods", "loglinear"}
        How the periods' levels are fitted.
    cells : callable
        Gives the expected cases by area and period, at some rates.
    """
    plain = _over(by_stratum, person_days.sum(axis=1))
    if trend == "none" or len(plain) == 1:
        return plain
    rates = plain
    for _ in range(_MOST_PASSES):
        before = rates
        rates = _over(by_stratum, person_days @ _levels(by_period, rates @ person_days, trend))
        if np.allclose(rates, before, rtol=_SETTLED, atol=0):
            break
    once, jointly = (cells(each) * _levels(by_period, each @ person_days, trend) for each in (plain, rates))
    # By Cauchy and Schwarz, no set of cells is shifted by more standard deviations than this.
    shift = np.sqrt(_over((jointly - once) ** 2, once).sum())
    return plain if shift < _NEGLIGIBLE else rates
