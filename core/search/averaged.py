"""The averaged scan: the weighted mean of many zones' likelihood ratios, in place of their maximum."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels import simd
from ..kernels.averaged.average import Chains, Maps, Site, Sums, add_chains, share_chains
from ..kernels.simd import LANES
from ..monitor import Monitor
from ..neighbours import Graph
from ..results import Nulls, Zone
from ..settings import Caps, Simulation
from ..simulation.executors import open_executor
from ..simulation.replicates import split
from ..study import Study
from .base import Candidates, Search
from .families import Zones
from .outline import Outliner

# For the shares, LLRs are tempered: a little always, and down to _SHARPEST where they exceed it. Otherwise
# one zone would take nearly the whole sum, for being the best of a sample rather than for being right.
_TEMPER, _SHARPEST = 0.9, 30.0
# A few vast zones would swell the outline, though they add little to its expected overlap.
_SMALL_FIRST = 0.4


class _Block:
    """Up to LANES maps, which can be searched again with more areas barred."""

    def __init__(self, search: AveragedSearch, cases: Floats) -> None:
        self._search, self._cases, study, count = search, cases, search.study, cases.shape[1]
        totals = np.ones(LANES)
        totals[:count] = cases.sum(axis=0)
        rates = totals / study.measure.sum()
        variances = rates * (1 - rates * (study.model == "bernoulli"))
        scale = np.sqrt(np.maximum(variances, 1e-300)) * (1 if search.direction == "high" else -1)
        residuals = simd.aligned((len(study),), float)
        residuals[:, :count] = (cases - study.measure[:, None] * rates[:count]) / scale[:count]
        self._maps = Maps(study.likelihood(search.direction), totals, scale, residuals, study.barred)
        self._lanes = [np.full(len(piece.chains), -1) for piece in search.zones.pieces]

    def _chains(self) -> Iterator[Chains]:
        zones = self._search.zones
        for piece, lanes in zip(zones.pieces, self._lanes):
            if lanes.any():
                yield Chains(zones.windows(piece), zones.log_weights[piece.family], lanes)

    def _sums(self, maps: Maps) -> tuple[Sums, dict[int, Ints]]:
        """With each lane's zone of the largest term."""
        sums = Sums(np.full(LANES, -np.inf), *np.zeros((2, LANES)), *np.zeros((2, LANES), np.int64))
        row, anchors = simd.aligned((1,), float), {}
        for chains in self._chains():
            sums.entry[:] = -1
            add_chains(chains, maps, sums, row)
            for lane in np.flatnonzero(sums.entry >= 0).tolist():
                stop = sums.entry[lane] + 1
                anchors[lane] = chains.windows.area[stop - sums.size[lane] : stop].astype(np.int64)
        return sums, anchors

    def _shares(self, maps: Maps, sums: Sums, anchors: dict[int, Ints]) -> Floats:
        """[area, lane], among the zones that overlap the anchor: other places are other clusters."""
        areas, temper = len(maps.barred), _SHARPEST / np.maximum(sums.llr, _SHARPEST / _TEMPER)
        shares, credit, row = (simd.aligned((rows,), float) for rows in (areas, self._search.max_areas, 1))
        offset = sums.top - (1 - temper) * sums.llr
        site = Site(np.zeros(areas, np.int64), temper, offset, np.zeros(LANES), shares, credit, row)
        for lane, members in anchors.items():
            site.anchor[members] |= np.int64(1) << np.int64(lane)
        for chains in self._chains():
            tilt = _SMALL_FIRST * np.log1p(np.arange(len(chains.log_weights)))
            share_chains(chains._replace(log_weights=chains.log_weights - tilt), maps, site)
        return np.minimum(shares / np.maximum(site.total, 1e-300), 1)

    def best(self, barred: Bools) -> list[list[Zone]]:
        maps = self._maps._replace(barred=barred)
        sums, anchors = self._sums(maps)
        shares, found = self._shares(maps, sums, anchors), [list[Zone]() for _ in self._cases.T]
        for lane, anchor in anchors.items():
            # One is added to the mean, which keeps the statistic positive and changes no rank.
            statistic = float(np.logaddexp(0, sums.top[lane] + np.log(sums.total[lane])))
            cases = self._cases[:, lane]
            found[lane].append(self._search.outliner.zone(cases, shares[:, lane], anchor, barred, statistic))
        return found


@dataclass(frozen=True)
class _Averages(Candidates):
    """A later cluster's sum is over the zones outside the earlier ones, and so is part of the first's."""

    search: AveragedSearch
    cases: Floats

    def __iter__(self) -> Iterator[Zone]:
        return self.outside(self.search.study.barred)

    def outside(self, barred: Bools) -> Iterator[Zone]:
        block, barred = _Block(self.search, self.cases[:, None]), barred.copy()
        while zones := block.best(barred)[0]:
            yield zones[0]
            barred[zones[0].members] = True


class AveragedSearch(Search):
    directions = ("high", "low")
    hides_zones, has_free_shapes = False, True
    trial_batch = LANES

    def __init__(self, study: Study, graph: Graph | None, direction: str, caps: Caps) -> None:
        super().__init__(study, direction, caps)
        self.graph, self.zones, self.outliner = graph, Zones(self, graph), Outliner(self, graph)

    def remade(self, study: Study, caps: Caps) -> AveragedSearch:
        return AveragedSearch(study, self.graph, self.direction, caps)

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        blocks = (_Block(self, maps[:, lanes]) for lanes in split(len(numbers), LANES))
        return [zones for block in blocks for zones in block.best(self.study.barred)]

    def summarise(self, maps: Floats, numbers: range, key: int) -> Nulls:
        # A mean of likelihood ratios passes s with a chance near 1/s, far more than its bulk suggests.
        nulls = super().summarise(maps, numbers, key)
        return Nulls(nulls.replicates, {**nulls.columns, "tail_scale": np.ones(len(numbers))})

    def candidates(self, cases: Floats, key: int) -> Candidates:
        return _Averages(self, cases)

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        with open_executor(simulation.threads) as executor:
            list(executor.run(Zones.shelve, self.zones, self.zones.pieces))
        return super().run(simulation, monitor)
