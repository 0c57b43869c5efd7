"""The weekly rhythm of a history of days, where its model does not already expect it."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..arrays import Bools, Floats
from .baseline import rough_inflation, spread_of_factors, weekday_sums
from .fitter import scaled_to

_RARE = 0.003
_CLEAR = 4.0  # standard deviations


def has_rhythm(cases: Floats, expected: Floats, calm: Bools) -> bool:
    """On the whole map, or in some areas more than in others."""
    inflation = rough_inflation(cases[calm], expected[calm])
    observed = weekday_sums(cases * calm)
    due = scaled_to(observed, weekday_sums(expected * calm), 1)
    on_map = (observed.sum(axis=0) - due.sum(axis=0)) ** 2 / np.maximum(due.sum(axis=0), 1e-300)
    if special.chdtrc(6, on_map.sum() / inflation) < _RARE:
        return True
    due = scaled_to(observed, due, 0)
    excess = ((observed - due) ** 2 - inflation * due * 6 / 7).sum()
    return bool(excess > _CLEAR * np.sqrt((2 * (inflation * due) ** 2 + inflation**3 * due).sum()))


def with_rhythm(cases: Floats, expected: Floats, calm: Bools) -> Floats:
    """With the map's rhythm, and as much of each area's own as is clear. Each area keeps its total."""
    observed = weekday_sums(cases * calm)
    usual = weekday_sums(expected * calm)
    # Half a case keeps a weekday possible that has had none.
    factors = (observed.sum(axis=0) + 0.5) / (usual.sum(axis=0) + 0.5)
    due = scaled_to(observed, usual * factors, 1)
    inflation = rough_inflation(cases[calm], expected[calm])
    prior = inflation / spread_of_factors(observed, due, inflation)
    factors = factors * (observed + prior) / (due + prior)
    return scaled_to(expected, expected * factors[:, np.arange(cases.shape[1]) % 7], 1)
