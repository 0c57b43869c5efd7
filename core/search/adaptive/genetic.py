"""Duarte's eight genetic scans."""

from __future__ import annotations

import math
import zlib

import numpy as np

from ... import defaults
from ...arrays import Bools, Floats
from ...errors import require_choice, require_range
from ...inference.fronts import RAY_OBJECTIVES
from ...kernels.genetic import evolution as search
from ...kernels.genetic.evolution import FIRST, LLR, SECOND, Effort
from ...kernels.genetic.fitness import Arena
from ...kernels.genetic.regrowth import TWIGS, empty_tree
from ...kernels.genetic.thesis import evolve_as_published
from ...neighbours import Graph
from ...results import Zone
from ...settings import Caps, Evolution
from ...study import Study
from .penalised import PenalisedSearch

# The thesis's name for each scan, by (two objectives?, regularity).
NAMES = {
    (False, "none"): "NP",
    (False, "compactness"): "GC",
    (False, "connectivity"): "NC",
    (False, "cohesion"): "DN",
    (True, "compactness"): "MGC",
    (True, "connectivity"): "MNC",
    (True, "cohesion"): "MDN",
    (True, "compactness+cohesion"): "MGD",
}
_FIELDS = {"compactness": "compact", "connectivity": "connect", "cohesion": "cohesion"}
_OFFSPRING_CELLS = 100_000_000
_TWIGS_AN_AREA = 8
_FEWEST_TWIGS = 128
_LEAST_EXCESS = 1.0
_SHARE_OF_STEPS = 0.5


def effort_of(evolution: Evolution, max_areas: int, areas: int, pareto: bool) -> Effort:
    # Chance gains about 0.6 in LLR for each area allowed, plus the log of the places to start from.
    overwhelming = min(max_areas, areas) + 3 * math.log(areas)
    attempts = evolution.attempts or 5 * evolution.population
    sizes = evolution.population, evolution.generations, evolution.mutations
    if pareto:  # a front keeps every good zone that is met on the way, and so needs less searching
        twigs = min(max(_TWIGS_AN_AREA * max_areas, _FEWEST_TWIGS), TWIGS)
        return Effort(*sizes, overwhelming, attempts, twigs, _LEAST_EXCESS, _SHARE_OF_STEPS)
    return Effort(*sizes, overwhelming, attempts, TWIGS, -math.inf, 1.0)


class GeneticSearch(PenalisedSearch):
    def __init__(
        self,
        study: Study,
        graph: Graph,
        direction: str,
        caps: Caps,
        regularity: str,
        pareto: bool = False,
        penalty: float = defaults.GENETIC_PENALTY,
        evolution: Evolution | None = None,
    ) -> None:
        require_choice("REGULARITY", regularity, [name for two, name in NAMES if two == pareto])
        super().__init__(
            study,
            graph,
            direction,
            caps,
            regularity=regularity,
            pareto=pareto,
            penalty=penalty,
            evolution=evolution,
        )
        self.name = NAMES[pareto, regularity]
        if pareto:
            self.objectives = ("llr", _FIELDS[regularity]) if regularity in _FIELDS else RAY_OBJECTIVES
        self.evolution = evolution = evolution or Evolution()
        self.effort = effort_of(evolution, self.max_areas, len(study), pareto)
        if evolution.operators == "thesis":
            require_range("POOL_SIZE", evolution.population, 2, _OFFSPRING_CELLS // self.max_areas**2)

    def _evolve(self, arena: Arena, key: int, number: int) -> list[Zone]:
        if self.evolution.operators == "thesis":
            found = evolve_as_published(arena, self.effort, key, number)
        else:
            found = search.evolve(arena, empty_tree(self.max_areas), self._circles, self.effort, key, number)
        zones = []
        for row, value in zip(found[0], found[1].tolist()):
            values = {"llr": value[LLR], "statistic": value[LLR]}
            values.update(zip(self.objectives, (value[FIRST], value[SECOND])))
            zones.append(Zone(row[1 : row[0] + 1].astype(np.int64), values))
        return zones

    def best_outside(self, cases: Floats, barred: Bools, key: int, number: int) -> list[Zone]:
        if len(self.objectives) == 2:
            # A front's random numbers come from the map itself, so that no outline depends on the seed.
            key = zlib.crc32(cases.astype("<f4").tobytes())
            number = int(barred.sum())
        return self._evolve(self._arena_for(cases, barred), key, number)
