"""Which areas lie in the strongest clusters of a window scan, on many maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats
from ...kernels import simd
from ...kernels.likelihood import Likelihood
from ...kernels.simd import LANES
from ...kernels.windows import contenders, leaders
from ...kernels.windows.growth import Windows
from ...kernels.windows.leaders import Centres, Claims


class WindowPiece(NamedTuple):
    """Windows of one shape, whose LLRs count `weight` times. The circles come first."""

    weight: float
    centres: range
    windows: Windows


class Leaders:
    """By SaTScan's rule; or, given the `critical` statistic, by the complete rule."""

    def __init__(self, parts: Sequence[WindowPiece], model: Likelihood, critical: float | None) -> None:
        self._parts = parts
        self._model = model
        self._critical = critical
        self._areas = np.concatenate([part.windows.area for part in parts])
        self._offsets = np.cumsum([0, *(len(part.windows.area) for part in parts)])

    def _refresh(self, best: Centres, counts: Floats, rows: Floats) -> None:
        seen = 0
        for (weight, centres, windows), offset in zip(self._parts, self._offsets):
            own = Centres(*(column[centres.start : centres.stop] for column in best))
            leaders.raise_centres(windows, offset, weight, self._model, counts, own, seen < len(counts), rows)
            seen += len(centres)

    def __call__(self, maps: Floats, wanted: int) -> Bools:
        """[map, area], for at most LANES maps[area, map]: whether it lies in one of the `wanted` best."""
        areas, lanes = maps.shape
        counts = simd.aligned((areas,), float)
        rows = simd.aligned((leaders.ROWS,), float)
        counts[:, :lanes] = maps
        rows[contenders.TOTAL] = counts.sum(axis=0)
        rows[contenders.RATE] = rows[contenders.TOTAL] / self._model.measure
        stale = np.full(areas, 2**lanes - 1, np.uint64).view(np.int64)
        first, size = np.zeros((2, areas, LANES), np.int64)
        best = Centres(np.zeros((areas, LANES)), first, size, stale)
        claims = Claims(
            counts, np.zeros((lanes, areas), np.int32), np.zeros((lanes, areas)), np.zeros(lanes, np.int64)
        )
        self._refresh(best, counts, rows)
        leaders.take_apart(self._areas, best, lanes, self._critical or 0.0, claims)
        while self._critical is not None and rows[leaders.FLOOR, :lanes].min() < np.inf:
            leaders.take_outside(self._areas, best, wanted, claims, rows[leaders.FLOOR])
            self._refresh(best, counts, rows)
        # Rounded, so that tied clusters keep their order.
        statistics = claims.statistic[:, : claims.taken.max()].astype(np.float32)
        is_leader = np.zeros((lanes, statistics.shape[1] + 1), bool)
        np.put_along_axis(is_leader, np.argsort(-statistics, kind="stable")[:, :wanted] + 1, True, axis=1)
        return np.take_along_axis(is_leader, claims.rank, axis=1)
