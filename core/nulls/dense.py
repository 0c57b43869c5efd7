"""Null histories with many cases in each cell, drawn cell by cell."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..history import CaseList, History
from ..kernels.simd import LANES
from .histories import NullHistories
from .multinomial import MultinomialMaps

# Cases in a cell, from which drawing its count is quicker than placing them.
_MULTINOMIAL_CASES = 4
_SHUFFLED_CASES = 30


def suits_multinomial(history: History, first: int) -> bool:
    expected = history.expected[:, first:]
    return bool(expected.sum() >= _MULTINOMIAL_CASES * expected.size)


def suits_shuffle(history: History, cases: CaseList, first: int) -> bool:
    expected = history.expected[:, first:]
    return bool(expected.sum() >= _SHUFFLED_CASES * expected.size * (len(cases.start) - 1))


class _CountedHistories(NullHistories):
    @abstractmethod
    def _draw(self, block: int) -> Ints:
        """[area, period, lane]. All the periods before the first one wanted are period 0."""

    def _counts(self, block: int) -> Ints:
        """[cell, lane]"""
        counts = self._draw(block)[:, 1:]
        return (counts.swapaxes(0, 1) if self._by_time else counts).reshape(-1, LANES)

    def cells(self, number: int) -> Ints:
        block, lane = divmod(number, LANES)
        return np.repeat(np.arange(math.prod(self.shape)), self._counts(block)[:, lane])

    def tallies(self, numbers: Sequence[int]) -> Iterator[tuple[Ints, Ints | None]]:
        counts = {block: self._counts(block) for block in {number // LANES for number in numbers}}
        cells = np.arange(math.prod(self.shape))
        return ((cells, counts[number // LANES][:, number % LANES]) for number in numbers)

    def _is_dense(self, dtype: Any) -> bool:
        return True

    def _tabulate(self, block: int, unit: int, table: Ints) -> None:
        table[:] = self._counts(block) * unit


def _from_first(expected: Floats, first: int) -> Floats:
    return np.insert(expected[:, first:], 0, expected[:, :first].sum(axis=1), axis=1)


class MultinomialCounts(_CountedHistories):
    """With each period's total, or else each area's, where the history goes by them; or with the study's."""

    def __init__(self, history: History, key: int, first: int = 0, by_time: bool = False) -> None:
        super().__init__(history, key, first, by_time)
        expected = _from_first(history.expected, first)
        groups: list[tuple[Any, float]] = [(np.s_[:, :], history.total)]
        if history.by_period:
            groups = [(np.s_[:, at], total) for at, total in enumerate(history.totals[first:], 1)]
        elif history.by_area:
            groups = [(np.s_[at, :], total) for at, total in enumerate(history.study.cases)]
        keys = np.random.default_rng(key).integers(2**63, size=len(groups)).tolist()
        self._groups = [
            (cells, MultinomialMaps(expected[cells].ravel(), int(total), own_key, len(groups)))
            for (cells, total), own_key in zip(groups, keys)
            if total
        ]
        self._drawn_shape = (*expected.shape, LANES)

    def _draw(self, block: int) -> Ints:
        counts = np.zeros(self._drawn_shape, np.int64)
        for cells, maps in self._groups:
            counts[cells] = maps.blocks(block, 1).reshape(counts[cells].shape)
        return counts


class ShuffledCounts(_CountedHistories):
    """The tables that a shuffle of dates within each stratum would give (Patefield 1981)."""

    def __init__(self, history: History, cases: CaseList, key: int, first: int, by_time: bool) -> None:
        super().__init__(history, key, first, by_time)
        areas, periods = history.cases.shape
        period = np.maximum(cases.period + 1 - first, 0)
        self._drawn_shape = areas, periods + 1 - first, LANES
        self._margins = [
            (np.bincount(cases.area[start:stop]), np.bincount(period[start:stop]))
            for start, stop in zip(cases.start, cases.start[1:])
            if stop > start
        ]

    def _draw(self, block: int) -> Ints:
        from scipy.stats import random_table  # slow to import, and seldom needed

        generator = np.random.default_rng([self._key, block])
        counts = np.zeros(self._drawn_shape, np.int64)
        for by_area, by_period in self._margins:
            areas = np.flatnonzero(by_area)
            periods = np.flatnonzero(by_period)
            if min(len(areas), len(periods)) == 1:  # no shuffle can change it
                counts[np.ix_(areas, periods)] += np.minimum.outer(by_area[areas], by_period[periods])[
                    ..., None
                ]
                continue
            tables = random_table(by_area[areas], by_period[periods])
            drawn = tables.rvs(LANES, method="patefield", random_state=generator)
            counts[np.ix_(areas, periods)] += np.moveaxis(drawn, 0, -1)
        return counts
