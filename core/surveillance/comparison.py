"""What a day's cases are held against."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..history import History
from ..results import Cluster, SpaceTimeResult


class Comparison:
    """Compares the places of a `history` as its model does. It has no test of the whole map."""

    def __init__(self, history: History) -> None:
        self.history = history

    def usual_totals(self, recent: int) -> Floats:
        """Returns the whole map's usual cases in each period, by those before the last `recent`."""
        history = self.history
        if history.probability_model.has_forecast:
            return history.expected.sum(axis=0)
        exposure = history.periods.days if history.at_risk is None else history.at_risk.sum(axis=0)
        return exposure * history.totals[:-recent].sum() / max(np.sum(exposure[:-recent]), 1)

    def whole_map(self) -> SpaceTimeResult | None:
        """Returns the whole map as one cluster, where it is up."""
        return None

    def is_up_beside(self, clusters: Sequence[Cluster]) -> bool:
        """Returns whether the whole map would be up even without these clusters' excess."""
        return False

    def with_rarity(self, result: SpaceTimeResult) -> SpaceTimeResult:
        """Returns its local signals with "rare" in their `extra`, where the feed's past can tell."""
        return result
