"""A history as it would be if its cases came singly, so that the usual scan's p-values hold for it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..history import CellWeighting, History
from ..study import Dispersion
from .baseline import Baseline, baseline
from .batches import Batching, fitted_batching
from .rhythm import has_rhythm

_FEWEST_DAYS = 21  # to show a weekly rhythm
_CLIP = 2.5  # standard deviations


def _baseline_of(history: History, is_level_free: bool) -> Baseline:
    pattern = history.probability_model.pattern(history)
    if is_level_free:
        pattern = pattern._replace(by_area=True, by_period=True)
    return baseline(history.areas, history.cases, history.expected, pattern)


def _dispersion(law: Batching, history: History) -> Dispersion:
    typical = float((history.expected**2).sum() / history.total)
    variation = float(np.sqrt(law.spread))
    inflation = law.size_inflation - 1 + law.spread * typical
    return Dispersion(variation, inflation, np.array([variation]), np.ones(1))


def weighted_history(history: History, first: int = 0, is_level_free: bool = False) -> History:
    """It also allows for a weekly rhythm, and leaves out clear outbreaks before the period `first`.

    Its `plain` history has those two changes, and whole cases. With `is_level_free`, neither an area's
    own level nor the whole map's course counts as overdispersion.
    """
    model = history.probability_model
    usual = _baseline_of(history, is_level_free)
    could_beat = history.periods.unit == "day" and len(history.periods) >= _FEWEST_DAYS
    if could_beat and not history.by_weekday and has_rhythm(history.cases, history.expected, usual.calm):
        history = model.by_weekday(history, usual.calm)
        usual = _baseline_of(history, is_level_free)
    law = fitted_batching(history.cases, usual)
    past = usual.outbreaks & (np.arange(len(history.periods)) < first)
    if past.any() and history.cases[~past].sum() >= 2:
        history = history.without(past)
    if law is None:
        return history
    singles = law.single_counts(history.cases, usual)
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
