"""Several data sets, individuals' values, controls in time, adjustments and trends."""

from dataclasses import replace

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.search.choice import families_of, nested_search
from clusterscan.core.search.fast.screened import ScreenedSearch
from clusterscan.core.search.nested import NestedSearch
from clusterscan.core.search.spans import Spans
from model_twins import IN_SPACE, IN_TIME, VALUES, Quiet, Town, plain_score, trend_score
from random_histories import World, cylinders
from random_maps import LEVEL_MAPS, assert_level

QUICK = core.Simulation(19)
DIRECTIONS = ["high", "low", "both"]
CAPS = core.Caps(45)


def zones_of(study):
    return {zone for each in twins.all_windows(study, CAPS) for zone, _ in each}


@pytest.mark.parametrize("kind", IN_SPACE)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_in_space_the_best_window_equals_its_twin(kind, direction):
    for seed in range(3):
        study = Town(seed).data(kind, False)
        best = max(plain_score(study, zone, None, direction) for zone in zones_of(study))
        found = core.circular_scan(
            study, direction=direction, caps=CAPS, simulation=QUICK, secondary="satscan"
        ).clusters[0]
        assert found.llr == pytest.approx(best)
        assert plain_score(study, found.members, None, "high" if found.is_high else "low") == pytest.approx(
            best
        )


@pytest.mark.parametrize("kind", IN_TIME)
@pytest.mark.parametrize("direction", ["high", "low"])
def test_in_time_the_best_window_equals_its_twin(kind, direction):
    history = Town(1, places=9, days=5).data(kind, True)
    spans = [slice(start, start + length) for length in (1, 2) for start in range(6 - length)]
    best = max(
        plain_score(history, zone, span, direction) for zone in zones_of(history.study) for span in spans
    )
    result = core.space_time_scan(
        history, direction=direction, caps=CAPS, simulation=QUICK, secondary="satscan", monitor=Quiet()
    )
    assert result.clusters[0].llr == pytest.approx(best)


def assert_screen_loses_nothing(data, shapes, direction, spans=None, caps=CAPS):
    """The plain search of the very same null maps is the oracle."""
    search = nested_search(data, families_of(data.areas, shapes), direction, caps, spans)
    assert isinstance(search, ScreenedSearch)
    run = core.Simulation(130)
    model = data.probability_model
    maps = model.null_cells(
        data, run.key("null histories" if spans else "null maps"), spans.first if spans else 0
    ).maps(range(130))
    if spans and spans.first:  # what fell earlier is not drawn, and only its sum matters
        maps[0, 0] += model.observations(data).sum(axis=(0, 1))[..., None] - maps.sum(axis=(0, 1))
    plain = NestedSearch(data, search.families, direction, caps, spans).summarise(maps, range(130), 0)
    assert plain["statistic"].any()
    assert search.run(run, Quiet())[1]["statistic"] == pytest.approx(plain["statistic"], rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("kind", IN_SPACE)
@pytest.mark.parametrize("people", [25, 400, 30_000])
def test_in_space_the_screen_loses_nothing(kind, people):
    study = Town(2, people, 20).data(kind, False)
    for direction in DIRECTIONS:
        assert_screen_loses_nothing(study, core.Shapes("ellipse", ratios=[2], angles=[2]), direction)


@pytest.mark.parametrize("kind", IN_TIME)
@pytest.mark.parametrize(
    ("people", "shortest", "longest", "end_today"),
    [(40, 1, 4, False), (40, 2, 3, False), (2000, 1, 3, False), (90, 2, 4, True), (200, 1, 1, True)],
)
def test_in_time_the_screen_loses_nothing(kind, people, shortest, longest, end_today):
    history = Town(3, people).data(kind, True)
    for direction in ("high", "both"):
        assert_screen_loses_nothing(history, core.Shapes(), direction, Spans(7, shortest, longest, end_today))


@pytest.mark.parametrize("kind", ["multivariate", "adjustment controls", "exponential"])
def test_restrictions_hold_on_the_observed_and_the_null_maps(kind):
    study = Town(5, 300).data(kind, False)
    caps = core.Caps(45, min_cases=25, min_risk=1.1)
    assert_screen_loses_nothing(study, core.Shapes(), "high", caps=caps)
    free, held = (
        core.circular_scan(study, caps=each, simulation=core.Simulation(99)) for each in (CAPS, caps)
    )
    assert (held.nulls["llr"] <= free.nulls["llr"] + 1e-9).all() and (
        held.nulls["llr"] < free.nulls["llr"]
    ).any()
    assert held.clusters and all(each.observed >= 25 and each.relative_risk >= 1.1 for each in held.clusters)


@pytest.mark.parametrize("model", ["census", "trend", "permutation"])
@pytest.mark.parametrize("end_today", [False, True])
def test_ellipses_in_time_take_the_screen(model, end_today):
    shapes = core.Shapes("ellipse", ratios=[3], angles=[2])
    assert_screen_loses_nothing(World(model).history(150), shapes, "both", Spans(15, 1, 4, end_today))


@pytest.mark.parametrize("kind", VALUES)
def test_null_maps_keep_the_totals_and_favour_no_place(kind):
    study = Town(0).data(kind, False)
    model = study.probability_model
    totals = model.observations(study).sum(axis=0)
    maps = model.null(study, 1).maps(range(4000))
    assert maps.sum(axis=0) == pytest.approx(np.tile(totals[:, None], 4000), abs=1e-9)
    error = maps.mean(axis=2) - np.outer(study.cases / study.total, totals)
    assert (np.abs(error) <= 4.5 * maps.std(axis=2) / np.sqrt(4000) + 1e-12).all()


@pytest.mark.parametrize("kind", ["multivariate", "adjustment controls", *VALUES])
@pytest.mark.parametrize("is_dated", [False, True])
@pytest.mark.parametrize("secondary", ["complete", "iterative"])
def test_a_planted_cluster_is_listed_with_border_scores_whatever_the_threads(kind, is_dated, secondary):
    town = Town(4, 500)
    data = town.data(kind, is_dated)
    home = int(np.flatnonzero(data.areas.rows == 0)[0])
    if data.individuals:
        values = data.individuals.columns["values"]
        values[data.individuals.area == home] = values.min() if kind == "exponential" else values.max()
    else:
        for each in data.sets.values():
            each.cases[home] = each.measure[home] if "controls" in kind else 4 * each.cases[home] + 5
        model = data.probability_model
        data = model.combined(
            {name: each.without(np.zeros(each.cases.shape, bool)) for name, each in data.sets.items()}
        )
    scan = (lambda *a, **k: core.space_time_scan(*a, **k).scan) if is_dated else core.circular_scan
    one, two = (
        scan(
            data,
            direction="both",
            secondary=secondary,
            border_runs=4,
            simulation=core.Simulation(199, threads=threads),
            monitor=Quiet(),
        )
        for threads in (1, 2)
    )
    assert "0" in one.significant[0].ids and one.significant[0].is_high and one.border[home] == 1
    assert one.run == two.run


def test_a_clusters_figures_are_those_of_the_sets_that_count():
    areas = core.make_map(x=range(1000, 1006), y=[0] * 6)
    counts = {"a": [40, 10, 10, 10, 10, 10], "b": [2, 20, 20, 20, 20, 20], "c": [9, 3, 3, 3, 3, 3]}
    studies = {name: core.make_study(areas, cases, [100] * 6) for name, cases in counts.items()}
    (best, *_) = core.circular_scan(core.make_sets(studies)).clusters
    assert [(part.name, part.is_counted) for part in best.parts] == [("a", True), ("b", False), ("c", True)]
    assert (best.ids, best.observed, best.expected) == (["0"], 49, pytest.approx(19))
    assert best.llr == pytest.approx(best.parts[0].llr + best.parts[2].llr)


@pytest.mark.parametrize(
    "adjustment",
    [
        {"trend": "loglinear"},
        {"spatial_adjustment": "stratified"},
        {"trend": "periods", "spatial_adjustment": "nonparametric"},
    ],
)
def test_adjusted_histories_keep_what_they_allow_for_and_equal_their_twin(adjustment):
    world = World("poisson")
    world.weights *= np.exp(0.1 * np.arange(15))
    world.options = adjustment
    history = world.history(900)
    times = np.arange(15)
    if "spatial_adjustment" not in adjustment:
        assert history.expected.sum(axis=0) @ times == pytest.approx(history.totals @ times)
        assert history.slope == pytest.approx(0.1, abs=0.03)
    else:
        axis = 0 if history.by_period else 1
        assert history.expected.sum(axis=axis) == pytest.approx(history.cases.sum(axis=axis))
        maps = history.probability_model.null_histories(history, 1).maps(range(50))
        assert (maps.sum(axis=axis) == history.cases.sum(axis=axis)[:, None]).all()
    best = core.space_time_scan(history, max_duration=4, simulation=QUICK, monitor=Quiet()).clusters[0]
    assert best.llr == pytest.approx(
        cylinders(history, history.cases, core.Caps(), (1, 4), False, "high")[0][0]
    )


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("total", [14, 60, 5000])
def test_trends_equal_their_twin_and_the_screen_loses_nothing(direction, total):
    history = World("census", 9, 6).history(total)
    study = replace(history.study, model="trends", drawn_from=history)
    best = max(trend_score(history.cases, history.expected, zone, direction) for zone in zones_of(study))
    found = core.trend_scan(
        history, direction=direction, caps=CAPS, simulation=QUICK, monitor=Quiet()
    ).clusters[0]
    assert found.llr == pytest.approx(best, abs=1e-6)
    assert found.is_high == (found.extra["trend_in"] > found.extra["trend_out"])
    assert_screen_loses_nothing(study, core.Shapes(), direction)


def test_a_scan_of_trends_judges_counts_that_scatter():
    for spread, has_weak in ((0, False), (0.5, True)):
        world = World("poisson", 30)
        world.weights *= world.generator.lognormal(0, spread, world.weights.shape)
        world.weights[0] *= np.exp(0.3 * np.arange(15) - 2)
        monitor = Quiet()
        result = core.trend_scan(world.history(20_000), border_runs=2, monitor=monitor)
        assert result.significant and not monitor.cautions
        assert any(each.is_weak for each in result.significant) == has_weak


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("multivariate", {"secondary": "gini"}, "SECONDARY=gini cannot go with several data sets"),
        ("ordinal", {"caps": core.Caps(min_cases=5)}, "MIN_CASES cannot go with the ordinal model"),
        ("normal", {"caps": core.Caps(min_risk=2)}, "MIN_RISK cannot go with the normal model"),
    ],
)
def test_settings_that_do_not_suit_a_model_are_refused(kind, options, words):
    with pytest.raises(core.InputError, match=words):
        core.circular_scan(Town().data(kind, False), **options)


def best_p(result):
    return result.clusters[0].p_value if result.clusters else 1.0


def one_cluster(seed):
    return {
        "simulation": core.Simulation(19, seed, threads=1),
        "max_clusters": 1,
        "monitor": Quiet(),
        "secondary": "satscan",
    }


@pytest.mark.levels
@pytest.mark.parametrize(
    ("kind", "analysis"),
    [
        *((kind, "") for kind in IN_SPACE[1:]),
        *((kind, "retrospective") for kind in ("normal", "bernoulli", "multivariate permutation")),
        *(
            (kind, "prospective")
            for kind in ("exponential", "ordinal", "bernoulli by period", "multivariate")
        ),
    ],
)
def test_null_data_are_rejected_at_the_nominal_rate(kind, analysis):
    town = Town(0, 200, 8, 5)
    scan, own = (core.space_time_scan, {"analysis": analysis}) if analysis else (core.circular_scan, {})
    p_values = (
        best_p(scan(town.data(kind, bool(analysis)), **own, **one_cluster(seed)))
        for seed in range(LEVEL_MAPS)
    )
    assert_level(p_values, least=0.8)  # counts tie


@pytest.mark.levels
@pytest.mark.parametrize(
    ("adjustment", "least"),
    [
        ({"trend": "loglinear"}, 0.5),
        ({"spatial_adjustment": "stratified"}, 1),
        ({"trend": "periods", "spatial_adjustment": "nonparametric"}, 0.05),
    ],
)
def test_adjusted_histories_are_rejected_at_no_more_than_the_nominal_rate(adjustment, least):
    """What is fitted to the cases, and not again to the null histories, makes a test cautious."""
    world = World("poisson", 8, 8)
    world.options = adjustment
    world.weights *= np.exp(0.15 * np.arange(8)) if "trend" in adjustment else 1
    world.weights *= world.generator.uniform(0.3, 3, (8, 1, 1)) if "spatial_adjustment" in adjustment else 1
    p_values = (
        best_p(core.space_time_scan(world.history(300), **one_cluster(seed))) for seed in range(LEVEL_MAPS)
    )
    assert_level(p_values, least=least)


@pytest.mark.levels
def test_one_trend_for_areas_of_different_risk_is_rejected_at_the_nominal_rate():
    world = World("poisson", 8, 8)
    world.weights *= np.exp(0.15 * np.arange(8)) * world.generator.uniform(0.5, 2, (8, 1, 1))
    assert_level(
        [
            best_p(core.trend_scan(world.history(400), direction="both", **one_cluster(seed)))
            for seed in range(LEVEL_MAPS)
        ]
    )
