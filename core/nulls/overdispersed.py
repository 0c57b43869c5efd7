"""Null maps on which each area has a risk of its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..study import Weighting


def _risks(weighting: Weighting, generator: Any) -> Floats:
    dispersion = weighting.dispersion
    areas = len(weighting.factors)
    variance = generator.choice(dispersion.plausible, p=dispersion.chances) ** 2
    # Of the two usual laws, the one with the heavier tail in the direction sought is the safe one.
    if weighting.direction == "low" and variance:
        return generator.gamma(1 / variance, variance, areas)
    return generator.lognormal(0, np.sqrt(np.log1p(variance)), areas)


def _weighted_counts(weighting: Weighting, risks: Floats, generator: Any) -> Floats:
    study = weighting.plain
    means = study.measure * risks
    means *= study.total / (means.sum() or 1)
    return study.count_model.draw(generator, study.measure, means) * weighting.factors


class OverdispersedMaps:
    """They are weighted as the observed map was.

    Several data sets have their high risks in the same areas, which is the case that misleads a scan most.
    """

    def __init__(self, weightings: Sequence[Weighting], key: int) -> None:
        self._weightings = weightings
        self._key = key

    def _map(self, number: int) -> Floats:
        generator = np.random.default_rng([self._key, number])
        risks = [_risks(each, generator) for each in self._weightings]
        if len(risks) == 1:
            return _weighted_counts(self._weightings[0], risks[0], generator)
        order = generator.permutation(len(risks[0]))
        sets = zip(self._weightings, (np.sort(own)[order] for own in risks))
        return np.column_stack([_weighted_counts(each, own, generator) for each, own in sets])

    def maps(self, numbers: Sequence[int]) -> Floats:
        """Returns them as [area, map], or [area, data set, map]."""
        return np.stack([self._map(number) for number in numbers], axis=-1)
