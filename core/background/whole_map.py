"""Holds the whole map's latest cases against the same season of earlier years."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Bools, Floats
from ..periods import YEAR_DAYS, mean_days
from .fitter import fit_slopes
from .past import HALF_LIFE, fit_variation, weekday_factors

_OUTBREAK = 0.002  # a past period with a smaller tail is left out
_FITS = 4
_MEDIAN_PASSES = 30
_MAD = 1.483  # median deviations in a standard one
_FAR = 3.5  # standard deviations
_LASTING = 0.9  # of a year's periods
_HARMONICS = (1, 2)
_SEASON_YEARS = 2
_SEASON_CASES = 50  # fewer cannot show one
_PRIOR_CASES = 0.5  # in all of the past
_DURATIONS_OVERLAP = 0.7  # n durations that end together are about as many tests as n to this power


class Rise(NamedTuple):
    """The run of last periods that is highest against the past."""

    start: int
    usual: Floats  # by period
    p_value: float  # allows for the durations tried


def _tail(cases: Floats, means: Floats, variation: tuple[float, float]) -> Floats:
    """The negative binomial chance of so many cases or more."""
    excess = variation[0] + variation[1] * means
    return np.where(
        cases > 0, special.betainc(np.maximum(cases, 1), means / excess, excess / (1 + excess)), 1
    )


def _shows_season(totals: Floats, years: Floats) -> bool:
    return bool(np.ptp(years) >= _SEASON_YEARS and totals.sum() >= _SEASON_CASES)


def _harmonics(years: Floats) -> Floats:
    angles = 2 * np.pi * np.outer(years, _HARMONICS)
    return np.hstack([np.sin(angles), np.cos(angles)])


def _rough_deviations(totals: Floats, exposure: Floats, years: Floats) -> Floats:
    """Returns standard deviations from a fit by medians, which a long epidemic cannot widen."""
    logs = np.log1p(totals / exposure)
    terms = np.ones((len(logs), 1))
    if _shows_season(totals, years):
        terms = np.hstack([terms, _harmonics(years)])
    weights = np.ones(len(logs))
    for _ in range(_MEDIAN_PASSES):
        fit = terms @ np.linalg.lstsq(terms * weights[:, None], logs * weights, rcond=None)[0]
        weights = np.maximum(np.abs(logs - fit), 1e-3) ** -0.5
    by_chance = np.exp(-np.maximum(fit, 0) / 2)
    return (logs - fit) / np.maximum(_MAD * np.median(np.abs(logs - fit)), by_chance)


def _ordinary(totals: Floats, exposure: Floats, is_past: Bools, years: Floats) -> tuple[Bools, Bools]:
    """Returns the past that the feed was working in, and the part of it with no plain epidemic."""
    deviations = np.zeros(len(totals))
    deviations[is_past] = _rough_deviations(totals[is_past], exposure[is_past], years[is_past])
    last_year = is_past & (years > years[is_past][-1] - 1)
    if np.mean(deviations[last_year] > _FAR) > _LASTING:  # a rise of a whole year is the new usual
        return _ordinary(totals, exposure, last_year, years)
    return is_past & (deviations > -_FAR), is_past & (np.abs(deviations) < _FAR)


def _fitted(totals: Floats, exposure: Floats, weights: Floats, years: Floats) -> Floats:
    seen = weights * totals + _PRIOR_CASES * weights / weights.sum()
    means = exposure
    if _shows_season(totals[weights > 0], years[weights > 0]):
        terms = _harmonics(years)
        means = exposure * np.exp(terms @ fit_slopes(seen[None], weights * exposure, terms)[0])
    return means * seen.sum() / (weights @ means)


def _sums(values: Floats, length: int) -> Floats:
    return np.convolve(values, np.ones(length), "valid")


def _usual(totals: Floats, exposure: Floats, is_past: Bools, years: Floats) -> tuple[Floats, Bools]:
    """Returns the means, and the periods that they rest on."""
    recency = 0.5 ** ((years[-1] - years) * YEAR_DAYS / HALF_LIFE)
    is_past, is_calm = _ordinary(totals, exposure, is_past, years)
    for _ in range(_FITS):
        means = np.maximum(_fitted(totals, exposure, recency * is_calm, years), 1e-9)
        variation = fit_variation(totals[is_calm], means[is_calm])
        is_calm = is_past & (_tail(totals, means, variation) >= _OUTBREAK)
    return means, is_calm


def _past(coverage: Floats, longest: int) -> Bools:
    return (np.arange(len(coverage)) < len(coverage) - longest) & (coverage > 0)


def has_past(coverage: Floats, longest: int) -> bool:
    """Returns whether there are periods enough before the last `longest`, for `highest_rise`."""
    return bool(_past(coverage, longest).sum() >= 2 * longest)


def highest_rise(totals: Floats, coverage: Floats, unit: str, durations: range, level: float) -> Rise | None:
    """Tests the last periods' totals, for each of these durations. None where no p-value reaches the level.

    Each duration has its own variation, since a high week tends to follow a high one.
    """
    is_past = _past(coverage, durations[-1])
    exposure = coverage * weekday_factors(totals[None], is_past)[0] if unit == "day" else coverage
    years = np.arange(len(totals)) * mean_days(unit) / YEAR_DAYS
    means, is_calm = _usual(totals, exposure, is_past, years)
    terms = 1 + 2 * len(_HARMONICS) * _shows_season(totals[is_calm], years[is_calm])
    doubt = 1 / (totals[is_calm].sum() + _PRIOR_CASES)
    tests = len(durations) ** _DURATIONS_OVERLAP
    rises = []
    for length in durations:
        cases, due = (_sums(each, length) for each in (totals, means))
        if cases[-1] < 2 or tests * special.pdtrc(cases[-1] - 1, due[-1]) > level:  # even with no variation
            continue
        known = _sums(is_calm * 1.0, length) == length
        batches, spread = fit_variation(cases[known], due[known])
        widening = (
            1 + 2 * terms * length / is_calm.sum()
        )  # the fit flatters the past, and errs on the present
        variation = (1 + batches) * widening - 1, spread * widening + doubt
        p_value = tests * float(_tail(cases[-1], due[-1], variation))
        rises.append(Rise(len(totals) - length, means, p_value))
    return min((rise for rise in rises if rise.p_value <= level), key=lambda rise: rise.p_value, default=None)
