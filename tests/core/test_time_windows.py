"""Connected windows in space and time, and the expectation-based scan."""

import math
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.nearness import side_by_side
from clusterscan.core.nulls.independent import IndependentCells
from clusterscan.core.periods import DAY
from clusterscan.core.search.choice import search_of
from clusterscan.core.search.spans import Spans
from random_histories import FIRST, World
from random_maps import LEVEL_MAPS, assert_level, squares

RUN = core.Simulation(19)
CAPS = core.Caps(40, 4)


def network_of(areas):
    links = side_by_side(areas)
    return nx.Graph(
        {at: links.to[links.start[at] : links.start[at + 1]].tolist() for at in range(len(areas))}
    )


def flexible_zones(history, nearest):
    network = network_of(history.areas)
    for centre in network:
        others = np.argsort(twins.distances(history.study, centre))[1:nearest].tolist()
        for zone in ((centre, *rest) for size in range(CAPS.areas) for rest in combinations(others, size)):
            fits = history.expected[list(zone)].sum() <= history.expected.sum() * CAPS.population / 100
            if fits and nx.is_connected(network.subgraph(zone)):
                yield zone


def band_zones(search):
    network = network_of(search.study.areas)
    windows = search.families[0].within(search.study.measure, search.limits, "")
    zones = {
        frozenset(windows.area[first:stop].tolist())
        for first, last in zip(windows.start, windows.start[1:])
        for stop in range(first + 1, last + 1)
    }
    assert all(len(zone) <= CAPS.areas and nx.is_connected(network.subgraph(zone)) for zone in zones)
    return zones


def best_llr(history, cases, zones, spans, direction):
    best = 0.0
    for zone in map(list, zones):
        own, due = cases[zone].sum(axis=0), history.expected[zone].sum(axis=0)
        for start, stop in spans.table():
            c, e = own[start:stop].sum(), due[start:stop].sum()
            total = cases[:, start:stop].sum() if history.by_period else cases.sum()
            if (direction != "low" and c > e + 1e-9 and c >= 2) or (direction != "high" and c < e - 1e-9):
                rest = e - c if history.model == "expectation" else twins.xlog(total - c, total - e)
                best = max(best, twins.xlog(c, e) + rest)
    return best


def assert_equals_twin(search, zones):
    history = search.data
    found, nulls = search.run(RUN, core.Monitor())
    maps = np.moveaxis(search.null_source(RUN).maps(range(4)), -1, 0)
    own = [next(iter(found)).values["llr"], *nulls["statistic"][:4]]
    plain = [
        best_llr(history, cases, zones, search.spans, search.direction) for cases in (history.cases, *maps)
    ]
    assert own == pytest.approx(plain)


@pytest.mark.parametrize("window", ["flexible", "band"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("model", ["poisson", "trend", "permutation"])
def test_connected_windows_equal_their_twin(model, seed, window):
    history = World(model, 10, 6, seed).history([40, 300][seed > 1])
    spans = Spans(6, 1, 3, seed == 1)
    search = search_of(
        history, core.ScanSpec(window, {"nearest": 6}, "low" if seed == 3 else "high", CAPS), spans
    )
    assert_equals_twin(search, band_zones(search) if window == "band" else list(flexible_zones(history, 6)))


def history_of(areas, cases, expected=None, **options):
    area, day = np.indices(cases.shape).reshape(2, -1)
    ids, dates = area.tolist(), list(map(str, FIRST + day))
    events = core.make_events(areas, dates, area_ids=ids, cases=cases.ravel().tolist(), accept=["totals"])
    if expected is None:
        return core.make_history(areas, events, [1000] * len(areas), **options)
    forecast = core.make_forecast(areas, ids, dates, expected.ravel().tolist())
    return core.make_history(areas, events, forecast=forecast, **options)


@pytest.mark.parametrize("window", ["flexible", "band"])
@pytest.mark.parametrize("overdispersion", ["warn", "allow"])
def test_an_outbreak_along_a_road_is_drawn_as_it_lies(window, overdispersion):
    cases = np.random.default_rng(0).poisson(3, (64, 20))
    road = [25, 26, 27, 28, 29]
    cases[road, -2:] += 9
    history = history_of(core.make_map(squares(8, 8)), cases)
    options = {"analysis": "prospective", "simulation": core.Simulation(99), "overdispersion": overdispersion}
    (found,) = core.space_time_scan(history, shapes=core.Shapes(window), **options).significant
    assert sorted(map(int, found.ids)) == road and found.span == (18, 20)


@pytest.mark.parametrize(("window", "words"), [("ellipse", "MAX_AREAS"), ("flexible", "MAX_DURATION")])
def test_a_slow_search_is_refused_until_it_has_a_limit(window, words):
    history = history_of(core.make_map(squares(10, 10)), np.random.default_rng(0).poisson(1, (100, 100)))
    options = {"shapes": core.Shapes(window), "simulation": core.Simulation(9), "max_clusters": 1}
    with pytest.raises(core.InputError, match=words):
        core.space_time_scan(history, **options)
    limit = {"caps": core.Caps(areas=1)} if window == "ellipse" else {"max_duration": 1}
    assert core.space_time_scan(history, **options, **limit).clusters


def forecast_world(seed, scale=1.0):
    generator = np.random.default_rng(seed)
    areas = World("poisson", 10, seed=seed).areas
    expected = scale * generator.gamma(2, 0.7, (10, 6))
    return areas, generator.poisson(expected), expected


@pytest.mark.parametrize("direction", ["high", "low", "both"])
@pytest.mark.parametrize("seed", range(4))
def test_the_expectation_based_scan_equals_its_twin(seed, direction):
    areas, cases, expected = forecast_world(seed, [0.2, 1, 30, 1][seed])
    history = history_of(areas, cases, expected)
    assert history.expected == pytest.approx(expected[areas.rows])
    zones = {zone for zones in twins.all_windows(history.study, CAPS) for zone, _ in zones}
    assert_equals_twin(
        search_of(history, core.ScanSpec(direction=direction, caps=CAPS), Spans(6, 1, 3, seed % 2 == 1)),
        zones,
    )


@pytest.mark.parametrize("mean", [0.01, 2.5, 900, 1e13])
def test_null_histories_about_a_forecast_are_independent_poisson_counts(mean):
    maps = IndependentCells(np.full((4, 5), mean), 3, 0).maps(range(6400))
    for counts, due in ((maps.ravel(), mean), (maps.sum(axis=(0, 1)), 20 * mean)):
        assert abs(counts.mean() - due) < 4 * math.sqrt(due / len(counts))
        assert abs(counts.var() / due - 1) < 4 * math.sqrt((2 + 1 / due) / len(counts))


def test_the_relative_risk_is_against_the_forecast():
    areas, cases, expected = forecast_world(0, 40)
    cases[3, -1] *= 3
    best = core.space_time_scan(history_of(areas, cases, expected)).clusters[0]
    assert best.relative_risk == pytest.approx(cases[3, -1] / expected[3, -1])
    assert best.extra["rr_low"] < best.extra["rr_adj"] < best.relative_risk < best.extra["rr_high"]
    assert best.llr == pytest.approx(
        best.observed * math.log(best.relative_risk) - best.observed + best.expected
    )


@pytest.mark.parametrize(
    ("factors", "words"),
    [(1, None), (0.8, "too low everywhere"), (1.3, "too high everywhere"), ([0.7, 1.4] * 3, "as exact")],
)
def test_a_poor_forecast_is_warned_of(factors, words):
    areas, cases, expected = forecast_world(1, 40)
    monitor = core.Monitor()
    core.space_time_scan(
        history_of(areas, cases, expected * factors), caps=core.Caps(areas=2), monitor=monitor
    )
    about = " ".join(text for text in monitor.warnings if "forecast" in text)
    assert words in about if words else not about


def test_a_wide_cluster_does_not_excuse_a_forecast_that_is_too_low():
    expected = np.full((100, 10), 0.14)
    history = history_of(
        core.make_map(squares(10, 10)), np.random.default_rng(0).poisson(expected / 0.7), expected
    )
    monitor = core.Monitor()
    assert core.space_time_scan(history, monitor=monitor).significant
    assert "forecast" in monitor.cautions


def weekly(forecast_days, expected=1.0, areas=3):
    area_map = core.make_map(squares(3))
    days = list(map(str, FIRST + np.arange(21)))
    events = core.make_events(
        area_map, days * 3, area_ids=[at for at in range(3) for _ in days], accept=["count_field"]
    )
    dates = [day if isinstance(day, str) else str(FIRST + day * DAY) for day in forecast_days]
    ids = [at for at in range(areas) for _ in dates]
    forecast = core.make_forecast(area_map, ids, dates * areas, [expected] * len(ids))
    return core.make_history(area_map, events, forecast=forecast, unit="week")


@pytest.mark.parametrize(
    ("days", "each"),
    [(range(-3, 30), 7), ([0, 7, 14], 1), ([6, 13, 20], 1), (["2020-W02", "2020-W03", "2020-W04"], 1)],
)
def test_a_forecast_may_be_by_day_or_by_period(days, each):
    assert (weekly(days).expected == each).all()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ((range(20),), "does not cover"),
        ((range(15),), "does not cover"),
        (([2, 9, 16],), "does not cover"),
        (([0, 7, 14], 1.0, 2), "does not cover 3 weeks"),
        (([0, 7, 7, 14],), "repeats"),
        ((["2020-01"],), "reach beyond"),
        (([0, 7, 14], 0), "zero though"),
        (([0, 7, 14], None), "NULL"),
        (([0, 7, 14], -1), "negative"),
    ],
)
def test_a_forecast_that_does_not_fit_is_refused(given, words):
    with pytest.raises(core.InputError, match=words):
        weekly(*given)


def p_value(history, seed, **options):
    run = core.Simulation(39, seed, threads=1)
    clusters = core.space_time_scan(
        history, simulation=run, max_clusters=1, secondary="satscan", **options
    ).clusters
    return clusters[0].p_value if clusters else 1


@pytest.mark.levels
@pytest.mark.parametrize(
    ("window", "model"), [("flexible", "permutation"), ("flexible", "trend"), ("band", "poisson")]
)
def test_connected_windows_hold_their_level(window, model):
    world = World(model, 10, 8)
    options = {"shapes": core.Shapes(window, nearest=5), "analysis": "prospective"}
    assert_level((p_value(world.history(150), seed, **options) for seed in range(LEVEL_MAPS)), least=0.8)


@pytest.mark.levels
def test_the_expectation_based_scan_holds_its_level():
    history = history_of(*forecast_world(0))
    generator = np.random.default_rng(1)
    fresh = (
        replace(history, cases=generator.poisson(history.expected).astype(float)) for _ in range(LEVEL_MAPS)
    )
    assert_level((p_value(each, seed) for seed, each in enumerate(fresh)), least=0.9)
