"""The normal model (Kulldorff, Huang and Konty 2009), weighted or not: does the mean of a value differ?"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError, flagged, refuse
from ..kernels.scoring import score_of
from ..results import Zone
from ..study import Study
from .base import Effect, Sides
from .individuals import IndividualsModel, individuals_of

# The columns. Deviations are from the overall mean, and weighted.
_COUNT, _WEIGHT, _DEVIATION, _SQUARE = range(4)
_FEWEST = 2  # individuals in a window
_ROUNDING = 1e-12


class NormalRule(Sides):
    pass


@score_of(NormalRule)
def _score(rule: NormalRule, inside: Floats, whole: Floats) -> float:
    """(N / 2) ln(S0 / S1), for the sums of squares about one mean and about two."""
    if inside[_COUNT] < _FEWEST or inside[_COUNT] >= whole[_COUNT]:
        return 0.0
    share = inside[_WEIGHT] / whole[_WEIGHT]
    excess = inside[_DEVIATION]
    squares = whole[_SQUARE]
    if squares <= 0 or share >= 1 or not (rule.high if excess > 0 else rule.low):
        return 0.0
    explained = excess**2 / (inside[_WEIGHT] * (1 - share) * squares)
    if explained < _ROUNDING**2:
        return 0.0
    # Two groups that are each of one value would score without limit.
    return -whole[_COUNT] / 2 * math.log1p(-min(explained, 1 - _ROUNDING))


def _mean(values: Floats, weights: Floats) -> float:
    return float(values @ weights / weights.sum())


class Normal(IndividualsModel):
    """A cluster's `observed` counts individuals; its `extra` has "mean_in" and "mean_out"."""

    name = "normal"
    rule_class = NormalRule
    optional_columns: Mapping[str, float] = {"weights": 1.0}

    def check(self, columns: Mapping[str, Floats], subjects: Mapping[str, str], rows: Sequence[str]) -> None:
        remedy = "A weight is a value's precision: correct it, or remove those rows."
        refuse(subjects["weights"], "is not above zero", flagged(rows, columns["weights"] <= 0), remedy)
        if not np.ptp(columns["values"]):
            raise InputError(f"{subjects['values']} is the same in every row. Choose another field.")

    def can_vary(self, data: Study) -> bool:
        return data.total > _FEWEST and bool(np.ptp(individuals_of(data).columns["values"]))

    def terms(self, columns: Mapping[str, Floats]) -> Floats:
        weights = columns["weights"]
        deviations = columns["values"] - _mean(columns["values"], weights)
        return np.column_stack(
            [np.ones(len(weights)), weights, weights * deviations, weights * deviations**2]
        )

    def effect(self, data: Study, zone: Zone) -> Effect:
        area, columns = individuals_of(data)
        inside = np.isin(area, zone.members)
        means = {
            name: _mean(columns["values"][side], columns["weights"][side])
            for name, side in (("mean_in", inside), ("mean_out", ~inside))
        }
        excess = self.observations(data)[zone.members, _DEVIATION]
        return Effect(float(inside.sum()), math.nan, math.nan, excess, means)


MODEL = Normal()
