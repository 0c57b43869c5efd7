"""The Bernoulli model (Kulldorff 1997): cases among people who are each a case or a control."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Bools, Floats
from ..errors import InputError, refuse, require_range
from ..inference.intervals import proportion_interval
from ..inference.selection import Contrast
from ..kernels.likelihood import Likelihood, zone_llr
from ..kernels.scoring import score_of
from ..nulls.hypergeometric import HypergeometricMaps, PlantedPeople
from ..results import Zone
from ..study import AreaMap, Study
from .base import Sides
from .counts import CountModel


class BernoulliRule(Sides):
    pass


@score_of(BernoulliRule)
def _score(rule: BernoulliRule, inside: Floats, whole: Floats) -> float:
    likelihood = Likelihood(
        True, rule.high, rule.low, whole[0], whole[1], whole[0] / whole[1], rule.restriction
    )
    return zone_llr(likelihood, inside[0], inside[1])


class Bernoulli(CountModel):
    name = "bernoulli"
    reads = ("counts",)
    rule_class = BernoulliRule
    has_controls = True

    def check(
        self, columns: Mapping[str, Floats], subjects: Mapping[str, str], areas: AreaMap, total: float | None
    ) -> None:
        if "expected" in columns or "population" not in columns:
            raise InputError(
                "The Bernoulli model needs a population (cases plus controls) and takes no expected counts. "
                "Set POPULATION and clear EXPECTED, or choose the Poisson model."
            )
        for role, values in columns.items():
            remedy = "The Bernoulli model counts people: use whole numbers, or choose the Poisson model."
            refuse(subjects[role], "is fractional", areas.named(np.flatnonzero(values % 1)), remedy)
        population = columns["population"]
        if total is not None:
            require_range("TOTAL_CASES", total, 1, int(population.sum()) - 1)
            return
        cases = columns["cases"]
        refuse(
            subjects["cases"],
            f"is above {subjects['population'].lower()}",
            areas.named(np.flatnonzero(cases > population)),
            "The Bernoulli population includes the cases: add them to the controls, or choose the Poisson "
            "model.",
        )
        if cases.sum() == population.sum():
            raise InputError(f"{subjects['cases']} equals the population everywhere. Add the controls to it.")

    def check_resampling(self, data: Study) -> None:
        if ((data.cases == 0) | (data.cases == data.measure)).all():
            raise InputError(
                "Every area holds only cases or only controls, so redrawing its count changes nothing and "
                "border scores would look certain. Set BORDER_RUNS to 0, or add the points up into areas."
            )

    def can_vary(self, data: Study) -> bool:
        return super().can_vary(data) and bool(data.total < data.measure.sum())

    def contrast(self, data: Any, zone: Zone) -> Contrast:
        """The cases inside and outside, and then the controls."""
        cases = super().contrast(data, zone)
        inside = data.measure[zone.cells].sum()
        people = np.array([inside, data.measure.sum() - inside])
        return Contrast(
            observed=np.append(cases.observed, people - cases.observed),
            expected=np.append(cases.expected, people - cases.expected),
            signs=np.array([1.0, -1.0, -1.0, 1.0]),
            powers=np.array([1.0, -1.0, 0.0, 0.0]),
        )

    def fixed_total(self, study: Study, key: int) -> HypergeometricMaps:
        return HypergeometricMaps(study.measure, study.null_total, key)

    def planted(self, study: Study, inside: Bools, relative_risk: float, key: int) -> PlantedPeople:
        return PlantedPeople(study, inside, relative_risk, key)

    def draw(self, generator: Any, measure: Floats, means: Floats, shape: Any = None) -> Floats:
        chances = np.minimum(means / np.maximum(measure, 1), 1)
        return generator.binomial(measure.astype(np.int64), chances, shape).astype(float)

    def variance_over_mean(self, rate: Any) -> Any:
        return 1 - rate

    def can_show_spread(self, measure: Floats) -> Bools:
        return measure > 1  # one person's outcome cannot

    def at_least(self, cases: Floats, measure: Floats, rate: float) -> Floats:
        return special.betainc(cases, np.maximum(measure - cases + 1, 1e-300), rate)

    def log_ratios(self, study: Study, cases: Floats, rate: float, other: float) -> Floats:
        rate, other = np.minimum([rate, other], 1 - 0.5 / study.measure.sum())
        return cases * np.log(rate / other) + (study.measure - cases) * np.log((1 - rate) / (1 - other))

    def rate_interval(self, cases: Floats, people: Floats) -> tuple[Floats, Floats]:
        return proportion_interval(cases, people)


MODEL = Bernoulli()
