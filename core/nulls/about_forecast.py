"""Independent, negative binomial counts about a forecast from the past."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..history import History
from ..kernels.simd import LANES
from .cells import cells_from

_SMALL_MEAN = 10.0
_LEAST_EXCESS = 1e-6
_FEW_CLUMPS = 0.5  # in a cell; with more, it is quicker to draw each cell's count


def _drawn(generator: Any, means: Floats, excess: Floats) -> tuple[Ints, Ints]:
    """Returns counts above 0, and their places as cell × LANES + lane. A place may have several.

    `excess` is the variance over the mean, less 1. Such a count is a Poisson number of logarithmic clumps.
    """
    clumps = means / excess * np.log1p(excess)
    sparse = np.flatnonzero(clumps < _FEW_CLUMPS)
    cell = np.repeat(sparse, generator.poisson(LANES * clumps[sparse]))
    places = cell * LANES + generator.integers(LANES, size=len(cell))
    counts = generator.logseries(excess[cell] / (1 + excess[cell]))
    full = np.flatnonzero(clumps >= _FEW_CLUMPS)
    sizes = means[full, None] / excess[full, None]
    table = generator.negative_binomial(sizes, 1 / (1 + excess[full, None]), (len(full), LANES))
    row, lane = np.nonzero(table)
    return np.append(places, full[row] * LANES + lane), np.append(counts, table[row, lane])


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

    def _entries(self, block: int) -> tuple[Ints, Ints]:
        generator = np.random.default_rng([self._key, block])
        places, counts = _drawn(generator, self._reports, self._excess)
        if self._sizes is None:
            return places, counts
        is_small = self.means[places // LANES] <= _SMALL_MEAN
        reports = np.repeat(places[is_small], counts[is_small])
        cases = generator.choice(len(self._sizes), len(reports), p=self._sizes)
        return np.append(reports, places[~is_small]), np.append(cases, counts[~is_small])

    def table(self, block: int) -> Floats:
        """Returns a block of histories as [cell, lane]."""
        places, cases = self._entries(block)
        return np.bincount(places, cases, len(self.cells) * LANES).reshape(-1, LANES)

    def held(self, block: int) -> tuple[Ints, Ints, Floats]:
        """Returns the same block's cells with cases: each one's position in `cells`, lane and cases."""
        places, cases = self._entries(block)
        distinct, place = np.unique(places, return_inverse=True)
        return distinct // LANES, distinct % LANES, np.bincount(place, cases, len(distinct)).astype(float)
