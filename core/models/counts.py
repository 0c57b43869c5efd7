"""What the models of counted cases share."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..background.dispersion import overdispersion_outside, weighted_study
from ..background.weighted_history import weighted_history
from ..history import Data
from ..inference.adjusted_risk import Contrast
from ..kernels.ceilings import screen_counts
from ..kernels.likelihood import Likelihood, zone_llr
from ..kernels.scoring import Lanes, score_of, screen_of
from ..nulls.base import MapSource
from ..nulls.cells import CellMaps, GroupsOfCounts
from ..nulls.fixed_total import FixedTotalMaps
from ..nulls.independent import IndependentMaps
from ..nulls.overdispersed import OverdispersedMaps
from ..results import Zone, relative_risk
from ..study import AreaMap, Dispersion, Study
from .base import Effect, Model, Sides


class CountRule(Sides):
    pass


@score_of(CountRule)
def _score(rule: CountRule, inside: Floats, whole: Floats) -> float:
    if whole[1] <= 0:
        return 0.0
    rate = whole[0] / whole[1]
    likelihood = Likelihood(
        rule.has_controls, rule.high, rule.low, whole[0], whole[1], rate, rule.restriction
    )
    return zone_llr(likelihood, inside[0], inside[1])


@screen_of(CountRule)
def screen_of_counts(rule: Sides, lanes: Lanes) -> bool:
    return screen_counts(lanes, rule.has_controls, rule.high, rule.low)


class CountModel(Model):
    """Its columns are the cases and the measure. A `rate` is cases over measure."""

    rule_class = CountRule
    has_bound = True

    def observations(self, data: Data) -> Floats:
        return data.cases

    def columns(self, data: Data, observations: Floats) -> Floats:
        return np.stack([observations, data.measure], axis=-1)

    def null(self, data: Data, key: int, first: int = 0) -> MapSource:
        if not isinstance(data, Study):
            return super().null(data, key)
        if data.damping:
            return OverdispersedMaps([data.damping], key)
        if data.external:
            return IndependentMaps(data.expected, key)
        return self.fixed_total(data, key)

    def null_cells(self, data: Any, key: int, first: int = 0) -> CellMaps:
        source = (self.fixed_total(data, key), np.arange(len(data)))
        return GroupsOfCounts(np.flatnonzero(data.measure), data.cases.shape, [source])

    def effect(self, data: Data, zone: Zone) -> Effect:
        cases = zone.by_member(data.cases)
        expected = zone.by_member(data.expected)
        observed = float(cases.sum())
        due = float(expected.sum())
        risk = relative_risk(observed, due, data.cases_compared_with(zone))
        return Effect(observed, due, risk, cases - expected, {})

    def contrast(self, data: Data, zone: Zone) -> Contrast:
        total = data.cases_compared_with(zone)
        cases = data.cases[zone.cells].sum()
        expected = data.expected[zone.cells].sum()
        sides = np.array([1.0, -1.0])
        return Contrast(
            np.array([cases, total - cases]), np.array([expected, total - expected]), sides, sides
        )

    def llr(self, data: Data, zone: Zone) -> float:
        total = data.cases_compared_with(zone)
        measure = data.measure_compared_with(zone)
        if total <= 0:
            return 0.0
        likelihood = Likelihood(self.has_controls, True, True, total, measure, total / measure)
        cases = float(data.cases[zone.cells].sum())
        inside = float(data.measure[zone.cells].sum())
        return math.copysign(zone_llr(likelihood, cases, inside), cases - inside * likelihood.rate)

    def resampled(self, data: Study, generator: Any) -> Study:
        cases = self.draw(generator, data.plain.measure, data.plain.cases)
        if not data.damping:
            return data.with_cases(cases)
        weighting = replace(data.damping, plain=data.plain.with_cases(cases))
        return replace(data, cases=cases * weighting.factors, damping=weighting)

    def weighted(self, data: Data, direction: str, first: int) -> Data:
        return weighted_study(data, direction) if isinstance(data, Study) else weighted_history(data, first)

    def overdispersion(self, data: Study, clusters: Bools, direction: str) -> Dispersion | None:
        return overdispersion_outside(data, clusters, direction)

    def check(
        self, columns: Mapping[str, Floats], subjects: Mapping[str, str], areas: AreaMap, total: float | None
    ) -> None:
        """Raises on "cases", "population" or "expected" that it cannot take, or on a `total` to simulate."""

    @abstractmethod
    def fixed_total(self, study: Study, key: int) -> FixedTotalMaps:
        """Null maps with the study's total."""

    @abstractmethod
    def planted(self, study: Study, inside: Bools, relative_risk: float, key: int) -> MapSource:
        """Maps with the study's total and a cluster."""

    @abstractmethod
    def draw(self, generator: Any, measure: Floats, means: Floats, shape: Any = None) -> Floats:
        """Independent counts."""

    @abstractmethod
    def variance_over_mean(self, rate: Any) -> Any: ...

    @abstractmethod
    def can_show_spread(self, measure: Floats) -> Bools:
        """The areas whose count says something of how risks differ."""

    @abstractmethod
    def at_least(self, cases: Floats, measure: Floats, rate: float) -> Floats:
        """The chance of so many cases or more, for cases above 0. It is continuous, for weighted counts."""

    @abstractmethod
    def log_ratios(self, study: Study, cases: Floats, rate: float, other: float) -> Floats:
        """The log likelihood ratio of each area's own cases, at one rate against the other."""

    @abstractmethod
    def rate_interval(self, cases: Floats, people: Floats) -> tuple[Floats, Floats]:
        """An exact 95% interval."""
