"""The exact optimum and front of each genetic scan, by listing every small connected zone."""

from __future__ import annotations

from typing import Any

import numpy as np
from clusterscan import core
from scipy import sparse, special


def connected_zones(graph: Any, largest: int) -> list[frozenset[int]]:
    beside = [set(row) for row in graph.matrix().tolil().rows]
    level = {frozenset([area]) for area in range(graph.size)}
    zones = list(level)
    for _ in range(largest - 1):
        level = {zone | {other} for zone in level for area in zone for other in beside[area] - zone}
        zones += level
    return zones


def hypervolume(first: Any, second: Any) -> float:
    """The area that these points dominate, from the origin."""
    order = np.argsort(-np.asarray(first))
    return float(
        np.asarray(first)[order] @ np.diff(np.maximum.accumulate(np.asarray(second)[order]), prepend=0)
    )


class Exhaustive:
    """For the Poisson model and high risk."""

    def __init__(self, study: core.Study, graph: Any, largest: int) -> None:
        zones = [
            z for z in connected_zones(graph, largest) if study.expected[list(z)].sum() <= study.total / 2
        ]
        starts = np.cumsum([0, *map(len, zones)])
        self._members = sparse.csr_matrix(
            (np.ones(starts[-1]), [area for zone in zones for area in zone], starts)
        )
        self._expected = self._members @ study.expected
        self._total = study.total
        regularity = core.Regularity(study, graph)
        measured = [regularity.measure(np.array(list(zone))) for zone in zones]
        fields = {"compactness": "compact", "connectivity": "connect", "cohesion": "cohesion"}
        self._measures = {name: np.array([row[field] for row in measured]) for name, field in fields.items()}
        self._measures["none"] = np.ones(len(zones))

    def best(self, cases: Any, regularity: str, pareto: bool) -> float:
        """The largest statistic, or the hypervolume of the exact front."""
        inside = self._members @ cases
        expected = self._expected
        total = self._total
        llr = special.rel_entr(inside, expected) + special.rel_entr(total - inside, total - expected)
        llr *= (inside > expected) & (inside >= 2)
        if not pareto:
            return float((llr * self._measures[regularity]).max())
        if regularity in self._measures:
            return hypervolume(llr, self._measures[regularity])
        return hypervolume(llr * self._measures["compactness"], llr * self._measures["cohesion"])


def achieved(zones: list[Any], objectives: tuple[str, ...]) -> float:
    """What `Exhaustive.best` measures, for the zones that a search found."""
    values = [[zone.values[name] for zone in zones] for name in objectives]
    return hypervolume(*values) if len(objectives) == 2 else max(values[0], default=0.0)
