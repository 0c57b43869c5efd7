"""Null histories, held in blocks for the vector paths. They are drawn case by case, except in `dense`."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..history import History
from ..kernels import simd
from ..kernels.simd import LANES
from ..kernels.spacetime import null_cells
from ..kernels.spacetime.null_cells import Cells

_DENSE = 0.15  # cases in a cell, above which adding a row of the table beats adding its cases


class NullHistories(ABC):
    """Of the periods from `first` on. Their cells are rows of periods if `by_time`, else rows of areas."""

    def __init__(self, history: History, key: int, first: int = 0, by_time: bool = False) -> None:
        self._history = history
        self._key = key
        self._first = first
        self._by_time = by_time
        areas, periods = history.expected[:, first:].shape
        self.shape = (periods, areas) if by_time else (areas, periods)
        self._area_step: int = 1 if by_time else periods
        self._period_step: int = areas if by_time else 1
        self._columns = np.flatnonzero(history.expected[:, first:].any(axis=1 if by_time else 0))
        self._cases = float(history.expected[:, first:].sum())

    @abstractmethod
    def cells(self, number: int) -> Ints:
        """The cell of each case of one history."""

    def tallies(self, numbers: Sequence[int]) -> Iterator[tuple[Ints, Ints | None]]:
        """Of each history: some cells and their counts, or None where each is named once for every case."""
        return ((self.cells(number), None) for number in numbers)

    def _table(self, cells: Ints, counts: Ints | None) -> Floats:
        drawn = np.bincount(cells, counts, math.prod(self.shape)).reshape(self.shape)
        # No window reaches the earlier periods, so only their total matters.
        earlier = self._history.expected[:, : self._first]
        earlier = earlier * ((self._history.total - drawn.sum()) / max(earlier.sum(), 1e-300))
        return np.hstack([earlier, drawn.T if self._by_time else drawn])

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, period, map]"""
        return np.stack([self._table(*tally) for tally in self.tallies(numbers)], axis=-1)

    def _sizes(self, dtype: Any) -> tuple[float, float]:
        """The bytes of a block, as a table and as a list."""
        return self.shape[0] * self.shape[1] * LANES * np.dtype(dtype).itemsize, 3 * 4 * LANES * self._cases

    def block_bytes(self, dtype: Any) -> float:
        return self._sizes(dtype)[not self._is_dense(dtype)]

    def _is_dense(self, dtype: Any) -> bool:
        table, listed = self._sizes(dtype)
        return self._cases > _DENSE * self.shape[0] * self.shape[1] and table < 1.5 * listed

    def _tabulate(self, block: int, unit: int, table: Ints) -> None:
        for lane in range(LANES):
            null_cells.tabulate(self.cells(block * LANES + lane), lane, unit, table)

    def table(self, block: int, dtype: Any) -> Ints:
        """[cell, lane]"""
        table = simd.aligned((math.prod(self.shape),), dtype)
        self._tabulate(block, 1, table)
        return table

    def _listed(self, block: int) -> tuple[Ints, Ints]:
        lanes = list(map(self.cells, range(block * LANES, (block + 1) * LANES)))
        lengths = np.array(list(map(len, lanes)), np.int64)
        return null_cells.list_by_row(np.concatenate(lanes), lengths, *self.shape)

    def blocks(self, blocks: range, dtype: Any, unit: int = 1) -> Cells:
        """The rows of one block after another."""
        if self._is_dense(dtype):
            tables = simd.aligned((len(blocks), math.prod(self.shape)), dtype)
            for block, table in zip(blocks, tables):
                self._tabulate(block, unit, table)
            unlisted = np.empty(0, np.int64), np.empty(0, np.uint32)
            return Cells(tables.reshape(-1, LANES), *unlisted, unit, self._columns)
        starts, entries = zip(*map(self._listed, blocks))
        start = np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))
        return Cells(simd.aligned((0,), dtype), start, np.concatenate(entries), unit, self._columns)
