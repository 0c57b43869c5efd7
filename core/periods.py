"""A study's time axis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import defaults
from .arrays import Ints
from .errors import InputError, require_choice

DAY = np.timedelta64(1, "D")
_MONTH = np.timedelta64(1, "M")
MEAN_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}


def shifted(day: Any, unit: str, steps: Any) -> Any:
    """So many units later. A month that lacks the day gives the first of the next."""
    if unit in ("day", "week"):
        return day + steps * int(MEAN_DAYS[unit]) * DAY
    month = day.astype("M8[M]")
    target = month + steps * (12 if unit == "year" else 1) * _MONTH
    return np.minimum(target.astype("M8[D]") + (day - month), (target + _MONTH).astype("M8[D]"))


class Span(NamedTuple):
    """The periods from `start` to the one before `stop`."""

    start: int
    stop: int


@dataclass(frozen=True)
class Periods:
    """Period t runs from `edges[t]` to the day before `edges[t + 1]`."""

    edges: Any
    unit: str

    @classmethod
    def counted_back(cls, start: Any, end: Any, unit: str) -> Periods:
        """From the last day, so that only the first period can be short."""
        require_choice("TIME_UNIT", unit, defaults.TIME_UNITS)
        if end < start:
            raise InputError(f"START, {start}, is after END, {end}. Correct one of them.")
        edges = shifted(end + DAY, unit, np.arange(-int((end - start) / DAY / MEAN_DAYS[unit]) - 2, 1))
        return cls(np.append(start, edges[edges > start]), unit)

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def days(self) -> Ints:
        return np.diff(self.edges).astype(np.int64)

    def of(self, days: Any) -> Ints:
        return np.searchsorted(self.edges, days, side="right") - 1

    def dates(self, start: int = 0, stop: int = -1) -> tuple[Any, Any]:
        """The first and the last day of these periods."""
        return self.edges[start], self.edges[stop] - DAY
