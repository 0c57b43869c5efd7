"""Holds the whole map's latest cases against the same season of earlier years."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Bools, Floats
from ..periods import YEAR_DAYS, mean_days
from .fitter import fit_slopes
from .past import HALF_LIFE, fit_variation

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
    p_value: float  # allows for the durations tried
    score: float  # as `WholeMap.past_scores` gives them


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
    variation = None
    for _ in range(_FITS):
        means = np.maximum(_fitted(totals, exposure, recency * is_calm, years), 1e-9)
        variation = fit_variation(totals[is_calm], means[is_calm], near=variation)
        was_calm = is_calm
        is_calm = is_past & (_tail(totals, means, variation) >= _OUTBREAK)
        if np.array_equal(is_calm, was_calm):
            break
    return means, is_calm


def _past(exposure: Floats, longest: int) -> Bools:
    return (np.arange(len(exposure)) < len(exposure) - longest) & (exposure > 0)


def has_past(exposure: Floats, longest: int) -> bool:
    """Returns whether there are periods enough before the last `longest`, for a `WholeMap`."""
    return bool(_past(exposure, longest).sum() >= 2 * longest)


def _scores(tails: Floats) -> Floats:
    return -np.log(np.maximum(tails, 1e-300))


class WholeMap:
    """The `usual` totals by period, fitted to the periods before the longest of these durations.

    `exposure` is each period's known factor, about 1. Each duration has its own variation, since a high
    week tends to follow a high one. Periods whose cases were mostly those of local `outbreaks` are left out.
    """

    def __init__(
        self, totals: Floats, exposure: Floats, unit: str, durations: range, outbreaks: Bools
    ) -> None:
        self._totals = totals
        self._durations = durations
        years = np.arange(len(totals)) * mean_days(unit) / YEAR_DAYS
        is_past = _past(exposure * ~outbreaks, durations[-1])
        if not has_past(exposure * ~outbreaks, durations[-1]):
            is_past = _past(exposure, durations[-1])
        self.usual, self._is_calm = _usual(totals, exposure, is_past, years)
        self.knows_season = _shows_season(totals[self._is_calm], years[self._is_calm])
        self.is_young = bool(years[-1] - years[durations[-1]] < _SEASON_YEARS)
        self._variations: dict[int, tuple[float, float]] = {}

    def _variation(self, length: int) -> tuple[float, float]:
        if length not in self._variations:
            is_calm = self._is_calm
            known = _sums(is_calm * 1.0, length) == length
            batches, spread = fit_variation(
                *(_sums(each, length)[known] for each in (self._totals, self.usual))
            )
            terms = 1 + 2 * len(_HARMONICS) * self.knows_season
            # The fit flatters the past, and errs on the present.
            widening = 1 + 2 * terms * length / is_calm.sum()
            doubt = 1 / (self._totals[is_calm].sum() + _PRIOR_CASES)
            self._variations[length] = (1 + batches) * widening - 1, spread * widening + doubt
        return self._variations[length]

    def highest_rise(
        self, totals: Floats, level: float, min_cases: float = 2, min_risk: float = 1
    ) -> Rise | None:
        """Tests the last periods of these totals. None where no p-value reaches the level."""
        tests = len(self._durations) ** _DURATIONS_OVERLAP
        rises = []
        for length in self._durations:
            cases = totals[-length:].sum()
            due = self.usual[-length:].sum()
            # The last test spares a fit: the rise would not do even with no variation.
            if cases < max(min_cases, min_risk * due) or tests * special.pdtrc(cases - 1, due) > level:
                continue
            tail = _tail(cases, due, self._variation(length))
            rises.append(Rise(len(totals) - length, tests * float(tail), float(_scores(tail))))
        found = (rise for rise in rises if rise.p_value <= level)
        return min(found, key=lambda rise: rise.p_value, default=None)

    def past_scores(self) -> Floats:
        """Returns the score of the highest rise that ended with each period, but for the first few."""
        count = len(self._totals) - self._durations[-1] + 1
        tails = [
            _tail(_sums(self._totals, length), _sums(self.usual, length), self._variation(length))[-count:]
            for length in self._durations
        ]
        return _scores(np.min(tails, axis=0))
