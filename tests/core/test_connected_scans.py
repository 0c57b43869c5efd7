"""The flexible, level set and greedy scans against their definitions."""

from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.background.dispersion import weighted_study
from clusterscan.core.search.adaptive.flexible import FlexibleSearch
from clusterscan.core.search.adaptive.greedy import GreedySearch
from clusterscan.core.search.adaptive.levelsets import LevelSetSearch
from random_maps import LEVEL_MAPS, assert_level, cell_study, fresh_nulls, null_maps, squares
from scipy import stats

SCANS = {
    "flexible": partial(core.flexible_scan, nearest=6),
    "restricted": partial(core.flexible_scan, nearest=10, restriction=0.2),
    "levelsets": partial(core.level_set_scan, caps=core.Caps(30)),
    "greedy": partial(core.greedy_scan, caps=core.Caps(30)),
}


class World:
    """Seeds vary the model, the direction, the caps and how sparse the cases are."""

    def __init__(self, seed):
        self.direction = "low" if seed % 3 == 2 else "high"
        self.study = cell_study(
            seed, 22, "bernoulli" if seed % 2 else "poisson", (0.004, 0.05, 0.3)[seed // 2 % 3]
        )
        if seed % 4 == 0:
            self.study = self.study.without(np.array([seed % 22]))
        self.caps = core.Caps((50, 20, 100)[seed // 4 % 3], areas=4 * (seed % 5 == 0))
        self.graph = core.find_neighbours(self.study.areas)
        self.network = nx.Graph(self.graph.pairs.tolist())
        self.network.remove_nodes_from(np.flatnonzero(self.study.barred))

    def fits(self, zone):
        share = self.study.measure[list(zone)].sum() / self.study.measure.sum()
        return share <= self.caps.population / 100 + 1e-12 and len(zone) <= (self.caps.areas or 99)

    def llr(self, zone):
        return twins.llr(self.study, self.study.cases, zone, self.direction)

    def assert_finds_the_best(self, search_type, zones_of, *settings):
        """Of `zones_of(network)`, for cluster 1 and again outside it."""
        found = iter(search_type(self.study, self.graph, self.direction, self.caps, *settings).observed(0))
        network = self.network.copy()
        for _ in range(3):
            zones = {frozenset(zone) for zone in zones_of(network) if self.fits(zone)}
            best, zone = max(map(self.llr, zones), default=0), next(found, None)
            assert (zone.values["llr"] if zone else 0) == pytest.approx(best, rel=1e-9, abs=1e-9)
            if not zone:
                return
            assert frozenset(zone.members.tolist()) in zones
            assert self.llr(zone.members) == pytest.approx(best, rel=1e-9)
            network.remove_nodes_from(zone.members)


def mid_p(world, area):
    study = world.study
    law = stats.poisson(study.expected[area])
    if study.model == "bernoulli":
        law = stats.binom(study.measure[area], study.total / study.measure.sum())
    upper = law.sf(study.cases[area]) + law.pmf(study.cases[area]) / 2
    return upper if world.direction == "high" else 1 - upper


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize(("nearest", "restriction"), [(8, None), (14, 0.35)])
def test_the_flexible_scan_finds_the_best_of_every_zone(seed, nearest, restriction):
    world = World(seed)

    def zones_of(network):
        eligible = {area for area in network if not restriction or mid_p(world, area) < restriction}
        for centre in eligible:
            others = eligible & set(np.argsort(twins.distances(world.study, centre))[1:nearest].tolist())
            subsets = ((centre, *rest) for size in range(nearest) for rest in combinations(others, size))
            yield from (zone for zone in subsets if nx.is_connected(network.subgraph(zone)))

    world.assert_finds_the_best(FlexibleSearch, zones_of, nearest, restriction)


def test_a_neighbourhood_may_be_wider_than_a_word_of_bits():
    x = np.arange(300)
    cases = np.where((x >= 100) & (x < 190), 40 + x % 3, 10)
    study = core.make_study(core.make_map(squares(300)), cases, np.full(300, 1000))
    result = core.flexible_scan(study, nearest=101, restriction=0.2, simulation=core.Simulation(19))
    assert sorted(study.areas.rows[result.clusters[0].members]) == list(range(100, 190))


@pytest.mark.parametrize("seed", range(24))
def test_level_sets_are_the_pieces_above_each_rate(seed):
    world, sign = World(seed), -1 if seed % 3 == 2 else 1

    def zones_of(network):
        rates = {area: sign * world.study.cases[area] / world.study.measure[area] for area in network}
        for level in set(rates.values()):
            yield from nx.connected_components(network.subgraph(a for a in rates if rates[a] >= level))

    world.assert_finds_the_best(LevelSetSearch, zones_of)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("patience", [0, 1, 3])
def test_greedy_growth_takes_the_best_neighbour(seed, patience):
    world = World(seed)

    def signed(zone):
        value, excess = twins.raw_llr(world.study, world.study.cases, zone)
        return round(value if (excess > 0) == (world.direction == "high") else -value, 9)

    def zones_of(network):
        for first in network:
            zone, best, idle = [first], world.llr([first]), 0
            while world.fits(zone):
                yield zone
                steps = [[*zone, area] for area in sorted(nx.node_boundary(network, zone))]
                if idle == patience > 0 or not (
                    zone := max(filter(world.fits, steps), key=signed, default=None)
                ):
                    break
                best, idle = (world.llr(zone), 0) if world.llr(zone) > best else (best, idle + 1)

    world.assert_finds_the_best(GreedySearch, zones_of, patience)


@pytest.mark.parametrize("name", SCANS)
def test_each_null_map_gets_the_observed_search(name):
    study, simulation = cell_study(1), core.Simulation(19)
    own = [
        SCANS[name](study.with_cases(cases), simulation=simulation)
        for cases in null_maps(study, simulation)[:3]
    ]
    for number, result in enumerate(own):
        assert result.nulls["llr"][number] == result.clusters[0].extra["tested"]


@pytest.mark.parametrize("search_type", [FlexibleSearch, LevelSetSearch, GreedySearch])
def test_the_cap_goes_by_the_plain_counts_when_they_are_weighted(search_type):
    base, generator = cell_study(3, 60), np.random.default_rng(3)
    study = base.with_cases(generator.poisson(base.measure * generator.gamma(3, 0.1, 60)))
    search = search_type(
        weighted_study(study, "high"), core.find_neighbours(base.areas), "high", core.Caps(6)
    )
    shares = [study.measure[zone.members].sum() / study.measure.sum() for zone in search.observed(0)]
    assert 0.03 < max(shares) <= 0.06


@pytest.mark.parametrize(
    ("scan", "settings", "words"),
    [
        (core.flexible_scan, {"nearest": 100}, "Without a RESTRICTION, NEAREST"),
        (core.flexible_scan, {"restriction": 20}, "RESTRICTION"),
        (core.greedy_scan, {"patience": -1}, "PATIENCE"),
        (core.level_set_scan, {"caps": core.Caps(radius=3)}, "MAX_RADIUS cannot go with"),
    ],
)
def test_bad_settings_are_named(scan, settings, words):
    with pytest.raises(core.InputError, match=words):
        scan(cell_study(0), **settings)


@pytest.mark.levels
@pytest.mark.parametrize("name", SCANS)
def test_null_maps_are_rejected_at_the_nominal_rate(name):
    base = cell_study(4, 25)
    options = {"graph": core.find_neighbours(base.areas), "max_clusters": 1}
    results = (
        SCANS[name](study, simulation=core.Simulation(19, seed, threads=1), **options)
        for seed, study in enumerate(fresh_nulls(base, LEVEL_MAPS))
    )
    assert_level(result.clusters[0].p_value if result.clusters else 1 for result in results)
