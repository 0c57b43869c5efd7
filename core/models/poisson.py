"""The Poisson model (Kulldorff 1997): cases in proportion to a population, or to expected counts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Bools, Floats
from ..errors import InputError, refuse
from ..history import Data, History
from ..inference.baseline import Pattern
from ..inference.intervals import count_interval
from ..inference.rhythm import with_rhythm
from ..inputs.census import Census
from ..inputs.histories import PlacedEvents, census_strata
from ..kernels.likelihood import Likelihood, zone_llr
from ..kernels.scoring import score_of
from ..nulls.base import MapSource
from ..nulls.multinomial import MultinomialHistories, MultinomialMaps
from ..study import Dispersion, Study
from .base import Sides
from .counts import CountModel
from .dated import DatedModel, Wording, overdispersion_of_cells, rounded, with_weekday


class PoissonRule(Sides):
    pass


@score_of(PoissonRule)
def _score(rule: PoissonRule, inside: Floats, whole: Floats) -> float:
    if whole[1] <= 0:
        return 0.0
    likelihood = Likelihood(
        False, rule.high, rule.low, whole[0], whole[1], whole[0] / whole[1], rule.restriction
    )
    return zone_llr(likelihood, inside[0], inside[1])


def _expected_and_people(placed: PlacedEvents, census: Census) -> tuple[Floats, Floats]:
    """Both as [area, period]. Each stratum has one rate, by person-days."""
    events = placed.events
    days = placed.periods.days
    shares = census.shares(placed.periods.edges)
    stratum = census_strata(events, census)
    person_days = census.people.sum(axis=0) @ shares @ days
    refuse(
        "POPULATION_TABLE",
        "has nobody in the stratum of the case",
        events.labels[(person_days[stratum] == 0) & (events.cases > 0)],
        "Correct the table.",
    )
    rates = np.bincount(stratum, events.cases, len(person_days)) / np.maximum(person_days, 1e-300)
    expected = np.einsum("asd,s->ad", census.people, rates) @ shares * days
    return expected, census.people.sum(axis=1) @ shares


def _scaled(expected: Floats, cases: Floats, by_period: bool) -> Floats:
    axis = 0 if by_period else None
    return expected * (cases.sum(axis=axis) / np.maximum(expected.sum(axis=axis), 1e-300))


class Poisson(CountModel, DatedModel):
    name = "poisson"
    reads: tuple[str, ...] = ("counts", "events")
    rule_class = PoissonRule
    has_controls = False
    needs_population = True

    def fixed_total(self, study: Study, key: int) -> MultinomialMaps:
        return MultinomialMaps(study.measure, study.null_total, key)

    def planted(self, study: Study, inside: Bools, relative_risk: float, key: int) -> MapSource:
        return MultinomialMaps(study.measure * np.where(inside, relative_risk, 1.0), study.null_total, key)

    def draw(self, generator: Any, measure: Floats, means: Floats, shape: Any = None) -> Floats:
        return generator.poisson(means, shape).astype(float)

    def variance_over_mean(self, rate: Any) -> float:
        return 1.0

    def can_show_spread(self, measure: Floats) -> Bools:
        return measure > 0

    def at_least(self, cases: Floats, measure: Floats, rate: float) -> Floats:
        return special.gammainc(cases, measure * rate)

    def log_ratios(self, study: Study, cases: Floats, rate: float, other: float) -> Floats:
        return cases * np.log(rate / other) - study.measure * (rate - other)

    def rate_interval(self, cases: Floats, people: Floats) -> tuple[Floats, Floats]:
        low, high = count_interval(cases)
        return low / people, high / people

    def resampled(self, data: Any, generator: Any) -> Any:
        if isinstance(data, Study):
            return super().resampled(data, generator)
        cases = self.draw(generator, data.expected, data.cases)
        return replace(data, cases=cases, expected=_scaled(data.expected, cases, data.by_period))

    def overdispersion(self, data: Data, clusters: Bools, direction: str) -> Dispersion | None:
        if isinstance(data, Study):
            return super().overdispersion(data, clusters, direction)
        return overdispersion_of_cells(data, clusters, direction)

    def check_settings(self, has_population: bool) -> None:
        if not has_population:
            raise InputError(
                "The Poisson model needs POPULATION or POPULATION_TABLE. With cases only, set MODEL to "
                "'permutation'."
            )

    def history(self, placed: PlacedEvents) -> History:
        if placed.census is None:
            raise InputError("The Poisson model needs POPULATION or POPULATION_TABLE.")
        expected, people = _expected_and_people(placed, placed.census)
        refuse(
            "The population",
            "is zero though there are cases",
            placed.areas.named(np.unique(placed.area[expected[placed.area, placed.period] <= 0])),
            "Cases need a population at risk: correct it, or merge those areas with a neighbour.",
        )
        by_period = placed.trend == "periods"
        if by_period:
            expected = _scaled(expected, placed.cases, by_period)
        history = placed.history(self.name, expected, people=people, by_period=by_period)
        # A longer period holds every weekday, or nearly so.
        if placed.weekdays and placed.periods.unit == "day":
            return self.by_weekday(history, np.ones(expected.shape, bool))
        return history

    def pattern(self, history: History) -> Pattern:
        if not history.by_period:
            return Pattern(history.expected, False, False, False)
        # A period with no case expects none, but could have had some.
        usual = history.study.measure[:, None] / history.total
        shares = np.where(history.totals > 0, history.expected / np.maximum(history.totals, 1), usual)
        return Pattern(shares * history.periods.days, False, True, False)

    def by_weekday(self, history: History, calm: Bools) -> History:
        expected = _scaled(
            with_rhythm(history.cases, history.expected, calm), history.cases, history.by_period
        )
        return replace(history, expected=expected, adjusted_for=with_weekday(history.adjusted_for))

    def with_counts(self, history: History, counts: Floats) -> History:
        return replace(history, cases=counts, expected=_scaled(history.expected, counts, history.by_period))

    def in_whole_cases(self, history: History) -> History:
        whole = self.with_counts(history, np.ascontiguousarray(rounded(history.cases.T).T))
        return replace(whole, damping=None)

    def null_histories(
        self, history: History, key: int, first: int = 0, by_time: bool = False
    ) -> MultinomialHistories:
        return MultinomialHistories(history, key, first, by_time)

    def without(self, history: History, removed: Bools) -> History:
        cases = history.cases * ~removed
        expected = _scaled(history.expected * ~removed, cases, history.by_period)
        return replace(history, cases=cases, expected=expected, removed=removed)

    def wording(self, history: History) -> Wording:
        expected = "Under the Poisson model, expected cases were proportional to person-time"
        if history.by_period:
            return Wording(
                f"{expected} and scaled to each period's cases", "with each period's total held fixed"
            )
        return Wording(expected, "with the total of cases held fixed")


MODEL = Poisson()
