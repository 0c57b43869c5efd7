"""Null maps on which each area has a risk of its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..study import Weighting


class OverdispersedMaps:
    """They are damped as the observed map was."""

    def __init__(self, damping: Weighting, key: int) -> None:
        self._damping = damping
        self._key = key

    def _map(self, number: int) -> Floats:
        study = self._damping.plain
        dispersion = self._damping.dispersion
        generator = np.random.default_rng([self._key, number])
        variance = generator.choice(dispersion.plausible, p=dispersion.chances) ** 2
        # Of the two usual laws, the one with the heavier tail in the direction sought is the safe one.
        if self._damping.direction == "low" and variance:
            risks = generator.gamma(1 / variance, variance, len(study))
        else:
            risks = generator.lognormal(0, np.sqrt(np.log1p(variance)), len(study))
        means = study.measure * risks
        means *= study.total / means.sum()
        return study.count_model.draw(generator, study.measure, means) * self._damping.factors

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map]"""
        return np.column_stack([self._map(number) for number in numbers])
