"""What a rate is given for: so many people, and what time."""

from __future__ import annotations

from typing import NamedTuple

from .. import defaults
from ..messages import say


class Basis(NamedTuple):
    people: float = defaults.PER
    years: float | None = None  # that the cases cover
    first: str | None = None  # of their days
    last: str | None = None

    @property
    def factor(self) -> float:
        return self.people / (self.years or 1)

    @property
    def short(self) -> str:
        """For a column or a legend."""
        return say("per {people} a year" if self.years else "per {people} in the period", people=self.people)

    @property
    def in_full(self) -> str:
        if self.years:
            return self.short
        if self.first and self.last:
            return say(
                "per {people} from {first} to {last}", people=self.people, first=self.first, last=self.last
            )
        return say("per {people} over the whole period of the cases", people=self.people)
