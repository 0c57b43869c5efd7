"""Whether each reported cluster is one place: joins, splits and overlap, for benchmarks/scans.py."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, takewhile
from typing import Any, Callable, NamedTuple

import numpy as np
import shapes
from clusterscan import core
from clusterscan.core.executors import open_executor
from clusterscan.core.listing.secondary import complete
from clusterscan.core.search.base import Search
from scipy.sparse import csgraph

_AREAS_BETWEEN = 3  # at least, from one hot spot to another
_LARGEST_SHARE = 0.1
_HELD = 0.2  # of a hot spot's population, for a cluster to count as holding it


class Truth(NamedTuple):
    spots: list[Any]  # masks
    risks: Any


class Planter:
    def __init__(self, study: core.Study, graph: Any, seed: int) -> None:
        self.study = study
        self.generator = np.random.default_rng(seed)
        self._steps = csgraph.shortest_path(graph.matrix(), unweighted=True)
        self._plane = study.areas.space.to_plane(study.areas.centres)
        self._shapes = {group: shapes.clusters(study, group, seed) for group in ("thin", "ring")}

    def _around(self, centre: int, count: int) -> Any:
        order = np.argsort(np.hypot(*(self._plane - self._plane[centre]).T))
        return np.isin(np.arange(len(order)), order[:count])

    def _round(self) -> Any:
        return self._around(self.generator.integers(len(self.study)), self.generator.integers(3, 10))

    def _city(self) -> Any:
        """One of the most populous areas, and perhaps its nearest."""
        largest = np.argsort(-self.study.measure)[: max(len(self.study) // 12, 12)]
        return self._around(self.generator.choice(largest), self.generator.integers(1, 4))

    def _apart(self, draw: Callable[[], Any], count: int) -> list[Any]:
        while True:
            spots = [draw() for _ in range(count)]
            shares = np.array([self.study.measure[spot].sum() for spot in spots]) / self.study.measure.sum()
            steps = [self._steps[a][:, b].min() for at, a in enumerate(spots) for b in spots[:at]]
            if shares.min() > 0 and shares.max() < _LARGEST_SHARE and min(steps) > _AREAS_BETWEEN:
                return spots

    def _flat(self, spots: list[Any], weakest: float, strongest: float) -> Truth:
        risks = np.ones(len(self.study))
        for spot in spots:
            risks[spot] = shapes.risk_for(self.study, spot, self.generator.uniform(weakest, strongest))
        return Truth(spots, risks)

    def _fading(self) -> Truth:
        """The truth is where the excess is at least half its peak."""
        centre = self.generator.integers(len(self.study))
        distances = np.hypot(*(self._plane - self._plane[centre]).T)
        half = np.sort(distances)[self.generator.integers(5, 20)]
        spot = distances <= half
        peak = 1.4 * (shapes.risk_for(self.study, spot, self.generator.uniform(15, 60)) - 1)
        return Truth([spot], 1 + peak * 0.5 ** ((distances / half) ** 2))

    def scenarios(self) -> dict[str, Callable[[], Truth]]:
        return {
            "three spots, LLR 15 to 60": lambda: self._flat(self._apart(self._round, 3), 15, 60),
            "three spots, LLR 40 to 60": lambda: self._flat(self._apart(self._round, 3), 40, 60),
            "two spots, LLR 10 to 80": lambda: self._flat(self._apart(self._round, 2), 10, 80),
            "four spots, LLR 10 to 80": lambda: self._flat(self._apart(self._round, 4), 10, 80),
            "three cities, LLR 15 to 60": lambda: self._flat(self._apart(self._city, 3), 15, 60),
            "one fading spot": self._fading,
            "one river, LLR 15 to 60": lambda: self._flat([next(self._shapes["thin"])], 15, 60),
            "one ring, LLR 15 to 60": lambda: self._flat([next(self._shapes["ring"])], 15, 60),
        }

    def maps(self, scenario: str, count: int) -> Iterator[tuple[Truth, core.Study]]:
        for _ in range(count):
            truth = self.scenarios()[scenario]()
            yield truth, self.study.with_cases(shapes.drawn(self.study, truth.risks, self.generator))


def significant_zones(search: Search, study: core.Study, critical: float) -> list[Any]:
    """As the default list has them. All the maps of a row share one critical value."""

    def is_significant(zone: Any) -> bool:
        return zone.tested > critical

    zones = complete(search, search.candidates(study, 0), study, is_significant)
    return list(takewhile(is_significant, islice(zones, 12)))


def verdict(study: core.Study, truth: Truth, zones: list[Any]) -> dict[str, float]:
    """The share of spots found; whether a cluster holds two spots, or two hold one; the overlap of all."""
    people = study.weights
    found = np.zeros((len(zones), len(study)), bool)
    for row, zone in zip(found, zones):
        row[zone.members] = True
    spots = np.array(truth.spots)
    holds = (found * people) @ spots.T >= _HELD * (spots @ people)
    in_any = found.any(axis=0)
    in_truth = spots.any(axis=0)
    return {
        "power": holds.any(axis=0).mean(),
        "joined": (holds.sum(axis=1) > 1).any(),
        "split": (holds.sum(axis=0) > 1).any(),
        "overlap": people[in_any & in_truth].sum() / people[in_any | in_truth].sum(),
    }


def summary(drawn: list[tuple[Truth, core.Study]], search: Search, critical: float) -> str:
    def judge(_: None, pair: tuple[Truth, core.Study]) -> list[float]:
        truth, study = pair
        return list(verdict(study, truth, significant_zones(search, study, critical)).values())

    with open_executor(0) as executor:
        verdicts = [row for _, row in executor.run(judge, None, drawn)]
    return " / ".join(f"{mean:.2f}" for mean in np.mean(verdicts, axis=0))
