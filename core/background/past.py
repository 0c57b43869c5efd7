"""What each place would usually hold, from the feed's own past."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..arrays import Bools, Floats, Ints
from ..kernels.spacetime.forecast import (
    PRIOR_CASES,
    WARM_UP,
    CellForecasts,
    Learning,
    forecast_cells,
    log_ratios,
    no_forecasts,
)
from ..periods import YEAR_DAYS, mean_days

RISKS = np.array([1.3, 1.7, 2.5, 4, 8, 20, 60])  # at which a rise is scored
HALF_LIFE = 2 * YEAR_DAYS
_RECENT_DAYS = {"day": 3.0}  # the half-life of the map's recent level; otherwise two weeks or one period
_CELLS_FITTED = 20_000  # the latest
_FITS = 3
_MOST_MISFIT = 1.25  # so that an old outbreak cannot hide a new one
_WEEKDAY_CASES = 20.0  # the weight of the map's weekly rhythm, against an area's own
# Without a prior, a past of zeros is fitted by endless variation, against which nothing is a signal.
_LIKELY = np.log([0.3, 0.03])
_PRIOR_WIDTH = 1.5
_FLAT = 0.02  # a slope of the log posterior, at which its search stops
_BOUNDS = [(np.log(1e-3), np.log(1e3)), (np.log(1e-5), np.log(10.0))]


class Usual(NamedTuple):
    """Negative binomial counts, as [area, period]."""

    means: Floats
    inflations: Floats  # variance over mean
    doubts: Floats  # the squared variation of each area's share
    outbreaks: Bools  # the cells that were kept out of the forecast
    calm: Bools  # those that the variation was fitted to


def fit_variation(
    cases: Floats, means: Floats, doubts: Floats | float = 0.0, near: tuple[float, float] | None = None
) -> tuple[float, float]:
    """Returns b and s of the variance m(1 + b + (s + doubt)m), at their posterior mode.

    The search starts from an earlier fit that they are `near`.
    """
    has_cases = cases > 0
    counts = cases[has_cases]

    def misfit(logs: Floats) -> tuple[float, Floats]:
        batches, spread = np.exp(logs)
        excess = batches + means * (spread + doubts)
        size = means / excess
        own = size[has_cases]
        log_inflation = np.log1p(excess)
        value = counts @ np.log(excess[has_cases]) - (size + cases) @ log_inflation
        value -= special.betaln(own, counts).sum()
        log_inflation[has_cases] += special.digamma(own) - special.digamma(own + counts)
        by_excess = (cases + size * log_inflation) / excess - (size + cases) / (1 + excess)
        slopes = np.array([batches * by_excess.sum(), spread * (by_excess @ means)])
        gaps = (logs - _LIKELY) / _PRIOR_WIDTH
        return float(gaps @ gaps / 2 - value), gaps / _PRIOR_WIDTH - slopes

    start = np.log(near) if near else _LIKELY
    fit = optimize.minimize(
        misfit, start, method="L-BFGS-B", jac=True, bounds=_BOUNDS, options={"gtol": _FLAT}
    )
    batches, spread = np.exp(fit.x)
    return float(batches), float(spread)


def weekday_factors(cases: Floats, is_known: Bools) -> Floats:
    """Returns each day's factor in each area, from the days that are known, as [area, period]."""
    weekday = np.arange(cases.shape[1]) % 7
    on = (weekday[:, None] == np.arange(7)) * is_known[:, None]
    seen = cases @ on
    due = np.outer(seen.sum(axis=1), on.sum(axis=0) / max(on.sum(), 1))
    shared = (seen.sum(axis=0) + 1) / (due.sum(axis=0) + 1)
    return (shared * (seen + _WEEKDAY_CASES) / (due * shared + _WEEKDAY_CASES))[:, weekday]


def _latest_calm(forecasts: CellForecasts, is_known: Bools) -> Ints:
    """Returns the flat positions of the cells that the variation is fitted to."""
    areas = forecasts.means.shape[1]
    known = np.flatnonzero(is_known)
    # The latest periods nearly always hold enough.
    for own in (known[-(2 * _CELLS_FITTED // areas + 1) :], known):
        row, area = np.nonzero(~forecasts.held[own] & (forecasts.means[own] > 0))
        if len(row) >= _CELLS_FITTED:
            break
    return (own[row] * areas + area)[-_CELLS_FITTED:]


def usual_by_place(
    cases: Floats, coverage: Floats, unit: str, first: int, tests: Floats | None = None
) -> Usual:
    """Forecasts each area's share of the map's cases, and scales it by the map's level in each period.

    Parameters
    ----------
    cases : array
        As [area, period].
    coverage : array
        How many periods' cases each period holds, or each cell; 0 where nothing was reported.
    unit : str
        Of the periods.
    first : int
        The first period that a signal may hold. Shares and variation are learned before it.
    tests : array, optional
        Each cell's denominator, which takes the place of its coverage and its weekday.
    """
    days = mean_days(unit)
    exposure = np.broadcast_to(coverage, cases.shape) if tests is None else tests
    is_reported = exposure.sum(axis=0) > 0
    is_known = (np.arange(len(is_reported)) < first) & is_reported
    prior_exposure = 0.0
    if tests is not None:
        prior_exposure = PRIOR_CASES * tests[:, :first].sum() / (cases[:, :first].sum() + PRIOR_CASES)
    elif unit == "day":
        exposure = np.multiply(exposure, weekday_factors(cases, is_known), order="F")  # as it is read
    long_decay = 0.5 ** (days / HALF_LIFE)
    recent_decay = 0.5 ** (days / _RECENT_DAYS.get(unit, max(14.0, days)))
    # At first the variation is so wide that nothing is taken for an outbreak.
    learning = Learning(long_decay, recent_decay, round(YEAR_DAYS / days), first, 3.0, 1.0, prior_exposure)
    by_period, exposure = (np.ascontiguousarray(each.T, float) for each in (cases, exposure))
    is_known[np.flatnonzero(is_known)[: min(WARM_UP, is_known.sum() // 2)]] = False
    variation = None
    means, doubts, held = forecasts = no_forecasts(by_period.shape)
    for _ in range(_FITS):
        forecast_cells(by_period, exposure, learning, forecasts)
        cells = _latest_calm(forecasts, is_known)
        counts, due, doubt = (each.ravel()[cells] for each in (by_period, means, doubts))
        batches, spread = variation = fit_variation(counts, due, doubt, variation)
        learning = learning._replace(batches=batches, spread=spread)
    forecast_cells(by_period, exposure, learning, forecasts)
    # Batches of a few sizes have a wider variance than the law that fits them best.
    due = means.ravel()[cells]
    squares = ((counts - due) ** 2).sum()
    inflations = doubts + spread
    inflations *= means
    inflations += 1 + batches
    misfit = np.clip(squares / max(due @ inflations.ravel()[cells], 1e-300), 1, _MOST_MISFIT)
    # A share's error is the same in all of a signal's periods, which independent null cells would miss.
    weights = long_decay ** np.arange(first)[::-1] * is_reported[:first]
    shared_error = (len(is_reported) - first) * (weights**2).sum() / max(weights.sum() ** 2, 1)
    # The level and the weekday factors were fitted to the very cells that the variation was.
    fitted = 1 / len(cases) + (7 / max(first, 7) if unit == "day" and tests is None else 0)
    inflations *= misfit * (1 + shared_error + fitted)
    is_calm = np.zeros(means.shape, bool)
    is_calm.ravel()[cells] = True
    return Usual(means.T, inflations.T, doubts.T, held.T, is_calm.T)


def cell_scores(cases: Floats, means: Floats, inflations: Floats) -> Floats:
    """Returns each cell's log likelihood ratio at each of the RISKS, along a last axis."""
    flat = [np.ascontiguousarray(each, float).ravel() for each in (cases, means, inflations)]
    scores = np.empty((cases.size, len(RISKS), 1))
    log_ratios(flat[0].reshape(-1, 1), flat[1], flat[2], RISKS, scores)
    return scores.reshape(*cases.shape, len(RISKS))
