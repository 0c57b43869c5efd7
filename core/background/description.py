"""What is expected without a cluster."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Floats
from ..history import Data, History, first_set
from .fitter import scaled_to
from .loglinear import percent_a_year


@dataclass(frozen=True)
class Background:
    """The expected cases, what they allow for, and the totals that the null maps keep."""

    expected: Floats
    basis: (
        str  # what they follow: "population", "given", "person-time", "individuals", "margins" or "forecast"
    )
    keeps: tuple[str, ...]  # of "total", "areas" and "periods"
    adjusted_for: tuple[str, ...] = ()
    yearly_trend: float | None = None  # in percent

    @classmethod
    def of(cls, data: Data) -> Background:
        """Returns that of a study or a history. Several data sets are each fitted as the first is."""
        one = first_set(data)
        if not isinstance(one, History):
            basis = "population" if one.measure is one.population else "given"
            is_of_people = one.individuals is not None or one.probability_model.has_controls
            basis = "individuals" if is_of_people and basis == "given" else basis
            return cls(data.expected, basis, () if one.external else ("total",))
        basis = one.probability_model.basis
        margins = {"areas": one.by_area or basis == "margins", "periods": one.by_period or basis == "margins"}
        keeps = (
            ()
            if one.probability_model.has_forecast
            else ("total", *(name for name, is_kept in margins.items() if is_kept))
        )
        trend = None if one.slope is None else percent_a_year(one.slope, one.periods.unit)
        return cls(data.expected, basis, keeps, one.adjusted_for, trend)

    def refitted(self, cases: Floats) -> Floats:
        """Returns the expected cases, scaled in turn to the totals that it keeps of these cases."""
        expected = scaled_to(cases, self.expected, 1) if "areas" in self.keeps else self.expected
        return scaled_to(cases, expected, 0 if "periods" in self.keeps else None)
