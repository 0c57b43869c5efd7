"""Resamples: data that could as well have been observed, clusters and all."""

from __future__ import annotations

import numpy as np

from ..history import Data, History


def resampled(data: Data, key: int, number: int) -> Data:
    generator = np.random.default_rng([key, number])
    if isinstance(data, History) and data.damping:
        return data.damping.of_other(data.probability_model.resampled(data.plain, generator))
    return data.probability_model.resampled(data, generator)
