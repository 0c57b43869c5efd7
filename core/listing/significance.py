"""Ranks zones among the null maps' best."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from typing import Callable

import numpy as np

from ..inference import gumbel, montecarlo
from ..inference.adjusted_risk import Chance
from ..results import Cluster, Nulls, Zone
from ..search.base import Search
from .adjusted_risks import NO_ADJUSTED_RISK, adjusted_risk_fields, chance_of
from .secondary import departing


class RankTest:
    def __init__(self, search: Search, nulls: Nulls, alpha: float) -> None:
        self._search = search
        self._nulls = nulls
        self._alpha = alpha
        self._ranks = montecarlo.Ranks(nulls["statistic"])

    def tested(self, zone: Zone) -> float:
        return zone.tested * self._search.whole_share(zone)

    def is_significant(self, zone: Zone) -> bool:
        return self._ranks.p_value(self.tested(zone)) <= self._alpha

    def is_strong(self, zone: Zone) -> bool:
        """As `is_significant`, for a zone of a redrawn map, whose cases are whole."""
        return self._ranks.p_value(zone.tested) <= self._alpha

    @property
    def critical(self) -> float:
        """A zone of a redrawn map is strong above this."""
        return self._ranks.critical_value(self._alpha) / (1 - montecarlo.TIE)

    @cached_property
    def _standardise(self) -> Callable[[float], float]:
        return gumbel.standardiser(self._nulls["statistic"], self._nulls.tail_scale)

    @cached_property
    def _chance(self) -> Chance:
        return chance_of(self._nulls)

    def cluster(self, zone: Zone, most: float = np.inf, **extra: float) -> Cluster:
        """It is tested at no more than `most`."""
        data = (zone.against or self._search.data).plain
        if not self._nulls.replicates:
            untested = dict.fromkeys(("p_value", "p_gumbel", "log10_pg"), np.nan)
            return Cluster.of(data, zone, {**untested, **NO_ADJUSTED_RISK, **extra})
        tested = self.tested(zone)
        if data.is_fractional or (zone.against and most < tested):
            tested = extra["tested"] = min(tested, most)
        p_value = self._ranks.p_value(tested)
        tail = gumbel.tail_fields(self._standardise(tested))
        has_size = p_value <= self._alpha and self._search.adjusts_risks
        size = adjusted_risk_fields(data, zone, zone.tested, self._chance) if has_size else NO_ADJUSTED_RISK
        return Cluster.of(data, zone, {"p_value": p_value, **tail, **size, **extra})

    def clusters(self, zones: Iterable[Zone], fewest: int) -> list[Cluster]:
        """The significant ones, and enough others to make up `fewest`."""
        kept: list[Zone] = []
        for zone in departing(self._search, zones):
            if self.is_significant(zone) or len(kept) < fewest:
                kept.append(zone)
            if not self.is_significant(zone) and len(kept) >= fewest:
                break
        if not self._search.finds_in_order:
            kept.sort(key=lambda zone: -zone.values["statistic"])
        # A weaker cluster never gets a smaller p-value for having fewer fractions to lose.
        return list(map(self.cluster, kept, accumulate(map(self.tested, kept), min)))
