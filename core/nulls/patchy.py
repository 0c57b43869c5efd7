"""Null maps of whole cases, on which areas differ in risk as much as they ordinarily do."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..study import Dispersion, Study


class PatchyMaps:
    """They keep the total, unless the expected cases are external."""

    def __init__(self, study: Study, dispersion: Dispersion, key: int) -> None:
        self._study = study
        self._dispersion = dispersion
        self._key = key

    def _map(self, number: int) -> Floats:
        study = self._study
        generator = np.random.default_rng([self._key, number])
        variation = generator.choice(self._dispersion.plausible, p=self._dispersion.chances)
        variance = np.log1p(variation**2)
        means = study.expected * generator.lognormal(-variance / 2, np.sqrt(variance), len(study))
        if study.external:
            return generator.poisson(means).astype(float)
        return generator.multinomial(study.null_total, means / means.sum()).astype(float)

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map]"""
        return np.column_stack([self._map(number) for number in numbers])
