"""Each stratum's rate, fitted together with a trend in time."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Floats
from .fitter import column_factors, fit_table
from .loglinear import fitted_slope, times_of

# In standard deviations of a zone's cases: a shift too small to matter to any p-value.
_NEGLIGIBLE = 0.05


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
    plain = by_stratum / np.maximum(person_days.sum(axis=1), 1e-300)
    if trend == "none" or len(plain) == 1:
        return plain
    terms = None if trend == "periods" else times_of(len(by_period))
    if terms is not None and not np.isfinite(fitted_slope(by_period, plain @ person_days)):
        return plain
    rates, levels = fit_table(by_stratum, by_period, person_days, terms)
    jointly = cells(rates) * levels
    once = cells(plain) * column_factors(by_period, plain @ person_days, terms)
    # By Cauchy and Schwarz, no set of cells is shifted by more standard deviations than this.
    shift = np.sqrt(((jointly - once) ** 2 / np.maximum(once, 1e-300)).sum())
    return plain if shift < _NEGLIGIBLE else rates
