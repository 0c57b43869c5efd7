"""A history as it would be if its cases came singly, so that the usual scan's p-values hold for it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Bools, ratio
from ..history import CellWeighting, History
from ..study import Dispersion
from .baseline import Baseline, baseline, rough_inflation
from .batches import Batching, fitted_batching
from .epidemics import confirmed_epidemics, suspected_epidemics
from .rhythm import has_rhythm

_FEWEST_DAYS = 21  # to show a weekly rhythm
_FEWEST_PERIODS = 8  # to tell an epidemic from its past
_WIDE = 1.5  # variance over mean, below which no epidemic has bent the fit
_CLIP = 2.5  # standard deviations


def _baseline_of(history: History, is_level_free: bool, epidemic: Bools) -> Baseline:
    pattern = history.probability_model.pattern(history)
    if is_level_free:
        pattern = pattern._replace(by_area=True, by_period=True)
    return baseline(history.areas, history.cases, history.expected, pattern, epidemic)


def _epidemics_in(history: History, is_level_free: bool) -> Bools:
    days = history.periods.days
    steady = np.outer(history.cases.sum(axis=1), days / days.sum())
    if len(days) < _FEWEST_PERIODS or rough_inflation(history.cases, steady) < _WIDE:
        return np.zeros(history.cases.shape, bool)
    epidemics = suspected_epidemics(history.cases, history.periods.unit)
    if epidemics.any():
        usual = _baseline_of(history, is_level_free, epidemics > 0)
        law = fitted_batching(history.cases, usual)
        singles = law.single_counts(history.cases, usual) if law else history.cases
        epidemics = confirmed_epidemics(epidemics, singles, usual.means)
    return epidemics > 0


def _dispersion(law: Batching, history: History) -> Dispersion:
    typical = float((history.expected**2).sum() / history.total)
    variation = float(np.sqrt(law.spread))
    inflation = law.size_inflation - 1 + law.spread * typical
    return Dispersion(variation, inflation, np.array([variation]), np.ones(1))


def _with_calm_sizes(history: History, outbreaks: Bools) -> History:
    """The cap on population then goes by each area's share of the other cases."""
    calm = (history.cases * ~outbreaks).sum(axis=1)
    shares = history.study.cases / history.total
    factors = np.minimum(ratio(calm / max(calm.sum(), 1), shares), 1)
    return replace(history, size_factors=np.nan_to_num(factors, nan=1))


def weighted_history(history: History, first: int = 0, is_level_free: bool = False) -> History:
    """It also allows for a weekly rhythm, and leaves out clear outbreaks before the period `first`.

    Its `plain` history has those two changes, and whole cases. With `is_level_free`, neither an area's
    own level nor the whole map's course counts as overdispersion.
    """
    model = history.probability_model
    epidemic = _epidemics_in(history, is_level_free)
    usual = _baseline_of(history, is_level_free, epidemic)
    could_beat = history.periods.unit == "day" and len(history.periods) >= _FEWEST_DAYS
    if could_beat and not history.by_weekday and has_rhythm(history.cases, history.expected, usual.calm):
        history = model.by_weekday(history, usual.calm)
        usual = _baseline_of(history, is_level_free, epidemic)
    law = fitted_batching(history.cases, usual)
    past = usual.outbreaks & (np.arange(len(history.periods)) < first)
    if past.any() and history.cases[~past].sum() >= 2:
        history = model.without_past(history, past, usual.outbreaks)
    if epidemic.any() and not history.has_denominators:
        history = _with_calm_sizes(history, usual.outbreaks)
    if law is None:
        return history
    # An epidemic's cases are many reports of the usual size, and not one huge batch.
    singles = np.where(epidemic, history.cases / law.mean_size, law.single_counts(history.cases, usual))
    weighting = CellWeighting(history, singles, law.mean_size, _dispersion(law, history))
    return weighting.applied()


def _shared_inflation(sets: list[History]) -> float:
    """Returns the largest eigenvalue of the correlations of their residuals."""
    expected = np.array([each.expected.ravel() for each in sets])
    cases = np.array([each.cases.ravel() for each in sets])
    # Clipped, so that an outbreak in every set does not pass for noise.
    most = _CLIP * np.sqrt(expected)
    residuals = np.clip(cases - expected, -most, most)
    residuals /= np.maximum(np.linalg.norm(residuals, axis=1, keepdims=True), 1e-300)
    return max(float(np.linalg.eigvalsh(residuals @ residuals.T)[-1]), 1.0)


def as_independent(sets: list[History]) -> list[History]:
    """Weights data sets further by the noise that they share, which their replicates lack."""
    weightings = [each.damping for each in sets if each.damping]
    if not weightings:
        return sets
    inflation = _shared_inflation(sets)
    weighted = []
    for each in sets:
        own = each.damping or CellWeighting(each, each.cases, 1, weightings[0].dispersion)
        own = replace(own, singles=own.singles / inflation, mean_size=own.mean_size * inflation)
        weighted.append(own.applied() if each.total else each)
    return weighted
