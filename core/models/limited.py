"""The score of weighted counts, in the windows whose plain counts meet the limits on cases and risk."""

from __future__ import annotations

from ..arrays import Floats
from ..kernels.likelihood import UNRESTRICTED, Likelihood, is_sought, zone_llr
from ..kernels.scoring import score_of
from .base import Sides


class LimitedRule(Sides):
    """Its columns are the weighted cases and measure, and then the plain ones."""


@score_of(LimitedRule)
def _score(rule: LimitedRule, inside: Floats, whole: Floats) -> float:
    if whole[1] <= 0 or whole[3] <= 0:
        return 0.0
    plain = Likelihood(False, rule.high, rule.low, whole[2], whole[3], whole[2] / whole[3], rule.restriction)
    if not is_sought(plain, inside[2], inside[3]):
        return 0.0
    rate = whole[0] / whole[1]
    weighted = Likelihood(rule.has_controls, rule.high, rule.low, whole[0], whole[1], rate, UNRESTRICTED)
    return zone_llr(weighted, inside[0], inside[1])
