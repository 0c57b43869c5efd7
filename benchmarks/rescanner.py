"""Scans many sets of counts on one map, with the work that they share done once."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.listing.run import run_scan
from clusterscan.core.search.fast.averaged import AveragedSearch
from clusterscan.core.search.local import LocalSearch
from datasets import Quiet

REPLICATES = 199


class Rescanner:
    """Runs the circular or the averaged scan, with its defaults but for the replicates."""

    def __init__(self, study: core.Study, zones: str) -> None:
        self._spec = core.ScanSpec(zones)
        self._first: AveragedSearch | None = None
        if zones == "averaged":
            self._spec = self._spec.with_options(graph=core.find_neighbours(study.areas, monitor=Quiet()))
            self._first = AveragedSearch(study, self._spec.options["graph"], "high", self._spec.caps)

    def __call__(self, study: core.Study, seed: int, **settings: Any) -> core.ScanResult:
        simulation = core.Simulation(REPLICATES, seed, threads=1)
        spec = replace(self._spec, **{"simulation": simulation, **settings})
        if not self._first:
            return core.scan(study, spec, monitor=Quiet())
        return run_scan(
            AveragedSearch(study, self._first.graph, "high", spec.caps, zones=self._first.zones),
            spec,
            Quiet(),
        )


class LocalJudge:
    """The local scan, for maps with this study's total. Maps of one background share their null maps."""

    def __init__(self, study: core.Study) -> None:
        graph = core.find_neighbours(study.areas, monitor=Quiet())
        self._search = LocalSearch(study, graph, "high", core.ScanSpec("local").caps)
        self._nulls: dict[int, Ranks] = {}

    def _ranks(self, background: int) -> Ranks:
        if background not in self._nulls:
            numbers = range(REPLICATES)
            maps = self._search.maps_of(background, background).maps(numbers)
            self._nulls[background] = Ranks(self._search.summarise(maps, numbers, 0)["statistic"])
        return self._nulls[background]

    def significant(self, maps: Any) -> list[Any]:
        """Returns each map's cluster 1 as its members; none where it is not significant."""
        found = self._search.find(maps, range(maps.shape[1]), 0)
        none = np.empty(0, int)
        return [
            zones[0].members if zones and self._ranks(background).p_value(zones[0].tested) <= 0.05 else none
            for zones, background in zip(found, self._search.backgrounds(maps))
        ]
