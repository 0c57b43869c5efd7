"""Tells when a signal that is known has grown enough to need another look."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import counted
from ..periods import DAY

_TIMES = 2
_MORE_AREAS = 3
_MORE_CASES = 10


class Size(NamedTuple):
    areas: int
    cases: float
    daily_cases: float

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> Size:
        days = (np.datetime64(fields["date_to"]) - np.datetime64(fields["date_from"])) // DAY + 1
        return cls(fields["n_areas"], fields["observed"], fields["observed"] / max(int(days), 1))

    def is_wider_than(self, other: Size) -> bool:
        return self.areas >= max(_TIMES * other.areas, other.areas + _MORE_AREAS)

    def is_busier_than(self, other: Size) -> bool:
        return self.daily_cases >= _TIMES * other.daily_cases and self.cases >= other.cases + _MORE_CASES


def describe_growth(size: Size, earlier: Sequence[Size]) -> str:
    """Returns how a signal has grown since it was new or last grew; or nothing. `earlier` are in order."""
    if not earlier:
        return ""
    known = earlier[0]
    for each in earlier[1:]:
        if each.is_wider_than(known) or each.is_busier_than(known):
            busiest = each if each.daily_cases > known.daily_cases else known
            known = busiest._replace(areas=max(each.areas, known.areas))
    sentences = []
    if size.is_wider_than(known):
        sentences.append(f"It has grown from {counted(known.areas, 'area')} to {size.areas:,}.")
    if size.is_busier_than(known):
        sentences.append(f"Its cases now come {size.daily_cases / known.daily_cases:.1f} times as fast.")
    return " ".join(sentences)
