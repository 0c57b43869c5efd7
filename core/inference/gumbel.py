"""The Gumbel distribution, fitted by moments."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..arrays import Floats
from ..defaults import SMALLEST_P
from .montecarlo import Ranks

TAIL = 0.05


def log_tail(z: Any) -> Any:
    """ln P(Z > z) for the standard distribution; never minus infinity."""
    z = np.asarray(z, float)
    near = np.log(-np.expm1(-np.exp(-np.clip(z, -40, 40))))
    return np.where(z > 40, -z, near)[()]


def tail(z: Any) -> Any:
    return np.maximum(np.exp(log_tail(z)), SMALLEST_P)


def tail_fields(z: Any) -> dict[str, Any]:
    """The tail, and its logarithm for where a file format or a double cannot hold it."""
    return {"p_gumbel": tail(z), "log10_pg": log_tail(z) / math.log(10)}


@dataclass(frozen=True)
class Gumbel:
    """One distribution, or an array of them. The scale is NaN when the sample did not vary."""

    location: Any
    scale: Any

    @classmethod
    def of_moments(cls, mean: Any, variance: Any, least_scale: float = 0.0) -> Gumbel:
        scale = np.maximum(np.sqrt(6 * np.maximum(variance, 0)) / math.pi, least_scale)
        scale = np.where(scale > 1e-9 * np.abs(mean), scale, np.nan)[()]
        return cls(mean - np.euler_gamma * scale, scale)

    @classmethod
    def fit(cls, sample: Floats, scale: float = 0.0) -> Gumbel:
        """Where the tail's `scale` is known, the curve is for the tail alone, and is pinned at its start."""
        if scale:
            return cls(np.quantile(sample, 1 - TAIL) - cls(0, scale).critical_value(TAIL), scale)
        return cls.of_moments(sample.mean(), sample.var(ddof=1) if len(sample) > 1 else 0.0)

    def standardise(self, value: Any) -> Any:
        return (value - self.location) / self.scale

    def critical_value(self, p_value: Any) -> Any:
        return self.location - self.scale * np.log(-np.log1p(-p_value))

    def density(self, value: Floats) -> Floats:
        z = np.maximum(self.standardise(value), -40)
        return np.exp(-z - np.exp(-z)) / self.scale


def standardiser(nulls: Floats, scale: float = 0.0) -> Callable[[Any], Any]:
    """From a statistic to the z of its Gumbel p-value. Short of a tail-only curve, the count stands."""
    fit = Gumbel.fit(nulls, scale)
    if not scale:
        return fit.standardise
    ranks = Ranks(nulls)

    def standardise(values: Any) -> Any:
        counted = Gumbel(0, 1).critical_value(np.minimum(ranks.p_value(values), 1 - 1e-12))
        return np.where(values < fit.critical_value(TAIL), counted, fit.standardise(values))[()]

    return standardise
