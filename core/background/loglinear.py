"""A log-linear trend: each period's cases are Poisson, with a mean of its expected ones × exp(α + β t)."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..periods import YEAR_DAYS, mean_days
from .fitter import fit_slopes, risk_factors


def times_of(periods: int) -> Floats:
    """Returns a trend's one term."""
    return np.arange(periods, dtype=float)[:, None]


def tilted(expected: Floats, slopes: Floats) -> Floats:
    """Returns exp(β t) as [series, period], scaled so that with these expected cases it sums to 1."""
    return risk_factors(expected, times_of(len(expected)), slopes[:, None])


def fitted_slopes(cases: Floats, expected: Floats) -> Floats:
    """Returns β for each row of cases[series, period], all of which have some."""
    return fit_slopes(cases, expected, times_of(len(expected)))[:, 0]


def fitted_slope(cases: Floats, expected: Floats) -> float:
    """Of one series: infinite where all its cases are in its first or its last period; NaN with none."""
    held = np.flatnonzero(expected > 0)
    if len(held) < 2 or not cases.any():
        return np.nan
    if cases[held[0]] == cases.sum() or cases[held[-1]] == cases.sum():
        return np.inf if cases[held[-1]] else -np.inf
    return float(fitted_slopes(cases[None], expected)[0])


def percent_a_year(slope: float, unit: str) -> float:
    with np.errstate(over="ignore"):
        return float(100 * np.expm1(slope * YEAR_DAYS / mean_days(unit)))
