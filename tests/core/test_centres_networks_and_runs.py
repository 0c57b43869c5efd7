"""Given centres, networks, isotonic circles, and runs of periods."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import shapely
import twins
from clusterscan import core
from model_twins import Quiet, Town, isotonic_score
from random_histories import FIRST, World
from random_maps import FAR, LEVEL_MAPS, assert_level, fresh_nulls, null_maps, point_study

RUN = core.Simulation(70)
CAPS = core.Caps(40)


def within_cap(study, reach):
    zones = (zone for zone, radius in twins.nested(np.round(reach, 7)) if np.isfinite(radius))
    return [zone for zone in zones if study.measure[list(zone)].sum() <= 0.4 * study.measure.sum()]


def assert_equals_twin(study, shapes, zones):
    result = core.circular_scan(
        study, direction="both", caps=CAPS, shapes=shapes, simulation=RUN, secondary="satscan"
    )
    best = [
        max(twins.llr(study, cases, zone, "both") for zone in zones)
        for cases in (study.cases, *null_maps(study, RUN))
    ]
    assert [result.clusters[0].llr, *result.nulls["llr"]] == pytest.approx(best)
    assert {frozenset(each.members.tolist()) for each in result.clusters} <= set(zones)


def links_of(seed, count=24):
    generator = np.random.default_rng(seed)
    ends = generator.integers(0, count - 2, (2, 40)).tolist()
    return list(zip(*ends, generator.integers(0, 5, 40).tolist()))


@pytest.mark.parametrize("count", [1, 5, 60])
def test_given_centres_equal_their_twin(count):
    study = point_study(count, lattice=False)
    points = FAR + np.random.default_rng(0).uniform(-0.2, 1.2, (count, 2))
    zones = [
        zone for point in points for zone in within_cap(study, np.hypot(*(study.areas.centres - point).T))
    ]
    assert_equals_twin(study, core.Shapes(centres=points), zones)


@pytest.mark.parametrize("secondary", ["complete", "satscan", "no_centres_in_others", "iterative"])
@pytest.mark.parametrize("window", ["circle", "ellipse"])
def test_the_areas_own_centres_change_nothing(secondary, window):
    study = point_study(1, 30, people=900, lattice=False)
    history = World("poisson").history(400)
    for scan, data in ((core.circular_scan, study), (core.space_time_scan, history)):
        own, given = (
            scan(
                data,
                shapes=core.Shapes(window, centres, ratios=[2], angles=[3]),
                secondary=secondary,
                simulation=RUN,
                border_runs=3,
                monitor=Quiet(),
            )
            for centres in (None, data.areas.centres[::-1])
        )
        assert given.nulls["statistic"] == pytest.approx(own.nulls["statistic"])
        assert given.clusters[0].ids == own.clusters[0].ids
        if secondary != "no_centres_in_others":  # one zone can have several centres
            assert [each.llr for each in given.clusters] == pytest.approx([each.llr for each in own.clusters])


@pytest.mark.parametrize("seed", range(3))
def test_links_equal_their_twin_by_shortest_paths(seed):
    study = point_study(seed, lattice=False)
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(24))
    graph.add_weighted_edges_from(links_of(seed))
    rows = study.areas.rows
    zones = [
        zone for reach in nx.floyd_warshall_numpy(graph)[rows][:, rows] for zone in within_cap(study, reach)
    ]
    monitor = Quiet()
    assert_equals_twin(
        study, core.Shapes(network=core.make_network(study.areas, links_of(seed), monitor=monitor)), zones
    )
    assert "does not join" in monitor.warnings[0]


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_a_river_keeps_its_two_banks_of_a_bend_apart(crs):
    """Down one leg of a hairpin and up the other; the lines meet at the bend."""
    scale, start = (0.01, 10) if crs else (1, FAR)
    x = start + scale * np.repeat([0, 0.5], 10)
    y = start + scale * np.tile(np.arange(10), 2)
    areas = core.make_map(x=x - 0.01 * scale, y=y, crs=crs)
    study = core.make_study(areas, [40] * 4 + [10] * 16, [1000] * 20)
    corners = start + scale * np.array([[0, -1], [0, 10], [0.5, 10], [0.5, -1]])
    network = core.make_network(
        areas, lines=[shapely.LineString(corners[:2]), shapely.LineString(corners[1:])]
    )
    best = core.circular_scan(study, shapes=core.Shapes(network=network)).clusters[0]
    assert best.ids == ["0", "1", "2", "3"] != core.circular_scan(study).clusters[0].ids
    assert best.window.radius / (1112 if crs else 1) in (
        pytest.approx(2.02, rel=0.01),
        pytest.approx(3.02, rel=0.01),
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"links": [(0, "nowhere")]}, "'to' of NETWORK names no area in 1 feature: row 1"),
        ({"links": [(0, 1, -2)]}, "'length' of NETWORK is negative"),
        ({"links": []}, "has none"),
        ({"lines": [shapely.Point(0, 0)]}, "is no line"),
    ],
)
def test_a_bad_network_is_named(given, words):
    with pytest.raises(core.InputError, match=words):
        core.make_network(point_study(0).areas, **given)


def test_centres_and_lines_that_miss_the_map_are_noticed():
    study = point_study(0)
    with pytest.raises(core.InputError, match="No point of CENTRES is on or near the map"):
        core.circular_scan(study, shapes=core.Shapes(centres=[(5, 50)]))
    monitor = Quiet()
    core.make_network(study.areas, lines=[shapely.LineString([(0, 0), (1, 1)])], monitor=monitor)
    assert "far from any line" in monitor.warnings[0]


@pytest.mark.parametrize(("direction", "signs"), [("high", [1]), ("low", [-1]), ("both", [1, -1])])
@pytest.mark.parametrize("lattice", [False, True])
def test_the_isotonic_scan_equals_its_twin(direction, signs, lattice):
    study = point_study(2, lattice=lattice)
    nests = ([frozenset(), *twins.windows(study, centre, CAPS)] for centre in range(len(study)))
    rings = [[list(outer - inner) for inner, outer in zip(nest, nest[1:])] for nest in nests]
    result = core.circular_scan(
        study,
        direction=direction,
        caps=CAPS,
        shapes=core.Shapes("isotonic"),
        simulation=RUN,
        secondary="satscan",
    )
    best = [
        max(isotonic_score(cases, study.expected, each, sign) for each in rings for sign in signs)
        for cases in (study.cases, *null_maps(study, RUN))
    ]
    assert [result.clusters[0].llr, *result.nulls["llr"]] == pytest.approx(best)
    cluster = result.clusters[0]
    step = np.array([cluster.steps[area] for area in cluster.members]) - 1
    risks = np.divide(*(np.bincount(step, each) for each in cluster.counts(study)))
    assert (np.diff(risks) * (1 if cluster.is_high else -1) < 0).all()


def series(dates, cases, **options):
    area = core.one_area()
    events = core.make_events(
        area, list(map(str, dates)), area_ids=["all"] * len(dates), cases=list(cases), monitor=Quiet()
    )
    return core.make_history(area, events, [1], monitor=Quiet(), **options)


@pytest.mark.parametrize("analysis", ["retrospective", "prospective", "seasonal"])
@pytest.mark.parametrize("direction", ["high", "low"])
def test_runs_of_periods_equal_their_twin(analysis, direction):
    months = np.arange("2019-03", "2021-06", dtype="M8[M]")
    history = series(months, np.random.default_rng(1).poisson(9, len(months)).tolist())
    result = core.temporal_scan(
        history,
        analysis=analysis,
        direction=direction,
        min_duration=2,
        max_duration=5,
        simulation=RUN,
        monitor=Quiet(),
    )
    position = months.astype(int) % 12 if analysis == "seasonal" else np.arange(len(months))
    study = result.scan.study
    assert study.cases == pytest.approx(np.bincount(position, history.totals))
    assert study.expected / study.total == pytest.approx(
        np.bincount(position, history.periods.days) / history.periods.days.sum()
    )
    count = len(study)
    stops = [count] if analysis == "prospective" else range(1, count + 1)
    runs = [
        np.arange(stop - length, stop) % count
        for stop in stops
        for length in range(2, 6)
        if length <= stop or analysis == "seasonal"
    ]
    best = [
        max(twins.llr(study, cases, run, direction) for run in runs)
        for cases in (study.cases, *null_maps(study, RUN))
    ]
    assert [max([each.llr for each in result.clusters], default=0), *result.nulls["llr"]] == pytest.approx(
        best
    )
    held = [period for each in result.clusters for period in each.members]
    assert len(held) == len(set(held))


@pytest.mark.parametrize(
    ("unit", "first", "last"),
    [("day", "12-01", ["02-28"]), ("month", "12-01", ["02-28"]), ("week", "12-03", ["02-25", "03-04"])],
)
def test_a_winter_runs_across_new_year_and_holds_the_studys_last_day(unit, first, last):
    days = np.arange("2019-04-17", "2022-01-01", dtype="M8[D]")
    is_winter = np.isin(days.astype("M8[M]").astype(int) % 12, (11, 0, 1))
    history = series(days, (4 + 6 * is_winter + np.arange(len(days)) % 2).tolist(), unit="day")
    (best,) = core.temporal_scan(history, analysis="seasonal", season_unit=unit, monitor=Quiet()).significant
    assert str(best.extra["date_from"])[5:] == first
    assert str(best.extra["date_to"])[5:] in last  # one week is partly winter


def test_a_scan_in_time_refuses_what_leaves_it_nothing_to_find():
    with pytest.raises(core.InputError, match="cannot go with a scan in time alone"):
        core.temporal_scan(World("permutation").history(100))
    with pytest.raises(core.InputError, match="at least a whole year"):
        core.temporal_scan(World("poisson").history(100), analysis="seasonal")


@pytest.mark.parametrize("kind", ["normal", "ordinal", "bernoulli", "multivariate"])
def test_a_scan_in_time_is_the_space_time_scan_of_one_place(kind):
    history = Town(3, 200, days=12).data(kind, True)
    ours = core.temporal_scan(history, simulation=RUN, monitor=Quiet()).clusters[0]
    everywhere = core.Shapes(network=core.make_network(history.areas, [(0, at, 0) for at in range(12)]))
    other = core.space_time_scan(
        history, shapes=everywhere, caps=core.Caps(100), simulation=RUN, monitor=Quiet()
    ).clusters[0]
    assert (ours.llr, ours.extra["date_from"]) == (pytest.approx(other.llr), other.extra["date_from"])


@pytest.mark.levels
@pytest.mark.parametrize("window", ["centres", "network", "isotonic"])
def test_null_maps_are_rejected_at_the_nominal_rate(window):
    study = point_study(0, people=300, lattice=False)
    shapes = {
        "centres": core.Shapes(centres=FAR + np.random.default_rng(0).uniform(0, 1, (6, 2))),
        "network": core.Shapes(network=core.make_network(study.areas, links_of(0), monitor=Quiet())),
        "isotonic": core.Shapes("isotonic"),
    }[window]
    results = (
        core.circular_scan(
            each,
            shapes=shapes,
            simulation=core.Simulation(19, seed, threads=1),
            max_clusters=1,
            monitor=Quiet(),
        )
        for seed, each in enumerate(fresh_nulls(study, LEVEL_MAPS))
    )
    assert_level(each.clusters[0].p_value if each.clusters else 1 for each in results)


@pytest.mark.levels
@pytest.mark.parametrize("analysis", ["retrospective", "prospective", "seasonal"])
def test_steady_cases_are_rejected_at_the_nominal_rate(analysis):
    months = np.arange(FIRST.astype("M8[M]"), FIRST.astype("M8[M]") + 30)
    history = series(months, [9, 11] * 15)
    generator = np.random.default_rng(0)
    p_values = []
    for seed in range(LEVEL_MAPS):
        cases = generator.multinomial(300, history.expected[0] / 300)[None].astype(float)
        run = core.Simulation(19, seed, threads=1)
        found = core.temporal_scan(
            replace(history, cases=cases), analysis=analysis, simulation=run, max_clusters=1, monitor=Quiet()
        ).clusters
        p_values.append(found[0].p_value if found else 1)
    assert_level(p_values, least=0.8)  # counts tie
