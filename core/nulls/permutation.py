"""Shuffles: of dates among cases, or of values among individuals. Everyone keeps their place."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..history import CaseList, History
from ..kernels.spacetime import null_cells
from .histories import NullHistories


class ShuffledDates(NullHistories):
    """Within each stratum."""

    def __init__(self, history: History, cases: CaseList, key: int, first: int, by_time: bool) -> None:
        super().__init__(history, key, first, by_time)
        late = cases.period >= first
        date_start = np.concatenate([[0], np.cumsum(late, dtype=np.int64)])[cases.start]
        places = (cases.area * self._area_step).astype(np.uint32)
        dates = ((cases.period[late] - first) * self._period_step).astype(np.uint32)
        self._shuffle = null_cells.Shuffle(cases.start, places, date_start, dates)

    def cells(self, number: int) -> Ints:
        return null_cells.draw_shuffled(self._shuffle, self._key, number)


class ShuffledValues:
    """`terms[individual, column]` are summed by each individual's `area`."""

    def __init__(self, area: Ints, areas: int, terms: Floats, key: int) -> None:
        count = len(area)
        self._adding = sparse.csr_matrix((np.ones(count), (area, np.arange(count))), (areas, count))
        self._terms = terms
        self._key = key

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, column, map]"""
        generators = (np.random.default_rng([self._key, number]) for number in numbers)
        return np.stack(
            [self._adding @ generator.permutation(self._terms) for generator in generators], axis=-1
        )
