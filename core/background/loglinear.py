"""A log-linear trend: each period's cases are Poisson, with a mean of its expected ones × exp(α + β t)."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..periods import YEAR_DAYS, mean_days

_STEEPEST = 40.0  # by period; stands for no limit
_MOST_STEPS = 100
_SETTLED = 1e-12


def tilted(expected: Floats, slopes: Floats) -> Floats:
    """[series, period]: exp(β t), scaled so that with these expected cases it sums to 1."""
    logs = np.where(expected > 0, np.multiply.outer(slopes, np.arange(expected.shape[-1])), -np.inf)
    factors = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return factors / (factors * expected).sum(axis=-1, keepdims=True)


def fitted_slopes(cases: Floats, expected: Floats) -> Floats:
    """β for each row of cases[series, period], all of which have some. `expected` may be one row for all."""
    times = np.arange(cases.shape[1])
    target = cases @ times / cases.sum(axis=1)
    slopes = np.zeros(len(cases))
    low = np.full(len(cases), -_STEEPEST)
    high = np.full(len(cases), _STEEPEST)
    for _ in range(_MOST_STEPS):
        shares = tilted(expected, slopes) * expected
        mean = shares @ times
        variance = (shares * (times - mean[:, None]) ** 2).sum(axis=1)
        low = np.where(mean < target, slopes, low)
        high = np.where(mean > target, slopes, high)
        newton = slopes + (target - mean) / np.maximum(variance, 1e-200)
        moved = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        if np.abs(moved - slopes).max() < _SETTLED:
            break
        slopes = moved
    return moved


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
