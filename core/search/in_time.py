"""A model's columns, summed along the periods, as the generic searches take them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..history import Data
from ..kernels.windows.nested import Sums
from ..models.catalogue import model_of


def _running(values: Any, earliest: int) -> Any:
    """Along the periods of [area, period, ...], from 0. Those before the `earliest` are left at 0."""
    running = np.zeros((len(values), values.shape[1] + 1, *values.shape[2:]), values.dtype)
    np.cumsum(values[:, earliest:], axis=1, out=running[:, earliest + 1 :])
    return running


def compared_with(totals: Floats, spans: Ints, by_period: bool) -> Floats:
    """For each span, from the map's running `totals`: the sums over its own periods, or over them all."""
    if by_period:
        return totals[spans[:, 1]] - totals[spans[:, 0]]
    return np.repeat(totals[-1:], len(spans), axis=0)


def sums_of(data: Data, observations: Floats, spans: Ints, by_period: bool) -> Sums:
    """Its barred cells are still to be given."""
    columns = model_of(data).columns(data, observations)
    columns = columns.reshape(len(columns), -1, columns.shape[-1])
    running = _running(columns, spans[:, 0].min())
    whole = compared_with(_running(columns.sum(axis=0)[None], 0)[0], spans, by_period)
    return Sums(running, np.empty((0, 0), np.int64), spans, whole)


def with_barred(sums: Sums, barred: Bools) -> Sums:
    return sums._replace(
        barred=_running(barred.reshape(len(barred), -1).astype(np.int64), sums.spans[:, 0].min())
    )
