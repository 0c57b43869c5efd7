"""Data-driven inference: a cluster is compared with null clusters of its own size."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .montecarlo import Ranks


@dataclass(frozen=True)
class Band:
    """The null maps whose best cluster has from `low` to `high` areas; `exact` had just the size asked."""

    low: int
    high: int
    exact: int
    ranks: Ranks

    @property
    def matches(self) -> int:
        return len(self.ranks.values)


class BySize:
    def __init__(self, sizes: Ints, statistics: Floats, min_matches: int) -> None:
        order = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]
        self.sizes = sizes[order]
        self._statistics = statistics[order]
        self.min_matches = min_matches
        self.replicates = len(sizes)
        self._distinct, self._times = np.unique(self.sizes, return_counts=True)

    def band(self, size: int) -> Band:
        """The narrowest band, even about `size`, with enough matches; or all there are."""
        gaps = np.abs(self._distinct - size)
        order = np.argsort(gaps)
        enough = np.searchsorted(np.cumsum(self._times[order]), self.min_matches)
        width = int(gaps[order[min(int(enough), len(order) - 1)]]) if len(order) else 0
        start, stop = np.searchsorted(self.sizes, [size - width, size + width + 1])
        exact = int(self._times[gaps == 0].sum())
        return Band(max(size - width, 1), size + width, exact, Ranks(self._statistics[start:stop]))

    def replicates_for_exact_match(self, size: int) -> int:
        """An estimate, from how often this size (or failing that, its band) came up."""
        band = self.band(size)
        per_size = band.exact if band.exact >= 5 else max(band.matches, 1) / (band.high - band.low + 1)
        return math.ceil(self.min_matches * self.replicates / per_size)
