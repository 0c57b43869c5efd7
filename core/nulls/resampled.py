"""Resamples: data that could as well have been observed, clusters and all."""

from __future__ import annotations

from typing import Any

from ..history import Data, History


def resampled(data: Data, generator: Any) -> Data:
    """Returns one resample, weighted as the data are."""
    if isinstance(data, History) and data.damping and not data.sets:
        return data.damping.of_other(data.probability_model.resampled(data.plain, generator))
    return data.probability_model.resampled(data, generator)
