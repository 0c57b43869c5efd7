"""Simulated annealing over connected zones."""

from __future__ import annotations

import numpy as np

from ... import defaults
from ...arrays import Bools, Floats
from ...errors import require_choice, require_range
from ...kernels.genetic.annealing import anneal
from ...neighbours import Graph
from ...results import Zone
from ...settings import Caps
from ...study import Study
from .penalised import PenalisedSearch

# The regularity of each of the power study's methods.
METHODS = {
    "annealing": "connectivity",
    "annealing_none": "none",
    "annealing_compactness": "compactness",
    "annealing_cohesion": "cohesion",
}


class AnnealingSearch(PenalisedSearch):
    def __init__(
        self,
        study: Study,
        graph: Graph,
        direction: str,
        caps: Caps,
        regularity: str,
        penalty: float = defaults.GENETIC_PENALTY,
        starts: int = defaults.ANNEALING_STARTS,
        patience: int = defaults.ANNEALING_PATIENCE,
    ) -> None:
        require_choice("REGULARITY", regularity, list(METHODS.values()))
        require_range("STARTS", starts, 1, defaults.LIMIT_AREAS)
        require_range("PATIENCE", patience, 1, 10_000)
        super().__init__(
            study,
            graph,
            direction,
            caps,
            regularity=regularity,
            penalty=penalty,
            starts=starts,
            patience=patience,
        )
        self._effort = int(starts), int(patience)

    def best_outside(self, cases: Floats, barred: Bools, key: int, number: int) -> list[Zone]:
        arena = self._arena_for(cases, barred)
        members, (statistic, llr) = anneal(arena, self._circles, *self._effort, key, number)
        return [Zone(members.astype(np.int64), {"llr": llr, "statistic": statistic})] if llr > 0 else []
