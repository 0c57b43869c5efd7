"""Random maps whose areas are drawn independently: null maps with no fixed total, and resamples."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..study import Damping, Study


def _counts(generator: Any, study: Study, means: Floats) -> Floats:
    if study.model == "poisson":
        return generator.poisson(means).astype(float)
    chances = np.minimum(means / np.maximum(study.measure, 1), 1)
    return generator.binomial(study.measure.astype(np.int64), chances).astype(float)


class PoissonSampler:
    """Null maps about expected counts that are taken as known."""

    def __init__(self, expected: Floats, key: int) -> None:
        self._expected, self._key = expected, key

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map]"""
        generators = (np.random.default_rng([self._key, number]) for number in numbers)
        return np.column_stack([generator.poisson(self._expected) for generator in generators]).astype(float)


class OverdispersedSampler:
    """Null maps on which each area has a risk of its own, damped as the observed map was."""

    def __init__(self, damping: Damping, key: int) -> None:
        self._damping, self._key = damping, key

    def _map(self, number: int) -> Floats:
        study, dispersion = self._damping.plain, self._damping.dispersion
        generator = np.random.default_rng([self._key, number])
        variance = generator.choice(dispersion.plausible, p=dispersion.chances) ** 2
        # Of the two usual laws, the one with the heavier tail in the direction sought is the safe one.
        if self._damping.direction == "low" and variance:
            risks = generator.gamma(1 / variance, variance, len(study))
        else:
            risks = generator.lognormal(0, np.sqrt(np.log1p(variance)), len(study))
        means = study.measure * risks
        return _counts(generator, study, means * (study.total / means.sum())) * self._damping.factors

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map]"""
        return np.column_stack([self._map(number) for number in numbers])


def resampled(study: Study, key: int, number: int) -> Floats:
    """Counts with the observed ones as their means."""
    cases = _counts(np.random.default_rng([key, number]), study.plain, study.plain.cases)
    return cases * study.damping.factors if study.damping else cases
