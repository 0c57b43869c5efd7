"""Null maps whose log risks are a Gaussian field."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..study import Study

_JITTER = 1e-8  # a smooth field's covariance is all but singular


class CorrelatedMaps:
    """Each holds the study's total of cases. The field is `sigma` times one of this `covariance`."""

    def __init__(self, study: Study, covariance: Floats, sigma: float, key: int) -> None:
        self._study = study
        self._root = sigma * np.linalg.cholesky(covariance + _JITTER * np.identity(len(study)))
        self._key = key

    def _map(self, number: int) -> Floats:
        generator = np.random.default_rng([self._key, number])
        means = self._study.measure * np.exp(self._root @ generator.standard_normal(len(self._study)))
        return generator.multinomial(self._study.null_total, means / means.sum()).astype(float)

    def maps(self, numbers: Sequence[int]) -> Floats:
        """Returns them as [area, map]."""
        return np.column_stack([self._map(number) for number in numbers])
