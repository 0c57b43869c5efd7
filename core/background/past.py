"""What each place would usually hold, from the feed's own past."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..arrays import Bools, Floats
from ..kernels.spacetime.forecast import Learning, forecast_cells
from ..periods import YEAR_DAYS, mean_days

HALF_LIFE = 2 * YEAR_DAYS
_RECENT_DAYS = {"day": 3.0}  # the half-life of the map's recent level; otherwise two weeks or one period
_WARM_UP = 4  # periods, whose forecasts rest on too little to be judged
_CELLS_FITTED = 20_000  # the latest
_FITS = 3
_MOST_MISFIT = 1.25  # so that an old outbreak cannot hide a new one
_WEEKDAY_CASES = 20.0  # the weight of the map's weekly rhythm, against an area's own
# Without a prior, a past of zeros is fitted by endless variation, against which nothing is a signal.
_LIKELY = np.log([0.3, 0.03])
_PRIOR_WIDTH = 1.5
_BOUNDS = [(np.log(1e-3), np.log(1e3)), (np.log(1e-5), np.log(10.0))]


class Usual(NamedTuple):
    """Negative binomial counts, as [area, period]."""

    means: Floats
    inflations: Floats  # variance over mean


def fit_variation(cases: Floats, means: Floats, doubts: Floats | float = 0.0) -> tuple[float, float]:
    """Returns b and s of the variance m(1 + b + (s + doubt)m), at their posterior mode."""
    has_cases = cases > 0

    def misfit(logs: Floats) -> float:
        batches, spread = np.exp(logs)
        excess = batches + means * (spread + doubts)
        size = means / excess
        value = (cases * np.log(excess) - (size + cases) * np.log1p(excess)).sum()
        value -= special.betaln(size[has_cases], cases[has_cases]).sum()
        return float(((logs - _LIKELY) ** 2).sum() / (2 * _PRIOR_WIDTH**2) - value)

    batches, spread = np.exp(optimize.minimize(misfit, _LIKELY, method="L-BFGS-B", bounds=_BOUNDS).x)
    return float(batches), float(spread)


def weekday_factors(cases: Floats, is_known: Bools) -> Floats:
    """Returns each day's factor in each area, from the days that are known, as [area, period]."""
    weekday = np.arange(cases.shape[1]) % 7
    on = (weekday[:, None] == np.arange(7)) * is_known[:, None]
    seen = cases @ on
    due = np.outer(seen.sum(axis=1), on.sum(axis=0) / max(on.sum(), 1))
    shared = (seen.sum(axis=0) + 1) / (due.sum(axis=0) + 1)
    return (shared * (seen + _WEEKDAY_CASES) / (due * shared + _WEEKDAY_CASES))[:, weekday]


def usual_by_place(cases: Floats, coverage: Floats, unit: str, first: int) -> Usual:
    """Forecasts each area's share of the map's cases, and scales it by the map's level in each period.

    Parameters
    ----------
    cases : array
        As [area, period].
    coverage : array
        How many periods' cases each period holds; 0 where nothing was reported.
    unit : str
        Of the periods.
    first : int
        The first period that a signal may hold. Shares and variation are learned before it.
    """
    days = mean_days(unit)
    is_known = (np.arange(len(coverage)) < first) & (coverage > 0)
    exposure = np.broadcast_to(coverage, cases.shape)
    if unit == "day":
        exposure = exposure * weekday_factors(cases, is_known)
    long_decay = 0.5 ** (days / HALF_LIFE)
    recent_decay = 0.5 ** (days / _RECENT_DAYS.get(unit, max(14.0, days)))
    # At first the variation is so wide that nothing is taken for an outbreak.
    learning = Learning(long_decay, recent_decay, round(YEAR_DAYS / days), first, 3.0, 1.0)
    by_period, exposure = (np.ascontiguousarray(each.T, float) for each in (cases, exposure))
    is_known[np.flatnonzero(is_known)[: min(_WARM_UP, is_known.sum() // 2)]] = False
    for _ in range(_FITS):
        means, doubts, held = forecast_cells(by_period, exposure, learning)
        cells = np.flatnonzero(is_known[:, None] & ~held & (means > 0))[-_CELLS_FITTED:]
        batches, spread = fit_variation(*(each.ravel()[cells] for each in (by_period, means, doubts)))
        learning = learning._replace(batches=batches, spread=spread)
    means, doubts, _ = forecast_cells(by_period, exposure, learning)
    # Batches of a few sizes have a wider variance than the law that fits them best.
    squares = ((by_period - means) ** 2).ravel()[cells].sum()
    inflations = 1 + batches + means * (spread + doubts)
    misfit = np.clip(squares / max((means * inflations).ravel()[cells].sum(), 1e-300), 1, _MOST_MISFIT)
    # A share's error is the same in all of a signal's periods, which independent null cells would miss.
    weights = long_decay ** np.arange(first)[::-1] * (coverage[:first] > 0)
    shared_error = (len(coverage) - first) * (weights**2).sum() / max(weights.sum() ** 2, 1)
    # The level and the weekday factors were fitted to the very cells that the variation was.
    fitted = 1 / len(cases) + (7 / max(first, 7) if unit == "day" else 0)
    inflations *= misfit * (1 + shared_error + fitted)
    return Usual(np.ascontiguousarray(means.T), np.ascontiguousarray(inflations.T))
