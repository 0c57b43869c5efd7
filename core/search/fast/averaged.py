"""The averaged scan: the weighted mean of many zones' likelihood ratios, in place of their maximum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...executors import open_executor, split
from ...kernels import simd
from ...kernels.averaged.average import Chains, Maps, Site, Sums, add_chains, share_chains
from ...kernels.simd import LANES
from ...kernels.windows.growth import Windows
from ...monitor import Monitor
from ...neighbours import Graph
from ...results import Nulls, Zone
from ...settings import Caps, Simulation
from ...study import Study
from ...zones.mixture import Mixture
from ..base import Candidates, Search
from .outline import Outliner

# For the shares, LLRs are tempered: a little always, and down to _SHARPEST where they exceed it. Otherwise
# one zone would take nearly the whole sum, for being the best of a sample rather than for being right.
_TEMPER = 0.9
_SHARPEST = 30.0
# A few vast zones would swell the outline, though they add little to its expected overlap.
_SMALL_FIRST = 0.4
_AREAS_HELD = 5_000
_BATCH_CELLS = 10_000_000


class _Block:
    """Up to LANES maps. Each piece has its own sums, so that barring more areas undoes only those nearby."""

    def __init__(self, search: AveragedSearch, cases: Floats, alive: list[Bools] | None = None) -> None:
        self._search = search
        self._cases = cases
        study = search.study
        count = cases.shape[1]
        totals = np.ones(LANES)
        totals[:count] = cases.sum(axis=0)
        rates = totals / study.measure.sum()
        variances = rates * study.count_model.variance_over_mean(rates)
        scale = np.sqrt(np.maximum(variances, 1e-300)) * (1 if search.direction == "high" else -1)
        residuals = simd.aligned((len(study),), float)
        self._row = simd.aligned((1,), float)
        residuals[:, :count] = (cases - study.measure[:, None] * rates[:count]) / scale[:count]
        self.maps = Maps(study.likelihood(search.direction), totals, scale, residuals, study.barred)
        self._alive = alive or [np.ones(len(piece.chains), bool) for piece in search.zones.pieces]
        shape = len(self._alive), LANES
        self._sums = Sums(
            np.full(shape, -np.inf), np.zeros(shape), np.zeros(shape), *np.zeros((2, *shape), np.int64)
        )

    def add(self, at: int, windows: Windows) -> None:
        """Sums piece number `at` afresh."""
        zones = self._search.zones
        sums = Sums(*(column[at] for column in self._sums))
        sums.top[:] = -np.inf
        sums.total[:] = 0
        chains = Chains(windows, zones.log_weights[zones.pieces[at].component], self._alive[at])
        add_chains(chains, self.maps, sums, self._row)

    def _anchors(self, leaders: Ints) -> dict[int, Ints]:
        """By lane, the zone of the largest term, from the piece that has it."""
        zones = self._search.zones
        sums = self._sums
        anchors = {}
        lanes = np.flatnonzero(sums.total.any(axis=0))
        for at in np.unique(leaders[lanes]):
            area = zones.windows(zones.pieces[at]).area
            for lane in lanes[leaders[lanes] == at].tolist():
                stop = sums.entry[at, lane] + 1
                anchors[lane] = area[stop - sums.size[at, lane] : stop].astype(np.int64)
        return anchors

    def settle(self) -> list[int]:
        """Fixes each map's site, the zones that overlap its anchor. Returns the pieces that may have some."""
        sums = self._sums
        areas = len(self.maps.barred)
        top = sums.top.max(axis=0)
        leaders = (sums.top >= top - 1e-9).argmax(axis=0)
        self._anchored = self._anchors(leaders)
        llr = sums.llr[leaders, np.arange(LANES)]
        temper = _SHARPEST / np.maximum(llr, _SHARPEST / _TEMPER)
        shares, credit = (simd.aligned((rows,), float) for rows in (areas, self._search.max_areas))
        offset = top - (1 - temper) * llr
        bits = np.zeros(areas, np.int64)
        self._site = Site(bits, temper, offset, np.zeros(LANES), shares, credit, self._row)
        for lane, members in self._anchored.items():
            bits[members] |= np.int64(1) << np.int64(lane)
        return self._search.zones.touching(bits != 0)

    def share(self, at: int, windows: Windows) -> None:
        piece = self._search.zones.pieces[at]
        weights = self._search.zones.log_weights[piece.component][: piece.length]
        weights = weights - _SMALL_FIRST * np.log1p(np.arange(len(weights)))
        share_chains(Chains(windows, weights, self._alive[at]), self.maps, self._site)

    def _outlined(self, lane: int) -> list[Zone]:
        if lane not in self._anchored:
            return []
        tops = self._sums.top[:, lane]
        totals = self._sums.total[:, lane]
        # One is added to the mean, which keeps the statistic positive and changes no rank.
        statistic = float(np.logaddexp(0, tops.max() + np.log(totals @ np.exp(tops - tops.max()))))
        shares = np.minimum(self._site.shares[:, lane] / self._site.total[lane], 1)
        outliner = self._search.outliner
        anchor = self._anchored[lane]
        return [outliner.zone(self._cases[:, lane], shares, anchor, self.maps.barred, statistic)]

    def _within(self, lane: int, allowed: Bools) -> _Block:
        """One of the maps, searched in these areas alone."""
        zones = self._search.zones
        block = _Block(self._search, self._cases[:, [lane]], [alive.copy() for alive in self._alive])
        block.maps.barred[:] = self.maps.barred | ~allowed
        _search(zones, [block], zones.touching(allowed))
        return block

    def zones(self, lane: int) -> list[Zone]:
        """The map's strongest place, or none.

        With several hot spots, the largest terms are zones that join them. Then the strongest spot is
        outlined again from its own surroundings, and the others are left for the later clusters.
        """
        found = self._outlined(lane)
        if not found:
            return found
        allowed = self._search.outliner.strongest_place(self._cases[:, lane], found[0], self.maps.barred)
        if allowed is None:
            return found
        statistic = found[0].values["statistic"]
        alone = self._within(lane, allowed).zones(0)
        return [replace(zone, values={**zone.values, "statistic": statistic}) for zone in alone] or found


def _search(zones: Mixture, blocks: list[_Block], stale: Iterable[int]) -> None:
    """Piece by piece, since on a large map each must be built anew."""
    for at in stale:
        windows = zones.windows(zones.pieces[at])
        for block in blocks:
            block.add(at, windows)
    wanted = [set(block.settle()) for block in blocks]
    for at in sorted(set().union(*wanted)):
        windows = zones.windows(zones.pieces[at])
        for block in compress(blocks, (at in own for own in wanted)):
            block.share(at, windows)


@dataclass(frozen=True)
class _Averages(Candidates):
    """A later cluster's sum is over the zones outside the earlier ones, and so is part of the first's."""

    search: AveragedSearch
    cases: Floats

    def __iter__(self) -> Iterator[Zone]:
        return self.outside(self.search.study.barred)

    def outside(self, barred: Bools) -> Iterator[Zone]:
        block = _Block(self.search, self.cases[:, None])
        zones = self.search.zones
        block.maps.barred[:] = barred
        stale = list(range(len(zones.pieces)))
        while True:
            _search(zones, [block], stale)
            if not (found := block.zones(0)):
                return
            yield found[0]
            taken = np.zeros(len(barred), bool)
            taken[found[0].members] = block.maps.barred[found[0].members] = True
            stale = zones.touching(taken)


class AveragedSearch(Search[Study]):
    directions = ("high", "low")
    searches_again = True
    finds_in_order = False
    has_free_shapes = True
    trial_batch = LANES

    def __init__(self, study: Study, graph: Graph | None, direction: str, caps: Caps) -> None:
        super().__init__(study, direction, caps)
        self.graph = graph
        self.zones = Mixture(study, graph, self.limits, caps.population)
        self.outliner = Outliner(self, graph)
        if len(study) > _AREAS_HELD:  # its zones are built anew for each batch
            self.batch = LANES * min(max(_BATCH_CELLS // (LANES * len(study)), 1), 8)

    def remade(self, study: Study, caps: Caps) -> AveragedSearch:
        return AveragedSearch(study, self.graph, self.direction, caps)

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        blocks = [_Block(self, maps[:, lanes]) for lanes in split(len(numbers), LANES)]
        _search(self.zones, blocks, range(len(self.zones.pieces)))
        return [blocks[at // LANES].zones(at % LANES) for at in range(len(numbers))]

    def summarise(self, maps: Floats, numbers: range, key: int) -> Nulls:
        # A mean of likelihood ratios passes s with a chance near 1/s, far more than its bulk suggests.
        nulls = super().summarise(maps, numbers, key)
        return Nulls(nulls.replicates, {**nulls.columns, "tail_scale": np.ones(len(numbers))})

    def candidates(self, data: Study, key: int) -> Candidates:
        return _Averages(self, data.cases)

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        with open_executor(simulation.threads) as executor:
            list(executor.run(Mixture.keep, self.zones, self.zones.pieces))
        return super().run(simulation, monitor)
