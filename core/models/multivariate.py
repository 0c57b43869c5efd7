"""Several data sets, each of which is evidence: the LLRs of those that depart the same way are added."""

from __future__ import annotations

from ..arrays import Bools, Floats
from ..kernels.likelihood import Likelihood, is_sought
from ..kernels.scoring import score_of, screen_of
from ..results import Zone
from .base import Sides
from .counts import screen_of_counts
from .sets import SeveralSets, one_side


class MultivariateRule(Sides):
    pass


@score_of(MultivariateRule)
def _score(rule: MultivariateRule, inside: Floats, whole: Floats) -> float:
    best = 0.0
    for sign in (1.0, -1.0):
        if rule.high if sign > 0 else rule.low:
            value, cases, expected, total = one_side(rule.has_controls, inside, whole, sign)
            pooled = Likelihood(False, rule.high, rule.low, total, total, 1.0, rule.restriction)
            if value > best and is_sought(pooled, cases, expected):
                best = value
    return best


screen_of(MultivariateRule)(screen_of_counts)


class Multivariate(SeveralSets):
    name = "multivariate"
    rule_class = MultivariateRule

    def counted(self, llrs: Floats, zone: Zone) -> tuple[Bools, bool]:
        score = zone.values["llr"]
        is_high = zone.is_high
        if is_high is None:
            is_high = abs(llrs[llrs > 0].sum() - score) <= abs(llrs[llrs < 0].sum() + score)
        return llrs > 0 if is_high else llrs < 0, bool(is_high)
