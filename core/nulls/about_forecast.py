"""Independent, negative binomial counts about a forecast from the past."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..history import History
from ..kernels.simd import LANES
from .cells import cells_from

_SMALL_MEAN = 10.0
_LEAST_EXCESS = 1e-6
# With fewer cells, or more clumps in one, it is as quick to draw each cell's count.
_MANY_CELLS = 1000
_FEW_CLUMPS = 0.5


def _drawn(generator: Any, cells: Ints, means: Floats, excess: Floats) -> tuple[Ints, Ints]:
    """Returns places, as cell × LANES + lane, and counts above 0 there. A place may come several times.

    `excess` is the variance over the mean, less 1. Such a count is a Poisson number of logarithmic clumps.
    """
    means = means[cells]
    excess = excess[cells]
    clumps = means / excess * np.log1p(excess)
    is_sparse = (clumps < _FEW_CLUMPS) & (len(cells) > _MANY_CELLS)
    sparse = np.repeat(np.flatnonzero(is_sparse), generator.poisson(LANES * clumps[is_sparse]))
    places = cells[sparse] * LANES + generator.integers(LANES, size=len(sparse))
    counts = generator.logseries(excess[sparse] / (1 + excess[sparse]))
    full = np.flatnonzero(~is_sparse)
    table = generator.negative_binomial(
        means[full] / excess[full], 1 / (1 + excess[full]), (LANES, len(full))
    )
    lane, column = np.nonzero(table)
    return np.append(places, cells[full[column]] * LANES + lane), np.append(counts, table[lane, column])


class ForecastCounts:
    """Of the `cells` that expect anything, from the period `first` on.

    In a small cell the sizes of the batches decide the tail, and the variance does not. So its cases come in
    reports of those sizes, which vary enough to reach the variance.
    """

    def __init__(self, history: History, key: int, first: int) -> None:
        self.cells = cells_from(history.expected > 0, first)
        self.means = history.expected.ravel()[self.cells]
        self.inflations = np.ravel(history.inflations)[self.cells]  # type: ignore[arg-type]
        self._key = key
        self._sizes = sizes = history.batch_sizes
        self._reports = self.means
        self._excess = self.inflations - 1
        if sizes is not None:
            numbers = np.arange(len(sizes))
            mean_size = sizes @ numbers
            spare = np.maximum((self.inflations - sizes @ numbers**2 / mean_size) / mean_size, _LEAST_EXCESS)
            self._reports = np.where(self.means <= _SMALL_MEAN, self.means / mean_size, self.means)
            self._excess = np.where(self.means <= _SMALL_MEAN, spare, self._excess)

    def entries(self, block: int) -> tuple[Ints, Ints]:
        """Returns a block's places, as cell × LANES + lane, and cases there. A place may recur."""
        generator = np.random.default_rng([self._key, block])
        draw = partial(_drawn, generator, means=self._reports, excess=self._excess)
        if self._sizes is None:
            return draw(np.arange(len(self.cells)))
        reports = np.repeat(*draw(np.flatnonzero(self.means <= _SMALL_MEAN)))
        cases = generator.choice(len(self._sizes), len(reports), p=self._sizes)
        places, counts = draw(np.flatnonzero(self.means > _SMALL_MEAN))
        return np.append(reports, places), np.append(cases, counts)

    def table(self, block: int) -> Floats:
        """Returns a block of histories as [cell, lane]."""
        places, cases = self.entries(block)
        return np.bincount(places, cases, len(self.cells) * LANES).reshape(-1, LANES)
