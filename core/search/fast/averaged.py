"""The averaged scan: the weighted mean of many zones' likelihood ratios, in place of their maximum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...executors import IN_TURN, Executor, gather, open_executor, split
from ...kernels import simd
from ...kernels.averaged.average import NO_SITE, ChainSums, Site, new_scratch, sum_chains
from ...kernels.averaged.terms import Chains, Maps, unit_of
from ...kernels.likelihood import MIN_HIGH_CASES
from ...kernels.simd import LANES
from ...kernels.windows.growth import INDEX_MASK
from ...monitor import Monitor, Progress, Stage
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
_ROUNDED = np.iinfo(np.int16)
_PARTS = 16  # of the work on one map
_BUILDING = 250  # the chains take as long to build as so many maps take to search
_BATCH_CELLS = 10_000_000


def _bits(lanes: Bools) -> int:
    return int((lanes.astype(np.int64) << np.arange(len(lanes))).sum())


def _statistic(zone: Zone) -> float:
    return zone.values["statistic"]


def _maps_of(search: AveragedSearch, cases: Floats) -> Maps:
    """From [lane, area]."""
    study = search.study
    whole = study.measure.sum()
    totals = cases.sum(axis=1)
    rates = totals / whole
    variances = rates * study.count_model.variance_over_mean(rates)
    scale = (
        np.sqrt(np.maximum(variances, 1e-300)) * unit_of(whole) * (1 if search.direction == "high" else -1)
    )
    residuals = (cases - rates[:, None] * study.measure) / scale[:, None]
    rounded = simd.aligned((len(study),), np.int16)
    rounded[:, : len(cases)] = np.ceil(np.clip(residuals, _ROUNDED.min, _ROUNDED.max)).T
    too_large = _bits(residuals.max(axis=1) > _ROUNDED.max)
    model = study.likelihood(search.direction)._replace(restriction=search.restriction)
    used = _bits(totals > 0)
    barred = np.zeros(len(study), bool)
    restricted = search.caps.are_restricted
    return Maps(model, study.measure, totals, scale, residuals, rounded, barred, used, too_large, restricted)


class _Block:
    """Up to LANES maps. Each piece has its own sums, so that barring more areas undoes only those nearby."""

    def __init__(self, search: AveragedSearch, cases: Floats, barred: Bools) -> None:
        self._search = search
        self._cases = np.ascontiguousarray(cases.T)
        self._maps = _maps_of(search, self._cases)
        self.barred = self._maps.barred
        self.bar(barred)
        shape = len(search.zones.pieces), len(self._cases)
        self._sums = ChainSums(
            np.full(shape, -np.inf), np.zeros(shape), np.zeros(shape), *np.zeros((2, *shape), np.int64)
        )

    def __len__(self) -> int:
        return len(self._cases)

    def confine(self, lane: int, allowed: Bools) -> None:
        """Bars the other areas on one map alone, which can then give only its statistic."""
        self._maps.residuals[lane, ~allowed] = -np.inf
        self._maps.rounded[~allowed, lane] = _ROUNDED.min

    def statistics(self) -> Floats:
        # One is added to the mean, which keeps the statistic positive and changes no rank.
        with np.errstate(divide="ignore"):
            return np.logaddexp.reduce(self._sums.top + np.log(self._sums.total), axis=0, initial=0)

    def bar(self, areas: Bools) -> None:
        self.barred |= areas
        self._maps.residuals[:, areas] = -np.inf
        self._maps.rounded[areas] = _ROUNDED.min

    def add(self, at: int, chains: Chains) -> None:
        """Sums piece number `at` afresh."""
        zones = self._search.zones
        sums = ChainSums(*(column[at] for column in self._sums))
        sums.top[:] = -np.inf
        sums.total[:] = 0
        piece = zones.pieces[at]
        weights = zones.log_weights[piece.component][: piece.length]
        sum_chains(chains, weights, self._maps, sums, NO_SITE, new_scratch(piece.length))

    def _anchors(self, leaders: Ints) -> dict[int, Ints]:
        """By lane, the zone of the largest term, from the piece that has it."""
        zones = self._search.zones
        sums = self._sums
        anchors = {}
        lanes = np.flatnonzero(sums.total.any(axis=0))
        for at in np.unique(leaders[lanes]):
            steps = zones.chains(zones.pieces[at]).steps
            for lane in lanes[leaders[lanes] == at].tolist():
                stop = sums.step[at, lane] + 1
                anchors[lane] = steps[stop - sums.size[at, lane] : stop].astype(np.int64) & INDEX_MASK
        return anchors

    def settle(self) -> list[int]:
        """Fixes each map's site, the zones that overlap its anchor. Returns the pieces that may have some."""
        sums = self._sums
        lanes, areas = self._cases.shape
        top = sums.top.max(axis=0)
        leaders = (sums.top >= top - 1e-9).argmax(axis=0)
        self._anchored = self._anchors(leaders)
        self._statistics = self.statistics()
        llr = sums.llr[leaders, np.arange(lanes)]
        temper = _SHARPEST / np.maximum(llr, _SHARPEST / _TEMPER)
        offset = top - (1 - temper) * llr
        bits = np.zeros(areas, np.int64)
        self._site = Site(bits, temper, offset, np.zeros(lanes), np.zeros((lanes, areas)))
        for lane, members in self._anchored.items():
            bits[members] |= np.int64(1) << np.int64(lane)
        return self._search.zones.touching(bits != 0)

    def blank_site(self) -> Site:
        return self._site._replace(total=np.zeros(len(self._cases)), shares=np.zeros(self._cases.shape))

    def share(self, at: int, chains: Chains, site: Site) -> None:
        piece = self._search.zones.pieces[at]
        weights = self._search.share_weights[piece.component][: piece.length]
        sums = ChainSums(*(column[at] for column in self._sums))
        sum_chains(chains, weights, self._maps, sums, site, new_scratch(piece.length))

    def take_shares(self, site: Site) -> None:
        self._site.total[:] += site.total
        self._site.shares[:] += site.shares

    def _outlined(self, lane: int) -> list[Zone]:
        if lane not in self._anchored:
            return []
        statistic = float(self._statistics[lane])
        shares = np.minimum(self._site.shares[lane] / self._site.total[lane], 1)
        outliner = self._search.outliner
        anchor = self._anchored[lane]
        return [outliner.zone(self._cases[lane], shares, anchor, self.barred, statistic)]

    def _within(self, lane: int, allowed: Bools, executor: Executor) -> _Block:
        """One of the maps, searched in these areas alone."""
        zones = self._search.zones
        block = _Block(self._search, self._cases[lane, :, None], self.barred | ~allowed)
        _search(zones, [block], zones.touching(allowed), executor)
        return block

    def zones(self, lane: int, executor: Executor = IN_TURN) -> list[Zone]:
        """The map's strongest place, or none.

        With several hot spots, the largest terms are zones that join them. Then the strongest spot is
        outlined again from its own surroundings, and the others are left for the later clusters.
        """
        found = self._outlined(lane)
        if not found:
            return found
        allowed = self._search.outliner.strongest_place(self._cases[lane], found[0], self.barred)
        if allowed is None:
            return found
        statistic = found[0].values["statistic"]
        alone = self._within(lane, allowed, executor).zones(0, executor)
        return [replace(zone, values={**zone.values, "statistic": statistic}) for zone in alone] or found


def _add(zones: Mixture, blocks: list[_Block], at: int) -> None:
    chains = zones.chains(zones.pieces[at])
    for block in blocks:
        block.add(at, chains)


def _search(zones: Mixture, blocks: list[_Block], stale: Sequence[int], executor: Executor = IN_TURN) -> None:
    """Piece by piece, since on a large map each must be built anew."""

    def share(wanted: list[set[int]], pieces: list[int]) -> list[Site]:
        sites = [block.blank_site() for block in blocks]
        for at in pieces:
            chains = zones.chains(zones.pieces[at])
            for block, site in compress(zip(blocks, sites), (at in own for own in wanted)):
                block.share(at, chains, site)
        return sites

    list(executor.run(partial(_add, zones), blocks, stale))
    wanted = [set(block.settle()) for block in blocks]
    pieces = sorted(set().union(*wanted))
    # The same parts, added in the same order, whatever the number of threads.
    count = _PARTS if len(blocks[0]) == 1 else 1
    parts = dict(executor.run(share, wanted, [pieces[first::count] for first in range(count)]))
    for part in range(count):
        for block, site in zip(blocks, parts[part]):
            block.take_shares(site)


@dataclass(frozen=True)
class _Averages(Candidates):
    """A later cluster's sum is over the zones outside the earlier ones, and so is part of the first's."""

    search: AveragedSearch
    cases: Floats
    threads: int = 1

    def __iter__(self) -> Iterator[Zone]:
        return self.outside(self.search.study.barred)

    def outside(self, barred: Bools) -> Iterator[Zone]:
        block = _Block(self.search, self.cases[:, None], barred)
        zones = self.search.zones
        stale = list(range(len(zones.pieces)))
        waiting: list[Zone] = []  # a widened zone may be weaker than those found after it
        while True:
            with open_executor(self.threads) as executor:
                _search(zones, [block], stale, executor)
                found = block.zones(0, executor)
            bar = _statistic(found[0]) if found else 0
            while waiting and _statistic(waiting[-1]) >= bar:
                yield waiting.pop()
            if not found:
                return
            zone = self.search.outliner.widened(
                self.cases, found[0], block.barred, self.search.plain_restriction
            )
            if zone is found[0]:
                yield zone
            elif zone:
                waiting = sorted([*waiting, zone], key=_statistic)
            taken = np.zeros(len(barred), bool)
            taken[(zone or found[0]).members] = True
            block.bar(taken)
            stale = zones.touching(taken)


class AveragedSearch(Search[Study]):
    searches_again = True
    finds_in_order = False
    trial_batch = LANES

    def __init__(
        self,
        study: Study,
        graph: Graph | None,
        direction: str,
        caps: Caps,
        thorough: bool = False,
        zones: Mixture | None = None,
    ) -> None:
        super().__init__(study, direction, caps, graph=graph, thorough=thorough)
        self.zones = zones or Mixture(study, graph, self.limits, caps.population, thorough)
        self.share_weights = {
            component: weights - _SMALL_FIRST * np.log1p(np.arange(len(weights)))
            for component, weights in self.zones.log_weights.items()
        }
        if self.has_plain_limits:  # a weighted zone has much the same risk, but fewer cases
            self.restriction = self.plain_restriction._replace(min_cases=MIN_HIGH_CASES)
        self.outliner = Outliner(study, graph, direction, self.limits, self.restriction)
        if not self.zones.holds_all:  # its zones are built anew for each batch
            self.batch = LANES * min(max(_BATCH_CELLS // (LANES * len(study)), 1), 8)

    def _blocks(self, maps: Floats) -> list[_Block]:
        return [_Block(self, maps[:, lanes], self.study.barred) for lanes in split(maps.shape[1], LANES)]

    def judge(
        self, allowed: Sequence[Bools], simulation: Simulation, monitor: Monitor
    ) -> tuple[list[Iterable[Zone]], Nulls]:
        # Each mask is one more map beside the null ones. Nothing is outlined, so one pass serves them all.
        count = len(allowed)
        own = np.repeat(self.study.cases[:, None], count, axis=1)
        blocks = self._blocks(
            np.hstack([own, self.null_source(simulation).maps(range(simulation.replicates))])
        )
        for at, mask in enumerate(allowed):
            blocks[at // LANES].confine(at % LANES, mask)
        with open_executor(simulation.threads) as executor:
            gather(
                executor,
                partial(_add, self.zones),
                blocks,
                range(len(self.zones.pieces)),
                Progress(monitor, 1),
                1,
            )
        statistics = np.concatenate([block.statistics() for block in blocks])
        inside = zip(map(np.flatnonzero, allowed), statistics)
        zones: list[Iterable[Zone]] = [
            [Zone(members, {"statistic": statistic})] for members, statistic in inside
        ]
        return zones, Nulls(simulation.replicates, {"statistic": statistics[count:]})

    def for_verdicts(self) -> Search:
        study = self.study.probability_model.weighted(self.study, self.direction, 0)
        zones = self.zones.reweighted(study)
        return AveragedSearch(study, direction=self.direction, caps=self.caps, zones=zones, **self._options)

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        blocks = self._blocks(maps)
        _search(self.zones, blocks, range(len(self.zones.pieces)))
        return [blocks[at // LANES].zones(at % LANES) for at in range(len(numbers))]

    def summarise(self, maps: Floats, numbers: range, key: int) -> Nulls:
        # A mean of likelihood ratios passes s with a chance near 1/s, far more than its bulk suggests.
        nulls = super().summarise(maps, numbers, key)
        return Nulls(nulls.replicates, {**nulls.columns, "tail_scale": np.ones(len(numbers))})

    def candidates(self, data: Study, key: int) -> Candidates:
        return _Averages(self, data.cases)

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        built = _BUILDING / (_BUILDING + simulation.replicates)
        progress = Progress(Stage(monitor, 0, built), 1)
        with open_executor(simulation.threads) as executor:
            gather(executor, Mixture.keep, self.zones, self.zones.pieces, progress, 1)
        nulls = super().run(simulation, Stage(monitor, built, 1))[1]
        return _Averages(self, self.study.cases, simulation.threads), nulls
