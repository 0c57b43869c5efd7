"""What a rate is given for: so many people, and what time."""

from __future__ import annotations

from typing import NamedTuple

from .. import defaults
from ..figures import number
from ..inference.rates import Rate


class Basis(NamedTuple):
    people: float = defaults.PER
    years: float | None = None  # that the cases cover
    dates: str = ""

    @property
    def factor(self) -> float:
        return self.people / (self.years or 1)

    @property
    def short(self) -> str:
        """For a column or a legend."""
        return f"per {number(self.people)} {'a year' if self.years else 'in the period'}"

    @property
    def in_full(self) -> str:
        when = "a year" if self.years else self.dates or "over the whole period of the cases"
        return f"per {number(self.people)} {when}"

    def yearly(self, rate: Rate) -> Rate:
        """Unchanged where the years are unknown."""
        return Rate(*(value / (self.years or 1) for value in rate))
