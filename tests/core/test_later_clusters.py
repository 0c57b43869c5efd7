from functools import partial

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.search.adaptive.genetic import GeneticSearch
from clusterscan.core.search.adaptive.selective import SelectiveSearch, set_sizes
from clusterscan.core.search.fast.windows import WindowSearch
from datasets import ROOT, load, read_layer
from random_maps import FAR, LEVEL_MAPS, assert_level, cell_study, fresh_nulls, point_study, squares
from scipy import stats

WEAK = core.Evolution(2, 1, 20)
SHAPES = {"ratios": (3,), "angles": (3,), "penalty": 0.5}


def critical(result):
    return Ranks(result.nulls["statistic"]).critical_value(0.05) * (1 + 1e-9)


@pytest.mark.parametrize("elliptic", [False, True])
@pytest.mark.parametrize("direction", ["high", "low"])
def test_complete_leaves_no_significant_window_and_equals_its_twin(elliptic, direction):
    added, shapes = 0, SHAPES if elliptic else {}
    for seed in range(12):
        study = point_study(seed, 30, ("poisson", "bernoulli")[seed % 2], 3000, lattice=seed % 3 == 0)
        scan, caps = core.elliptic_scan if elliptic else core.circular_scan, core.Caps((50, 30)[seed % 2])
        options = {"direction": direction, "caps": caps, "simulation": core.Simulation(99), **shapes}
        result, per_centre = scan(study, max_clusters=99, **options), twins.all_windows(study, caps, **shapes)
        taken = [area for cluster in result.significant for area in cluster.members]
        assert len(taken) == len(set(taken))
        left = [(z, w) for zones in per_centre for z, w in zones if not z & set(taken)]
        assert max(twins.llr(study, study.cases, z, direction) * w for z, w in left) <= critical(result)
        twin = twins.complete_clusters(study, study.cases, direction, per_centre, critical(result))
        assert result.column("statistic") == pytest.approx([statistic for statistic, _ in twin])
        satscans = [c.ids for c in scan(study, secondary="satscan", max_clusters=99, **options).clusters]
        assert [c.extra["added"] for c in result.clusters] == [c.ids not in satscans for c in result.clusters]
        added += sum(cluster.extra["added"] for cluster in result.significant)
    assert added > 3


def test_minimum_p_lists_the_best_circle_outside_the_others():
    for seed in range(6):
        study, ks = point_study(seed, 30, people=600, lattice=False), [20, 60, 150, 400]
        result = core.besag_newell_min_p(study, ks=ks, simulation=core.Simulation(99), max_clusters=99)
        taken = {area for cluster in result.significant for area in cluster.members}
        strengths = [0]
        for centre in range(30):
            circles = [list(zone) for zone in twins.windows(study, centre, core.Caps())]
            for k in ks:
                zone = next((z for z in circles if study.cases[z].sum() >= k), None)
                if zone and not taken & set(zone) and study.expected[zone].sum() <= ks[-1]:
                    strengths.append(-stats.poisson.logsf(k - 1, study.expected[zone].sum()))
        assert result.clusters[len(result.significant)].statistic == pytest.approx(max(strengths))


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
def test_each_iterative_round_is_a_scan_of_what_is_left(model):
    study = point_study(3, 30, model, 500, lattice=False)
    result = core.circular_scan(study, secondary="iterative", simulation=core.Simulation(99))
    assert len(result.significant) == len(result.clusters) - 1 == len(result.later_nulls) > 1
    for cluster, nulls in zip(result.clusters, [result.nulls, *result.later_nulls]):
        statistic, zone = twins.window_clusters(
            study, study.cases, "high", twins.all_windows(study, core.Caps())
        )[0]
        assert (cluster.llr, set(cluster.members)) == (
            pytest.approx(statistic),
            zone - set(np.flatnonzero(study.barred)),
        )
        assert cluster.p_value == Ranks(nulls["statistic"]).p_value(statistic)
        study = study.without(cluster.members)


def two_hot_spots():
    x, y = np.divmod(np.arange(100), 10)[::-1]
    risk = np.select([(x < 3) & (y < 2), (x > 7) & (y > 7)], [3, 2.5], 1)
    return core.make_study(
        core.make_map(squares(10, 10)), np.random.default_rng(0).poisson(20 * risk), [1000] * 100
    ), risk


@pytest.mark.parametrize("rule", ["complete", "satscan", "iterative", "gini"])
@pytest.mark.parametrize(
    "scan", [core.circular_scan, core.elliptic_scan, core.genetic_scan, core.besag_newell_min_p]
)
def test_every_rule_and_its_border_scores_find_two_plain_hot_spots(scan, rule):
    (study, risk), options = (
        two_hot_spots(),
        {"evolution": core.Evolution(4, 2, 20)} if scan is core.genetic_scan else {},
    )
    options.update({"ks": [50, 150, 300]} if scan is core.besag_newell_min_p else {})
    result = scan(study, secondary=rule, border_runs=8, simulation=core.Simulation(39), **options)
    risk = risk[study.areas.rows]
    assert {3, 2.5} <= {np.median(risk[cluster.members]) for cluster in result.significant}
    assert result.border[risk > 1].mean() > 0.75 > 0.25 > result.border[risk == 1].mean()


def test_border_scores_are_the_share_of_redrawn_maps_whatever_the_threads():
    study = point_study(2, 20, people=300, lattice=False)
    one, many = (
        core.circular_scan(
            study, secondary="satscan", border_runs=400, simulation=core.Simulation(99, threads=n)
        )
        for n in (1, 3)
    )
    per_centre, times, count = twins.all_windows(study, core.Caps()), np.zeros(20), len(one.significant)
    for cases in np.random.default_rng(1).poisson(study.cases, (200, 20)):
        for _, zone in twins.window_clusters(study, cases, "high", per_centre)[:count]:
            times[list(zone)] += 1
    assert np.array_equal(one.border, many.border)
    assert count and one.border == pytest.approx(times / 200, abs=0.13)


@pytest.mark.parametrize("rule", ["complete", "satscan", "gini"])
@pytest.mark.parametrize("seed", range(12))
def test_border_scores_in_lanes_equal_those_of_one_map_at_a_time(rule, seed, monkeypatch):
    study = point_study(
        seed, 120, ("poisson", "bernoulli")[seed % 2], (40, 3000)[seed < 8], 0.3, seed % 4 < 2
    )
    risks = 0.3 + 0.25 * np.sin(12 * study.areas.centres).prod(axis=1)
    study = study.with_cases(np.random.default_rng(seed).binomial(study.measure.astype(int), risks))
    scan = partial(core.elliptic_scan, ratios=[3], angles=[3]) if seed > 4 else core.circular_scan
    options = {"direction": ("high", "low", "both")[seed % 3], "secondary": rule, "border_runs": 70}
    options.update(simulation=core.Simulation(19, alpha=0.5), overdispersion="allow" if seed == 7 else "warn")
    quick = scan(study, **options).border
    monkeypatch.setattr(WindowSearch, "leaders", lambda *_: None)
    assert quick.any() and np.array_equal(quick, scan(study, **options).border)


def test_border_scores_are_refused_where_nothing_can_be_redrawn():
    with pytest.raises(core.InputError, match="only cases, or only controls"):
        core.circular_scan(point_study(0, 30, "bernoulli", 1, 0.5), border_runs=10)


def test_a_later_sites_front_equals_brute_force_outside_the_earlier_ones():
    study, caps = point_study(4, 26, people=3000, lattice=False), core.Caps(30)
    barred = np.isin(np.arange(26), [2, 3, 11, 20])
    ours = SelectiveSearch(study, "high", caps).observed(0).outside(barred)
    signed = [
        np.sign(excess) * value
        for value, excess in (twins.raw_llr(study, study.cases, [at]) for at in range(26))
    ]
    ranked = [at for at in np.argsort(signed)[::-1] if not barred[at]]
    zones = {
        z
        for size in set_sizes(26)[1:]
        for c in ranked[:size]
        for z in twins.windows(study, c, caps, among=ranked[:size])
    }
    zones |= {z for c in range(26) for z in twins.windows(study, c, caps) if not barred[list(z)].any()}
    twin = twins.pareto((twins.llr(study, study.cases, z, "high"), twins.occupation(study, z)) for z in zones)
    assert np.array(
        sorted(((z.values["llr"], z.values["occupation"]) for z in ours), reverse=True)
    ) == pytest.approx(np.array(twin))


@pytest.mark.parametrize("scan", [core.pareto_circular_scan, core.pareto_genetic_scan])
def test_on_the_sample_the_sites_are_the_river_and_the_round_cluster(scan):
    path = ROOT / "resources" / "sample" / "areas.geojson"
    study = load(path)
    planted = read_layer(path)[0]["planted"][study.areas.rows]
    result = scan(study, simulation=core.Simulation(99))
    assert len(result.findings) == len(result.sites)
    assert {max(set(kinds := list(planted[c.members])), key=kinds.count) for c in result.findings} >= {
        "river",
        "round",
    }
    for at, (best, *_) in enumerate(result.sites, 1):
        assert not [c for front in result.sites[at:] for c in front if set(c.members) & set(best.members)]


def test_a_best_outline_that_fills_the_cap_draws_a_warning():
    monitor = core.Monitor()
    core.pareto_genetic_scan(
        two_hot_spots()[0], caps=core.Caps(areas=3), simulation=core.Simulation(39), monitor=monitor
    )
    assert any(text.startswith("Site") and "cap of 3 areas" in text for text in monitor.warnings)


def weak_search(study, seed):
    """So little evolution that a later search often beats the first."""
    settings = {"regularity": "cohesion", "caps": core.Caps(areas=15), "evolution": WEAK}
    return core.genetic_scan(
        study, simulation=core.Simulation(19, seed, threads=1), max_clusters=4, **settings
    )


def test_genetic_cluster_1_is_the_strongest_and_is_tested_by_the_first_search():
    overtaken = 0
    for seed, study in enumerate(fresh_nulls(cell_study(0, 150, risk=0.003), 60)):
        result = weak_search(study, seed)
        search = GeneticSearch(
            study,
            core.find_neighbours(study.areas),
            "high",
            core.Caps(areas=15),
            "cohesion",
            evolution=WEAK,
        )
        first = next(iter(search.observed(result.simulation.key("observed search")))).values["statistic"]
        assert (np.diff(result.column("statistic")) <= 0).all()
        assert result.clusters[0].p_value == Ranks(result.nulls["statistic"]).p_value(first)
        overtaken += result.clusters[0].statistic > first
    assert overtaken


@pytest.mark.levels
def test_genetic_cluster_1_holds_its_level_when_later_searches_overtake():
    studies = fresh_nulls(cell_study(0, 60, risk=0.003), LEVEL_MAPS)
    assert_level((weak_search(study, seed).clusters[0].p_value for seed, study in enumerate(studies)))


def test_a_cluster_is_named_after_its_area_of_most_excess_and_has_a_rate():
    names = ["Empty", "Small", None, "Main", *"abcdef"]
    areas = core.make_map(x=FAR + np.array([0, 1, 2, 3, 20, 30, 40, 50, 60, 70]), y=[0] * 10, names=names)
    study = core.make_study(areas, [4, 30, 40, 90, *[10] * 6], [10, 100, 100, 300, *[1000] * 6])
    best = core.circular_scan(study).clusters[0]
    assert (best.name, [study.areas.name(at) for at in best.members][2]) == ("Main and 3 more", "Area 2")
    exact = [164, stats.chi2.ppf(0.025, 328) / 2, stats.chi2.ppf(0.975, 330) / 2]
    assert list(core.rate(study, best, 1000)) == pytest.approx(np.array(exact) / 510 * 1000)
    bernoulli = core.make_study(
        areas, [4, 30, 40, 90, *[10] * 6], [10, 100, 100, 300, *[1000] * 6], model="bernoulli"
    )
    assert list(core.rate(bernoulli, per=1))[1:] == pytest.approx(
        list(stats.binomtest(224, 6510).proportion_ci())
    )
