"""Several data sets as strata: the LLRs of those with a deficit are taken from those with an excess."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats
from ..kernels.likelihood import Likelihood, is_sought
from ..kernels.scoring import score_of, screen_of
from ..results import Zone
from .base import Sides
from .counts import screen_of_counts
from .sets import SeveralSets, one_side

_ROUNDING = 1e-10


class AdjustmentRule(Sides):
    pass


@score_of(AdjustmentRule)
def _score(rule: AdjustmentRule, inside: Floats, whole: Floats) -> float:
    high = one_side(rule.has_controls, inside, whole, 1.0)
    low = one_side(rule.has_controls, inside, whole, -1.0)
    balance = high[0] - low[0]
    cases = high[1] + low[1]
    limits = rule.restriction
    is_high = balance > 0
    if abs(balance) < _ROUNDING or not (rule.high and cases >= limits.min_cases if is_high else rule.low):
        return 0.0
    total = high[3] + low[3]
    pooled = Likelihood(False, is_high, not is_high, total, total, 1.0, limits)
    has_limit = limits.min_risk > 1 if is_high else limits.max_risk < 1
    return 0.0 if has_limit and not is_sought(pooled, cases, high[2] + low[2]) else abs(balance)


screen_of(AdjustmentRule)(screen_of_counts)


class Adjustment(SeveralSets):
    name = "adjustment"
    rule_class = AdjustmentRule

    def counted(self, llrs: Floats, zone: Zone) -> tuple[Bools, bool]:
        return np.ones(len(llrs), bool), bool(llrs.sum() > 0)
