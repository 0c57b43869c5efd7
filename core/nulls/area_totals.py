"""Each area keeps its cases, which fall over its periods in proportion to what is expected."""

from __future__ import annotations

import numpy as np

from ..arrays import Ints
from ..history import History
from ..kernels.spacetime import null_cells
from .histories import NullHistories
from .multinomial import alias_tables

_EARLIER = np.iinfo(np.uint32).max  # stands for every cell before the first period wanted


class AreaTotalHistories(NullHistories):
    def __init__(self, history: History, key: int, first: int = 0, by_time: bool = False) -> None:
        super().__init__(history, key, first, by_time)
        expected = history.expected[:, first:]
        areas, periods = expected.shape
        cell_of = np.add.outer(np.arange(areas) * self._area_step, np.arange(periods) * self._period_step)
        self._cell_of = np.insert(cell_of.astype(np.uint32), 0, _EARLIER, axis=1).ravel()
        self._tables = alias_tables(np.insert(expected, 0, history.expected[:, :first].sum(axis=1), axis=1))
        self._totals = history.study.cases.astype(np.int64)

    def cells(self, number: int) -> Ints:
        cells = null_cells.draw_poisson(self._tables, self._cell_of, self._totals, self._key, number)
        return cells[cells != _EARLIER] if self._first else cells
