"""All the windows of some families on one study, built a piece at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..executors import split
from ..kernels.windows.growth import Windows
from ..study import Study
from .base import Family, Limits
from .cache import WindowCache
from .windows import remeasured

_KEYS_PER_SLAB = 40_000_000  # bounds the windows held at once


class Piece(NamedTuple):
    family: int
    centres: range


class WindowSet:
    """The caps go by the plain counts, and the windows measure the weighted ones.

    `slabs` are runs of `pieces` that fit in memory together. With one slab, it `holds_all` once built.
    """

    def __init__(
        self, study: Study, families: Sequence[Family], limits: Limits, size_factors: Floats | None = None
    ) -> None:
        self._study = study
        self._sizes = study.plain.measure if size_factors is None else study.plain.measure * size_factors
        self._limits = limits
        self.families = families
        widths = [family.width(self._sizes, limits) for family in families]
        self._batches = [family.batches(width) for family, width in zip(families, widths)]
        self.pieces = [Piece(at, centres) for at, batches in enumerate(self._batches) for centres in batches]
        keys = families[0].keys_per_centre(widths[0]) * len(families[0]) // len(self._batches[0])
        self.slabs = split(len(self.pieces), max(_KEYS_PER_SLAB // max(keys, 1), 1))
        self.holds_all = len(self.slabs) == 1
        self.cache = WindowCache(_KEYS_PER_SLAB)

    def _built(self, family: int, centres: Iterable[int], barred: Bools | None = None) -> Windows:
        windows = self.families[family].windows(centres, self._sizes, self._limits, barred)
        return windows if self._sizes is self._study.measure else remeasured(windows, self._study.measure)

    def of(self, piece: Piece) -> Windows:
        if not self.holds_all:
            return self._built(*piece)
        return self.cache.get(piece, lambda: self._built(*piece), lambda windows: len(windows.area))

    def _piece_of(self, family: int, centre: int) -> Piece:
        batches = self._batches[family]
        return Piece(family, batches[centre // len(batches[0])])

    def around(self, family: int, centres: Ints, barred: Bools) -> Iterator[tuple[Windows, Ints]]:
        """Windows, and the rows in them of these rising centres. They may stop short of a barred area."""
        if not self.holds_all:
            yield self._built(family, centres, barred), np.arange(len(centres))
            return
        while len(centres):
            piece = self._piece_of(family, centres[0])
            count = np.searchsorted(centres, piece.centres.stop)
            yield self.of(piece), centres[:count] - piece.centres.start
            centres = centres[count:]

    def members(self, family: int, centre: int, size: int) -> Ints:
        if not self.holds_all:
            return self.families[family].members(centre, size)
        piece = self._piece_of(family, centre)
        windows = self.of(piece)
        return windows.area[windows.start[centre - piece.centres.start] :][:size].astype(np.int64)
