"""Several tests of one map, judged together by the null maps that they share."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from .montecarlo import Ranks

_TAIL = 0.9


def rank_p_values(values: Floats) -> Floats:
    """For values[test, map]: each map's p-value among all the maps, itself included."""
    return np.array([Ranks(row).exceeding(row) / len(row) for row in values])


def adjusted_p_values(statistics: Floats, nulls: Floats) -> Floats:
    """Each test's p-value ranked among the maps' smallest (Westfall and Young); nulls are [test, map]."""
    values = np.column_stack([statistics, nulls])
    ranks = np.rint(rank_p_values(values) * values.shape[1])
    # Each test has some map in first place, so ranks alone could do no better than Bonferroni. Equal ranks
    # are told apart by how far they stand out of their own test's tail, for every map alike.
    excess = np.maximum(values - np.quantile(values, _TAIL, axis=1, keepdims=True), 0)
    prominence = excess / np.maximum(excess.sum(axis=1, keepdims=True), 1e-300)
    merits = values.shape[1] - ranks + prominence / 2
    return Ranks(merits[:, 1:].max(axis=0)).p_value(merits[:, 0])
