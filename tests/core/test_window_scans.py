import itertools

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.kernels import likelihood
from clusterscan.core.planting import planted_maps
from clusterscan.core.search.fast import windows
from clusterscan.core.zones import base, by_distance, window_set
from clusterscan.core.zones.circles import Circles
from clusterscan.core.zones.ellipses import circles_and_ellipses
from random_maps import FAR, LEVEL_MAPS, assert_level, fresh_nulls, null_maps, point_study

MODELS, DIRECTIONS = ("poisson", "bernoulli"), ("high", "low", "both")
CAPS = [core.Caps(50), core.Caps(15), core.Caps(100), core.Caps(50, areas=3), core.Caps(50, radius=0.2)]
SATSCANS_LIST = {"secondary": "satscan", "max_clusters": 99}


def assert_equals_twin(result, direction, per_centre):
    study = result.study
    expected = twins.window_clusters(study, study.cases, direction, per_centre)
    # Equally strong clusters may be taken in either order, and then decide differently what is left.
    for cluster, (statistic, zone) in zip(result.clusters, expected):
        assert cluster.statistic == pytest.approx(statistic, rel=1e-7, abs=1e-9)
        assert len(cluster.members) == len(zone)
        if set(cluster.members) != zone:
            break
    else:
        assert len(result.clusters) == len(expected)
    for number, cases in enumerate(null_maps(study, result.simulation)):
        statistic, zone = next(iter(twins.window_clusters(study, cases, direction, per_centre)), (0, ()))
        assert result.nulls["statistic"][number] == pytest.approx(
            statistic, rel=1e-7, abs=1e-5 * (study.total > 1e6)
        )
        assert result.nulls["n_areas"][number] == len(zone)


@pytest.mark.parametrize(("model", "direction"), list(itertools.product(MODELS, DIRECTIONS)))
@pytest.mark.parametrize(("people", "risk"), [(1, 0.5), (4, 0.1), (60, 0.15), (30, 0.8), (200_000, 0.3)])
def test_circular_equals_its_twin(model, direction, people, risk):
    for seed, caps in enumerate(CAPS):
        study = point_study(seed, 20, model, people, risk)
        result = core.circular_scan(
            study, direction=direction, caps=caps, simulation=core.Simulation(20, seed), **SATSCANS_LIST
        )
        assert_equals_twin(result, direction, twins.all_windows(study, caps))


@pytest.mark.parametrize(("model", "direction"), list(itertools.product(MODELS, DIRECTIONS)))
def test_elliptic_equals_its_twin(model, direction):
    for seed, (caps, penalty) in enumerate(zip(CAPS, (0.5, 0, 1, 2, 0.5))):
        study, shapes = (
            point_study(seed, 14, model),
            {"ratios": (1.5, 4), "angles": (4, 3), "penalty": penalty},
        )
        result = core.elliptic_scan(
            study, direction=direction, caps=caps, simulation=core.Simulation(12), **SATSCANS_LIST, **shapes
        )
        assert_equals_twin(result, direction, twins.all_windows(study, caps, **shapes))


@pytest.mark.parametrize(("model", "direction"), list(itertools.product(MODELS, DIRECTIONS)))
@pytest.mark.parametrize(
    ("people", "risk", "cap"), [(2, 0.4, 50), (40, 0.01, 100), (9000, 0.01, 50), (50, 0.9, 90)]
)
def test_the_vector_kernel_skips_no_winning_window(model, direction, people, risk, cap):
    """Thousands of maps against the one-map kernel, which the twins vouch for."""
    study, simulation = point_study(5, 60, model, people, risk, lattice=False), core.Simulation(1500)
    search = windows.WindowSearch(study, [Circles(study.areas)], direction, core.Caps(cap))
    one_by_one = search.summarise(null_maps(study, simulation).T, range(1500), 0)
    nulls = search.run(simulation, core.Monitor())[1]
    assert nulls["statistic"] == pytest.approx(one_by_one["statistic"], rel=1e-9)
    assert np.array_equal(nulls["n_areas"], one_by_one["n_areas"])


@pytest.mark.parametrize("model", MODELS)
def test_the_bound_never_undercuts_the_llr(model):
    generator = np.random.default_rng(0)
    for _ in range(5000):
        people = int(generator.integers(3, 10 ** generator.integers(1, 6)))
        total, inside = generator.integers(1, people, 2)
        cases = generator.integers(max(0, total - people + inside), min(total, inside) + 1)
        law = likelihood.Likelihood(
            model == "bernoulli", True, True, float(total), float(people), total / people
        )
        value = likelihood.llr(law, float(cases), float(inside))
        assert value < 1e-12 or likelihood.may_reach(law, float(cases), float(inside), value)


def test_totals_above_two_to_the_31():
    study = point_study(1, 12, people=4_000_000_000, risk=0.3)
    assert study.total > 2**32
    result = core.circular_scan(study, direction="both", simulation=core.Simulation(20), **SATSCANS_LIST)
    assert_equals_twin(result, "both", twins.all_windows(study, core.Caps()))


@pytest.mark.parametrize("lattice", [True, False])
@pytest.mark.parametrize(
    "caps", [core.Caps(areas=9), core.Caps(4), core.Caps(radius=0.1), core.Caps(9, 30, 0.2)]
)
def test_the_spatial_index_changes_nothing(lattice, caps, monkeypatch):
    study = point_study(4, 150, lattice=lattice)

    def answers(tree_cost):
        monkeypatch.setattr(by_distance, "_TREE_COST", tree_cost)
        options = {"simulation": core.Simulation(39), "caps": caps}
        scans = (
            core.elliptic_scan(study, ratios=[3], angles=[2], **options),
            core.besag_newell_min_p(study, **options),
        )
        tests = core.cuzick_edwards(study, [3, 12]), core.besag_newell(study, [9]).test
        return [(r.run, [(c.ids, c.window) for c in r.clusters]) for r in scans], [
            t.nulls.tolist() for t in tests
        ]

    plain = answers(10**6)
    # Guesses that are too small, and no windows kept, take the index down every path.
    for name, value in (("_QUERY_COST", 0), ("_ROOM", 0.4), ("_SPARE", 2), ("KEYS_AT_ONCE", 200)):
        monkeypatch.setattr(by_distance, name, value)
    monkeypatch.setattr(base, "KEYS_AT_ONCE", 200)
    monkeypatch.setattr(window_set, "_KEYS_PER_SLAB", 500)
    assert answers(2) == plain


@pytest.mark.parametrize(
    ("model", "direction", "people"), [("poisson", "high", 60), ("bernoulli", "both", 10**6)]
)
def test_maps_in_lanes_give_what_each_gives_alone(model, direction, people):
    study = point_study(5, 30, model, people, lattice=False)
    search = windows.WindowSearch(
        study, circles_and_ellipses(study.areas, [2], [3], 0.5), direction, core.Caps()
    )
    maps = planted_maps(study, np.arange(30) < 8, 2.5, 1).maps(range(450))
    alone = [next(iter(search.candidates(study.with_cases(cases), 0))) for cases in maps.T]
    for _ in range(2):  # the second time, from a floor
        together = [zone for (zone,) in search.find(maps, range(450), 0)]
        table, members = search.find_in_bulk(maps, range(450), 0)
        assert table["statistic"] == pytest.approx([zone.values["statistic"] for zone in alone], rel=1e-10)
        assert [study.measure[z.members].sum() for z in together] == [
            study.measure[z.members].sum() for z in alone
        ]
        assert np.array_equal(members, np.concatenate([zone.members for zone in together]))


def test_streaming_in_slabs_changes_nothing(monkeypatch):
    study = point_study(2, 50)
    whole = core.elliptic_scan(study)
    monkeypatch.setattr(base, "KEYS_AT_ONCE", 350)
    monkeypatch.setattr(by_distance, "KEYS_AT_ONCE", 350)
    monkeypatch.setattr(window_set, "_KEYS_PER_SLAB", 9000)
    streamed = core.elliptic_scan(study)
    assert streamed.run == whole.run
    assert [(c.ids, c.p_value) for c in streamed.clusters] == [(c.ids, c.p_value) for c in whole.clusters]


@pytest.mark.parametrize(
    "scan", [core.circular_scan, core.elliptic_scan, core.pareto_circular_scan, core.besag_newell_min_p]
)
def test_threads_and_row_order_change_nothing(scan):
    generator = np.random.default_rng(3)
    (x, y), people = FAR + generator.integers(0, 7, (2, 60)), generator.integers(1, 4, 60) * 50
    cases, ids = generator.binomial(people, 0.03), np.arange(60)

    def answer(order, threads):
        study = core.make_study(
            core.make_map(x=x[order], y=y[order], ids=ids[order]), cases[order], people[order]
        )
        result = scan(study, simulation=core.Simulation(499, threads=threads))
        return [(set(cluster.ids), cluster.p_value, cluster.p_gumbel) for cluster in result.clusters]

    assert answer(ids, 1) == answer(ids, 5) == answer(generator.permutation(60), 2)


def test_fractional_cases_are_used_whole_and_null_maps_rounded():
    base = point_study(4)
    study = base.with_cases(base.cases * 1.013)
    result = core.circular_scan(study, simulation=core.Simulation(20), **SATSCANS_LIST)
    assert set(null_maps(study, result.simulation).sum(axis=1)) == {round(study.total)}
    assert_equals_twin(result, "high", twins.all_windows(study, core.Caps()))


def test_a_null_map_equal_to_the_observed_one_is_a_tie():
    """Two cases in three equal areas fall together on a third of the maps."""
    areas = core.make_map(x=[FAR, FAR + 1, FAR + 5], y=[0, 0, 0])
    result = core.circular_scan(
        core.make_study(areas, [2, 0, 0], expected=[0.1, 0.1, 0.1]), simulation=core.Simulation(9999)
    )
    assert result.clusters[0].p_value == pytest.approx(1 / 3, abs=0.02)
    assert result.clusters[0].relative_risk == np.inf


def test_every_significant_cluster_is_listed():
    areas = core.make_map(x=FAR + np.arange(90.0) ** 1.1, y=np.zeros(90))
    result = core.circular_scan(core.make_study(areas, [90, 0, 0] * 30, [1000] * 90), caps=core.Caps(areas=1))
    assert len(result.significant) == 30


@pytest.mark.parametrize(
    ("scan", "model", "direction"),
    [
        (core.circular_scan, "poisson", "high"),
        (core.circular_scan, "bernoulli", "both"),
        (core.circular_scan, "poisson", "low"),
        (core.elliptic_scan, "poisson", "high"),
    ],
)
@pytest.mark.levels
def test_null_maps_are_rejected_at_the_nominal_rate(scan, model, direction):
    studies = fresh_nulls(point_study(0, 25, model, 400, lattice=False), LEVEL_MAPS)
    shapes = {"ratios": [3], "angles": [3]} if scan is core.elliptic_scan else {}
    best = [
        scan(
            study,
            direction=direction,
            simulation=core.Simulation(199, seed, threads=1),
            max_clusters=1,
            **shapes,
        ).clusters[0]
        for seed, study in enumerate(studies)
    ]
    assert_level([cluster.p_value for cluster in best])
    assert_level([cluster.p_gumbel for cluster in best])
