"""The averaged scan's bands and blots, as windows."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.links import Links
from ..kernels.windows.growth import Windows
from ..study import AreaMap
from .base import Family, Limits
from .chains import BANDS, RandomChains

_EACH = 48  # chains from an area
_LONGEST = 16


class Bands(Family):
    """RandomChains of neighbours that keep roughly to one bearing. They are the same on every run."""

    def __init__(self, areas: AreaMap, links: Links) -> None:
        self.areas = len(areas)
        self._chains = RandomChains(areas, links)

    @cached_property
    def first_areas(self) -> Ints:
        return np.repeat(np.arange(self.areas), _EACH)

    def windows(
        self, centres: Iterable[int], measure: Floats, limits: Limits, barred: Bools | None = None
    ) -> Windows:
        length = min(limits.areas, _LONGEST)
        return self._chains.windows(BANDS, np.array(centres), _EACH, length, measure, limits.measure)

    def window(self, centre: int, members: Ints) -> None:
        """It has no shape but its areas."""

    def width(self, measure: Floats, limits: Limits) -> int:
        return min(limits.areas, _LONGEST)

    def keys_per_centre(self, width: int) -> int:
        return _LONGEST
