"""Null histories, drawn case by case."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Ints
from ..history import History
from ..kernels import draws, simd
from ..kernels.simd import LANES
from ..kernels.spacetime import null_cells
from ..kernels.spacetime.null_cells import Cells, Shuffle

_DENSE = 0.15  # cases in a cell, above which adding a row of the table beats adding its cases


class NullHistories:
    """Of the periods from `first` on. Their cells are rows of periods if `by_time`, else rows of areas."""

    def __init__(self, history: History, key: int, first: int = 0, by_time: bool = False) -> None:
        expected, self._key = history.expected[:, first:], key
        areas, periods = expected.shape
        self.shape = (periods, areas) if by_time else (areas, periods)
        area_step, period_step = (1, areas) if by_time else (periods, 1)
        self._cases, self._shuffle = float(expected.sum()), None
        if listed := history.case_list:
            late = listed.period >= first
            date_start = np.concatenate([[0], np.cumsum(late, dtype=np.int64)])[listed.start]
            places, dates = listed.area * area_step, (listed.period[late] - first) * period_step
            self._shuffle = Shuffle(
                listed.start, places.astype(np.uint32), date_start, dates.astype(np.uint32)
            )
            return
        self._cell_of = np.add.outer(
            np.arange(periods, dtype=np.uint32) * period_step, np.arange(areas, dtype=np.uint32) * area_step
        ).ravel()
        weights = np.ascontiguousarray(expected.T).reshape(periods if history.by_period else 1, -1)
        self._totals = (
            history.totals[first:] if history.by_period else history.totals.sum(keepdims=True)
        ).astype(np.int64)
        self._share = 1.0 if history.by_period or not first else min(self._cases / history.study.total, 1.0)
        aliases = np.zeros(weights.shape, np.uint64)
        for row, alias in zip(weights, aliases):
            if row.any():
                draws.fill_alias(row, alias)
        start = np.arange(len(weights) + 1, dtype=np.int64) * weights.shape[1]
        self._tables = draws.Tables(start, start, aliases.ravel(), np.empty(0))

    def cells(self, number: int) -> Ints:
        """The cell of each case of one history."""
        if self._shuffle:
            return null_cells.draw_shuffled(self._shuffle, self._key, number)
        totals = self._totals
        if self._share < 1:
            totals = np.random.default_rng([self._key, number]).binomial(totals, self._share)
        return null_cells.draw_poisson(self._tables, self._cell_of, totals, self._key, number)

    def _sizes(self, dtype: Any) -> tuple[float, float]:
        """The bytes of a block, as a table and as a list."""
        return self.shape[0] * self.shape[1] * LANES * np.dtype(dtype).itemsize, 3 * 4 * LANES * self._cases

    def block_bytes(self, dtype: Any) -> float:
        return self._sizes(dtype)[not self._is_dense(dtype)]

    def _is_dense(self, dtype: Any) -> bool:
        table, listed = self._sizes(dtype)
        return self._cases > _DENSE * self.shape[0] * self.shape[1] and table < 1.5 * listed

    def block(self, block: int, dtype: Any, unit: int = 1) -> Cells:
        each = map(self.cells, range(block * LANES, (block + 1) * LANES))
        if not self._is_dense(dtype):
            lanes = list(each)
            start, entries = null_cells.list_by_row(
                np.concatenate(lanes), np.array(list(map(len, lanes)), np.int64), *self.shape
            )
            return Cells(simd.aligned((0,), dtype), start, entries, unit)
        table = simd.aligned((self.shape[0] * self.shape[1],), dtype)
        for lane, cells in enumerate(each):
            null_cells.tabulate(cells, lane, unit, table)
        return Cells(table, np.empty(0, np.int64), np.empty(0, np.uint32), unit)
