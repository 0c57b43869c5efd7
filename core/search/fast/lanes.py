"""The best window of each of many maps, 64 at a time. Their counts are whole, and have one total."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...kernels import simd
from ...kernels.likelihood import Likelihood
from ...kernels.simd import LANES
from ...kernels.windows import window_scan
from ...kernels.windows.growth import Windows
from ...kernels.windows.margins import Margins, margins
from ...kernels.windows.window_scan import Best, Placement

BINS = 96
# By Hoeffding's bound a null window strays 16,000 from its expectation with a chance under 1e-44 here.
_NARROW_CASES = 5_000_000
NARROW_MARGIN = 16_000
WIDE_MARGIN = 10**9
NARROW = (np.int16, NARROW_MARGIN)
WIDE = (np.int32, WIDE_MARGIN)
_UNDER_FLOOR = 3  # of a block's maps
_BLOCKS_FOR_FLOOR = 6


def lane_type(cases: float) -> tuple[Any, int]:
    """For null maps with this total, and the widest margin that it can hold."""
    return NARROW if cases <= _NARROW_CASES else WIDE


def margin_edges(largest: float) -> Floats:
    return largest * np.linspace(0, 1, BINS + 1) ** 3


@lru_cache(256)
def margins_up_to(model: Likelihood, largest: float, ceiling: int) -> Margins:
    """Kept, since they take longer than a small scan."""
    return margins(model, margin_edges(largest), ceiling)


def in_lanes(maps: Any, dtype: Any) -> Ints:
    """From [area, map] to [block, area, lane]. The last map fills the spare lanes."""
    counts = simd.aligned((-(-maps.shape[1] // LANES), len(maps)), dtype)
    for at, block in enumerate(counts):
        some = maps[:, at * LANES : (at + 1) * LANES].astype(float if dtype is float else np.int64)
        block[:, : some.shape[1]] = some
        block[:, some.shape[1] :] = some[:, -1:]
    return counts


class Placed(NamedTuple):
    weight: float
    windows: Windows
    placement: Placement


class LaneScan:
    def __init__(self, model: Likelihood, max_measure: float, lanes: tuple[Any, int]) -> None:
        largest = min(max_measure, model.measure)
        self._model = model
        self.dtype = lanes[0]
        self._edges = margin_edges(largest)
        self._margins = margins_up_to(model, largest, lanes[1])
        self._floor = 0.0

    def place(self, weight: float, windows: Windows, origin: int) -> Placed:
        return Placed(weight, windows, window_scan.place(windows, self._model.rate, self._edges, origin))

    def raise_best(self, slab: Iterable[Placed], counts: Ints, best: Best) -> None:
        scratch = simd.aligned((2 * BINS + window_scan.SPARE_ROWS,), self.dtype)
        for weight, windows, placement in slab:
            window_scan.scan_blocks(
                windows, placement, self._model, self._margins, weight, counts, best, scratch
            )

    def find_best(self, every: Sequence[Placed], counts: Ints, best: Best) -> None:
        """As `raise_best` from nothing, where these are all the windows.

        Much of the time goes on early records that do not last. So the maps start from a floor that most of
        them pass, and the others are scanned again. The floor changes no result.
        """
        floor = self._floor if len(counts) >= _BLOCKS_FOR_FLOOR else 0.0
        best.statistic[:] = floor
        self.raise_best(every, counts, best)
        blocks, lanes = np.nonzero(best.size == 0)
        if floor and len(blocks):
            again = window_scan.no_best(-(-len(blocks) // LANES))
            self.raise_best(every, in_lanes(counts[blocks, :, lanes].T, self.dtype), again)
            for column, found in zip(best, again):
                column[blocks, lanes] = found.ravel()[: len(blocks)]
        self._floor = 0.999 * float(np.quantile(best.statistic, _UNDER_FLOOR / LANES))
