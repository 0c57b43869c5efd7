"""A fixed total of cases, each placed in proportion to what is expected."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..history import History
from ..kernels import draws
from ..kernels.simd import LANES
from ..kernels.spacetime import null_cells
from .fixed_total import FixedTotalMaps
from .histories import NullHistories


class MultinomialMaps(FixedTotalMaps):
    def __init__(self, measure: Floats, total: int, key: int, among: int = 1) -> None:
        super().__init__(measure, total, key, is_finite=False, among=among)

    def _numpy_block(self, generator: Any) -> Ints:
        return generator.multinomial(self._total, self._measure / self._measure.sum(), LANES)


def alias_tables(weights: Floats) -> draws.Tables:
    """One for each row."""
    aliases = np.zeros(weights.shape, np.uint64)
    for row, alias in zip(np.ascontiguousarray(weights), aliases):
        if row.any():
            draws.fill_alias(row, alias)
    start = np.arange(len(weights) + 1, dtype=np.int64) * weights.shape[1]
    return draws.Tables(start, start, aliases.ravel(), np.empty(0))


class MultinomialHistories(NullHistories):
    """With the study's total, or each period's where the history goes by period."""

    def __init__(self, history: History, key: int, first: int = 0, by_time: bool = False) -> None:
        super().__init__(history, key, first, by_time)
        expected = history.expected[:, first:]
        areas, periods = expected.shape
        self._cell_of = np.add.outer(
            np.arange(periods, dtype=np.uint32) * self._period_step,
            np.arange(areas, dtype=np.uint32) * self._area_step,
        ).ravel()
        totals = history.totals[first:] if history.by_period else history.totals.sum(keepdims=True)
        self._totals = totals.astype(np.int64)
        self._share = 1.0 if history.by_period or not first else min(self._cases / history.total, 1.0)
        self._tables = alias_tables(expected.T.reshape(len(totals), -1))

    def cells(self, number: int) -> Ints:
        totals = self._totals
        if self._share < 1:
            totals = np.random.default_rng([self._key, number]).binomial(totals, self._share)
        return null_cells.draw_poisson(self._tables, self._cell_of, totals, self._key, number)
