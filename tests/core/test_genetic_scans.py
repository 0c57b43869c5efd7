import networkx as nx
import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.kernels.genetic import thesis
from clusterscan.core.kernels.genetic.selection import nsga_order
from clusterscan.core.search.adaptive.genetic import NAMES, GeneticSearch
from exhaustive import Exhaustive, achieved
from random_maps import LEVEL_MAPS, assert_level, cell_study, fresh_nulls, squares

SCANS = pytest.mark.parametrize(("pareto", "regularity"), list(NAMES), ids=list(NAMES.values()))
QUICK = core.Evolution(6, 3, 20)
FIELDS = {"compactness": "compact", "connectivity": "connect", "cohesion": "cohesion"}


def scan(study, pareto, **settings):
    return (core.pareto_genetic_scan if pareto else core.genetic_scan)(study, **settings)


@SCANS
@pytest.mark.parametrize("operators", ["regrowth", "thesis"])
def test_every_zone_is_connected_within_its_caps_and_rightly_scored(pareto, regularity, operators):
    settings = [
        ("poisson", "high", core.Caps(50, 12)),
        ("bernoulli", "low", core.Caps(8, 30)),
        ("poisson", "low", core.Caps(100, 80)),
        ("bernoulli", "high", core.Caps(50, 1)),
    ]
    for seed, (model, direction, caps) in enumerate(settings):
        study = cell_study(seed, 130, model)
        full = core.find_neighbours(study.areas)
        kept = np.random.default_rng(seed).random(len(full.pairs)) < (0.5 if seed == 1 else 1)
        graph = type(full)(full.size, full.pairs[kept], full.bridges[kept])
        options = {"max_sites": 1} if pareto else {"penalty": 0.7}
        result = scan(
            study,
            pareto,
            graph=graph,
            regularity=regularity,
            direction=direction,
            caps=caps,
            evolution=core.Evolution(operators=operators),
            simulation=core.Simulation(9),
            **options,
        )
        assert result.clusters
        for cluster in result.clusters:
            measured = twins.regularity(study, graph, set(cluster.members))[0]
            assert measured["pieces"] == 1
            assert len(set(cluster.members)) == len(cluster.ids) <= caps.areas
            assert cluster.expected <= study.total * caps.population / 100 + 1e-9
            assert cluster.llr == pytest.approx(twins.llr(study, study.cases, cluster.members, direction))
            if not pareto:
                assert cluster.statistic == pytest.approx(
                    cluster.llr * measured.get(FIELDS.get(regularity), 1) ** 0.7
                )
            elif regularity in FIELDS:
                assert cluster.extra[FIELDS[regularity]] == pytest.approx(measured[FIELDS[regularity]])
            else:
                expected = cluster.llr * measured["compact"], cluster.llr * measured["cohesion"]
                assert (cluster.extra["llr_comp"], cluster.extra["llr_cohes"]) == pytest.approx(expected)
        if pareto:
            first, second = map(result.column, result.objectives)
            assert (np.diff(second[np.argsort(first)]) < 0).all()
        else:
            assert result.share.max() * len(result.clusters) == pytest.approx(1)


def test_a_zone_can_outgrow_the_bit_masks():
    cases = np.where(np.arange(200) % 20 < 8, 60, 10)
    study = core.make_study(core.make_map(squares(20, 10)), cases, [1000] * 200)
    for regularity in ("none", "cohesion"):
        result = core.genetic_scan(
            study,
            regularity=regularity,
            caps=core.Caps(50, 100),
            simulation=core.Simulation(9),
            max_clusters=1,
        )
        assert set(result.clusters[0].members) == set(np.flatnonzero(study.cases == 60))


@pytest.fixture(scope="module")
def small():
    study = cell_study(1, 45)
    graph = core.find_neighbours(study.areas)
    return study, graph, Exhaustive(study, graph, 5)


@SCANS
def test_the_search_finds_what_enumeration_finds(small, pareto, regularity):
    study, graph, exact = small
    search = GeneticSearch(study, graph, "high", core.Caps(areas=5), regularity, pareto)
    maps = np.array([null.cases for null in fresh_nulls(study, 20)])
    found = [achieved(zones, search.objectives) for zones in search.find(maps.T, range(20), 0)]
    shares = np.array(found) / [exact.best(cases, regularity, pareto) for cases in maps]
    assert shares.max() < 1 + 1e-9
    assert shares.mean() >= 0.99 if pareto else np.mean(shares > 1 - 1e-9) >= 0.95


@pytest.fixture
def strip_arena():
    """Eight areas in a row, all of them above expectation, and more beyond."""
    study = core.make_study(core.make_map(squares(30)), [9] * 8 + [1] * 22, [100] * 30)
    search = GeneticSearch(study, core.find_neighbours(study.areas), "high", core.Caps(areas=6), "none")
    position = np.argsort(study.areas.rows)

    def row(*areas):
        return np.array([len(areas), *position[list(areas)], *[0] * (6 - len(areas))], np.uint32)

    return search._arena(study.total), row, lambda zone: sorted(study.areas.rows[zone[1 : zone[0] + 1]])


def test_the_thesis_crossover_gives_every_zone_between_its_parents(strip_arena):
    arena, row, areas_of = strip_arena
    rows = np.zeros((6, 7), np.uint32)
    count = thesis.crossed(arena, row(0, 1, 2, 3), row(3, 4, 5, 6, 7), rows, np.zeros((2, 6), np.uint32))
    assert list(map(areas_of, rows[:count])) == [[1, 2, 3, 4], [2, 3, 4, 5], [3, 4, 5, 6]]


def test_the_thesis_mutation_changes_one_area_and_keeps_the_zone_connected(strip_arena):
    arena, row, areas_of = strip_arena
    child, seen = row(), set()
    for _ in range(100):
        assert thesis.mutated(arena, row(2, 3, 4), child, 50)
        seen.add(tuple(areas_of(child)))
    assert seen == {(1, 2, 3, 4), (2, 3, 4, 5), (2, 3), (3, 4)}


def test_each_thesis_operator_improves_on_the_first_generation():
    study = cell_study(0, 130)
    graph, maps = (
        core.find_neighbours(study.areas),
        np.array([null.cases for null in fresh_nulls(study, 30)]).T,
    )

    def best(generations, mutations, attempts):
        evolution = core.Evolution(40, generations, mutations, "thesis", attempts)
        search = GeneticSearch(study, graph, "high", core.Caps(areas=12), "none", evolution=evolution)
        return np.array([zones[0].values["llr"] for zones in search.find(maps, range(30), 0)])

    greedy, barely_crossed, crossed, mutated = best(0, 0, 0), best(10, 0, 1), best(10, 0, 0), best(10, 20, 1)
    assert (np.minimum(crossed, mutated) >= greedy).all()
    assert greedy.sum() <= barely_crossed.sum() < min(crossed.sum(), mutated.sum())


def test_np_is_never_below_the_best_connected_circle_even_with_no_evolution():
    for seed in range(15):
        study, caps = cell_study(seed), core.Caps(30, 9)
        graph = core.find_neighbours(study.areas)
        circles = [zone for zones in twins.all_windows(study, caps) for zone, _ in zones]
        best = max(
            twins.llr(study, study.cases, z, "high")
            for z in circles
            if nx.is_connected(twins.network(graph).subgraph(z))
        )
        search = GeneticSearch(study, graph, "high", caps, "none", evolution=core.Evolution(2, 0, 0))
        assert next(iter(search.observed(0))).values["llr"] >= best - 1e-9


@SCANS
@pytest.mark.levels
def test_null_maps_are_rejected_at_the_nominal_rate(pareto, regularity):
    base = cell_study(2, 25)
    settings = {
        "graph": core.find_neighbours(base.areas),
        "regularity": regularity,
        "caps": core.Caps(areas=7),
        "evolution": QUICK,
    }
    settings["max_sites" if pareto else "max_clusters"] = 1
    # A null front is scored without the observed one, which makes very few replicates cautious.
    replicates = 39 if pareto else 19
    p_values = (
        scan(study, pareto, simulation=core.Simulation(replicates, seed, threads=1), **settings)
        .clusters[0]
        .p_value
        for seed, study in enumerate(fresh_nulls(base, LEVEL_MAPS))
    )
    assert_level(p_values, 0.05, 0.25)


@pytest.mark.parametrize("pareto", [False, True])
def test_threads_change_nothing(pareto):
    study = cell_study(3)
    one, many = (scan(study, pareto, simulation=core.Simulation(39, threads=threads)) for threads in (1, 4))
    assert one.run == many.run
    assert [(c.ids, c.p_value) for c in one.clusters] == [(c.ids, c.p_value) for c in many.clusters]


def test_nsga_orders_by_level_then_by_crowding():
    x, y = np.random.default_rng(0).random((2, 60))
    order, left = list(nsga_order(x, y)), set(range(60))
    while left:
        level = sorted(
            (i for i in left if not any(x[j] > x[i] and y[j] > y[i] for j in left)), key=x.__getitem__
        )
        crowding = dict.fromkeys(level, np.inf)
        for a, i, z in zip(level, level[1:], level[2:]):
            crowding[i] = (x[z] - x[a]) / np.ptp(x[level]) + (y[a] - y[z]) / np.ptp(y[level])
        taken, order = order[: len(level)], order[len(level) :]
        assert [crowding[i] for i in taken] == sorted(crowding.values(), reverse=True)
        left -= set(level)
