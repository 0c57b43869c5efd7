"""Searches of connected zones, which look afresh for each later cluster."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...kernels.likelihood import Likelihood
from ...neighbours import Graph
from ...results import Zone
from ...settings import Caps
from ...study import Study
from ..base import Candidates, Search


class ConnectedSearch(Search[Study]):
    searches_again = True
    finds_in_order = False

    @abstractmethod
    def best_outside(self, cases: Floats, barred: Bools, key: int, number: int) -> list[Zone]:
        """The best zone (or none), or the front."""

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        barred = self.study.barred
        return [self.best_outside(cases, barred, key, number) for number, cases in zip(numbers, maps.T)]

    def candidates(self, data: Study, key: int) -> Candidates:
        return _Searches(self, data.cases, key)


@dataclass(frozen=True)
class _Searches(Candidates):
    """Each later cluster is the best that a new search finds outside the earlier ones."""

    search: ConnectedSearch
    cases: Floats
    key: int

    def __iter__(self) -> Iterator[Zone]:
        return self.outside(self.search.study.barred)

    def outside(self, barred: Bools) -> Iterator[Zone]:
        if len(self.search.objectives) == 2:
            yield from self.search.best_outside(self.cases, barred, self.key, 0)
            return
        barred = barred.copy()
        first = math.inf
        for number in range(len(barred)):
            zones = self.search.best_outside(self.cases, barred, self.key, number)
            if not zones:
                return
            zone = zones[0]
            statistic = zones[0].values["statistic"]
            barred[zone.members] = True
            first = first if number else statistic
            # A null map gets one search. What later searches add to the first's best cannot be tested by it.
            yield replace(zone, values={**zone.values, "tested": min(statistic, first)})


class PlainConnectedSearch(ConnectedSearch):
    """By the LLR alone, and with no random numbers."""

    def __init__(self, study: Study, graph: Graph, direction: str, caps: Caps, **options: object) -> None:
        super().__init__(study, direction, caps, graph=graph, **options)
        self.links = graph.links()
        self.caps_array = np.array([self.max_measure, self.max_areas], float)

    @abstractmethod
    def best(self, model: Likelihood, counts: Floats, barred: Bools) -> tuple[float, Ints]:
        """The LLR and the members. `counts` is [cases, measure or measure that the cap goes by, area]."""

    def by_rate(self, model: Likelihood, counts: Floats, barred: Bools) -> tuple[Ints, Floats]:
        """The areas that are not barred, most extreme first; and all rates. An empty area's is the map's."""
        rates = np.divide(counts[0], counts[1], out=np.full(len(barred), model.rate), where=counts[1] > 0)
        order = np.argsort(-rates if model.high else rates, kind="stable")
        return order[~barred[order]], rates

    def best_outside(self, cases: Floats, barred: Bools, key: int, number: int) -> list[Zone]:
        counts = np.array([cases, self.study.measure, self.study.plain.measure])
        llr, members = self.best(self.study.likelihood(self.direction, cases.sum()), counts, barred)
        return [Zone(members, {"llr": llr, "statistic": llr})] if llr > 0 else []
