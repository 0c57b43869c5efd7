"""Random maps of counts with a fixed total, drawn in blocks for the vector paths."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..kernels import draws
from ..kernels.simd import LANES

_LARGEST_TABLES = 1 << draws.ALIAS_BITS  # cells; beyond that, numpy's generators take over


def _shortfall(areas: int, spread: float) -> float:
    """How far under the total to aim: balances maps drawn again against cases placed singly."""

    def cost(z: float) -> float:
        accepted = (1 + math.erf(z / math.sqrt(2))) / 2
        return areas / accepted + spread * (z + math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / accepted)

    return spread * min((step / 4 for step in range(13)), key=cost)


def count_tables(means: Floats, people: Floats | None = None, among: int = 1) -> draws.Tables | None:
    """Of each area's Poisson count, or its binomial one among `people`.

    None if they would be too large, where they are one `among` so many that are kept at once.
    """
    # Nine deviations and a few counts leave out less than a double can resolve.
    reach = 9 * np.sqrt(means)
    lowest = np.maximum(means - reach, 0).astype(np.int64)
    highest = np.where(means > 0, np.minimum(means + reach + 12, np.inf if people is None else people), 0)
    start = np.cumsum([0, *(highest.astype(np.int64) - lowest + 1), len(means)])
    if start[-1] > _LARGEST_TABLES / among:
        return None
    cells = np.empty(start[-1], np.uint64)
    tables = draws.Tables(start, lowest, cells, np.empty(0) if people is None else people)
    draws.fill_count_tables(tables, means)
    return tables


def _alias_tables(measure: Floats, total: int, is_finite: bool, among: int) -> draws.Tables | None:
    share = total / measure.sum() if is_finite else 0.0
    aim = max(total - _shortfall(len(measure), math.sqrt(total * (1 - share))), total / 4)
    tables = count_tables(measure * (aim / measure.sum()), measure if is_finite else None, among)
    if tables is not None:
        draws.fill_alias(measure, tables.cells[tables.start[-2] :])
    return tables


class FixedTotalMaps(ABC):
    """`total` cases in proportion to `measure`. Where it `is_finite`, no area gets more than its measure."""

    def __init__(self, measure: Floats, total: int, key: int, is_finite: bool, among: int = 1) -> None:
        self._measure = measure
        self._total = total
        self._key = key
        self._tables = _alias_tables(measure, total, is_finite, among)

    @abstractmethod
    def _numpy_block(self, generator: Any) -> Ints:
        """[lane, area], where the tables would be too large."""

    def blocks(self, first: int, count: int) -> Ints:
        """[block, area, lane]: LANES maps in each block."""
        out = np.empty((count, len(self._measure), LANES), np.int64)
        self.fill(first, out)
        return out

    def fill(self, first: int, out: Ints) -> None:
        """As `blocks`. Counts too large for the type of `out` wrap around."""
        if self._tables is not None:
            draws.draw_blocks(self._tables, self._total, self._key, first, out)
        else:
            for block in range(len(out)):
                out[block] = self._numpy_block(np.random.default_rng([self._key, first + block])).T

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map] for a run of consecutive map numbers."""
        first, offset = divmod(numbers[0], LANES)
        blocks = self.blocks(first, -(-(offset + len(numbers)) // LANES))
        side_by_side = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1)
        return side_by_side[:, offset : offset + len(numbers)].astype(float)
