"""Runs of periods, as the windows of a study whose areas are its periods."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.windows.growth import Windows
from ..results import Window
from .base import Family, Limits
from .windows import remeasured


class RunsOfPeriods(Family):
    """Each grows backward from its last period, which is its centre. In a `cycle` it can pass the start."""

    is_on_map = False

    def __init__(self, periods: int, shortest: int, longest: int, end_today: bool, cycle: bool) -> None:
        self.areas = periods
        self._shortest = shortest
        self._longest = longest
        self._end_today = end_today
        self._cycle = cycle

    @cached_property
    def first_areas(self) -> Ints:
        return np.arange(self.areas - 1 if self._end_today else 0, self.areas)

    def windows(
        self, centres: Iterable[int], measure: Floats, limits: Limits, barred: Bools | None = None
    ) -> Windows:
        """No cap holds but that on their length."""
        last = self.first_areas[np.array(centres)]
        lengths = np.minimum(self.areas if self._cycle else last + 1, np.full(len(last), self._longest))
        lengths = np.where(lengths >= self._shortest, np.minimum(lengths, limits.areas), 0)
        start = np.concatenate([[0], np.cumsum(lengths)])
        back = np.arange(start[-1]) - np.repeat(start[:-1], lengths)
        periods = ((np.repeat(last, lengths) - back) % self.areas).astype(np.uint32)
        return remeasured(Windows(start, periods, np.where(back + 1 < self._shortest, -1.0, 0.0)), measure)

    def window(self, centre: int, members: Ints) -> Window:
        return Window(int(self.first_areas[centre]), 0.0)
