"""Resamples: data that could as well have been observed, clusters and all."""

from __future__ import annotations

import numpy as np

from ..history import Data


def resampled(data: Data, key: int, number: int) -> Data:
    return data.probability_model.resampled(data, np.random.default_rng([key, number]))
