"""Gives significant clusters a relative risk that allows for the search."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from ..history import Data
from ..inference.adjusted_risk import AdjustedRisk, Chance, allowing_for_search
from ..inference.fronts import RAY_OBJECTIVES
from ..models.catalogue import model_of
from ..results import Nulls, Zone

NO_ADJUSTED_RISK = dict.fromkeys(AdjustedRisk._fields, math.nan)
_FEWEST_CASES = 5  # a risk that rests on fewer has limits, but no figure worth quoting
_PARTS_IN_TIME = 3  # a span's two ends are chosen too


def chance_of(nulls: Nulls) -> Chance:
    if "llr" in nulls.columns:
        return Chance.of(nulls["statistic"], nulls["llr"])
    # The statistic is -ln p.
    deviations = np.maximum(-special.ndtri_exp(-nulls["statistic"]), 0)
    return Chance.of(nulls["statistic"], deviations**2 / 2)


def chance_of_front(nulls: Nulls, objectives: tuple[str, ...], zone: Zone) -> Chance:
    """From each null front's best LLR among the points that are at least as regular as the zone."""
    regularity = objectives[1]
    counts = objectives == RAY_OBJECTIVES or nulls[regularity] >= zone.values[regularity]
    best = np.zeros(nulls.replicates)
    np.maximum.at(best, nulls["replicate"] - 1, nulls["llr"] * counts)
    return Chance.of(best, best)


def adjusted_risk_fields(data: Data, zone: Zone, statistic: float, chance: Chance) -> dict[str, float]:
    """NaN where the model has no relative risk, or the zone has nothing to be compared with."""
    contrast = model_of(data).contrast(data, zone)
    if contrast is None or contrast.expected.min() <= 1e-9:
        return NO_ADJUSTED_RISK
    parts = np.count_nonzero(zone.by_member(data.expected)) * (_PARTS_IN_TIME if zone.span else 1)
    size = allowing_for_search(contrast, statistic, int(parts), chance)
    is_high = contrast.observed[0] > contrast.expected[0]
    if is_high and contrast.observed[0] < _FEWEST_CASES:
        size = size._replace(rr_adj=math.nan)
    return size._asdict()
