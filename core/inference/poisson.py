"""The Poisson upper tail."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from ..arrays import Bools, Floats


def whole(cases: Any) -> Any:
    """The smallest whole count that is at least this many cases, forgiving rounding."""
    return np.ceil(np.asarray(cases) * (1 - 1e-12))


def whole_below(cases: Any) -> Any:
    """The whole cases among these. Shares written to two decimals may add up to a hundredth too few.

    Null maps hold whole cases, so any fraction of one would break their ties in the observed map's favour.
    """
    return np.floor(np.asarray(cases) + 0.0101)


def tail(cases: Any, mean: Any) -> Floats:
    """P(X ≥ cases)."""
    return np.where(np.asarray(cases) > 0, special.gammainc(whole(cases), mean), 1.0)


def log_tail(cases: Any, mean: Any) -> Floats:
    """ln P(X ≥ cases), also where the tail itself would round to 0."""
    cases, mean = np.broadcast_arrays(whole(cases), np.asarray(mean, float))
    plain = tail(cases, mean)
    result = np.log(np.maximum(plain, 1e-300))
    tiny = plain < 1e-280
    k = cases[tiny]
    e = mean[tiny]
    result[tiny] = special.xlogy(k, e) - e - special.gammaln(k + 1) + np.log(special.hyp1f1(1, k + 1, e))
    return result


def largest_mean(cases: Any, p_value: float) -> Floats:
    """The mean at which P(X ≥ cases) rises to `p_value`."""
    return special.gammaincinv(cases, p_value)


def has_a_case(counts: Floats) -> Bools:
    """A whole one. Fractions spread over every area would make them all centres, which no null map does."""
    return counts >= 1 - 1e-12
