"""Whether a cluster stands out from ordinary patchiness, is a region, or joins places far apart."""

from dataclasses import replace

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.listing.regions import with_regions
from clusterscan.core.listing.run import run_scan
from clusterscan.core.monitor import Silent
from clusterscan.core.search.choice import search_of
from clusterscan.core.search.far_spots import FarSpots
from combinations import SUPPORTED, data_for
from random_maps import LEVEL_MAPS, assert_not_too_many, cell_study, squares
from rescanner import Rescanner

SIDE = 12
MAP = core.make_map(squares(SIDE, SIDE))
X, Y = np.arange(SIDE**2) % SIDE, np.arange(SIDE**2) // SIDE
REGION = np.hypot(X - 3, Y - 3) < 3.7
TOWN = (X == 2) & (Y == 3)
RUN = core.Simulation(199)


def study_with(risks, seed=0, level=60):
    return core.make_study(MAP, np.random.default_rng(seed).poisson(level * risks), [10_000] * SIDE**2)


def rows_of(cluster):
    return set(map(int, cluster.ids))


@pytest.mark.parametrize("scan", [core.circular_scan, core.averaged_scan, core.pareto_circular_scan])
def test_a_planted_cluster_is_strong_and_ordinary_patches_are_weak(scan):
    planted = (abs(X - 9) < 2) & (abs(Y - 9) < 2)
    monitor = Silent()
    study = study_with(
        np.random.default_rng(1).gamma(16, 1 / 16, SIDE**2) * np.where(planted, 2.2, 1), level=200
    )
    first, *others = scan(study, simulation=RUN, monitor=monitor).findings
    assert 2 * np.count_nonzero(planted[list(rows_of(first))]) > max(len(first.ids), planted.sum())
    assert first.extra["evidence"] == "strong" and first.p_value <= first.extra["p_patchy"] <= 0.05
    assert others and all(each.is_weak and each.extra["p_patchy"] > 0.05 for each in others)
    assert not monitor.warnings


def test_only_significant_clusters_are_judged_and_no_released_figure_changes():
    study = study_with(np.where(REGION, 1.4, 1) * np.where(TOWN, 2, 1))
    result = core.circular_scan(study, simulation=RUN)
    bare = core.scan(study, replace(result.spec, verdicts=False))
    assert [(each.ids, each.p_value) for each in result.clusters] == [
        (each.ids, each.p_value) for each in bare.clusters
    ]
    assert [each for each in result.clusters if "p_patchy" in each.extra] == result.significant
    assert not bare.places and "p_patchy" not in bare.clusters[0].extra


def test_a_circles_patchy_p_is_the_rank_of_the_best_weighted_circle_inside_it():
    study = study_with(np.random.default_rng(2).gamma(25, 0.04, SIDE**2), level=100)
    result = core.circular_scan(study, simulation=RUN)
    allowed = core.circular_scan(study, simulation=RUN, overdispersion="allow")
    weighted = study.count_model.weighted(study, "high", 0)
    distances = np.linalg.norm(study.areas.centres[:, None] - study.areas.centres, axis=2)
    assert len(result.significant) > 1
    for cluster in result.significant:
        circles = (
            np.flatnonzero(row <= reach + 1e-9)
            for row in distances[cluster.members]
            for reach in row[cluster.members]
        )
        inside = [each for each in circles if set(each) <= set(cluster.members)]
        best = max(study.count_model.llr(weighted, replace(cluster, members=each)) for each in inside)
        rank = 1 + (allowed.nulls["statistic"] >= best - 1e-9).sum()
        assert cluster.extra["p_patchy"] == max(rank / 200, cluster.p_value)


def test_the_averaged_scan_judges_each_cluster_and_each_null_map_as_if_alone():
    corners = [(X < 3) & (Y < 3), (X > 8) & (Y > 8)]
    study = study_with(1 + corners[0] + 0.8 * corners[1])
    spec = core.ScanSpec("averaged", {"graph": core.find_neighbours(study.areas)}, simulation=RUN)
    search = search_of(study, spec)
    search.run(core.Simulation(19), Silent())
    search = search.for_verdicts()
    inside, nulls = search.judge(corners, RUN, Silent())
    for corner, (zone,) in zip(corners, inside):
        (((alone,),), _) = search.judge([corner], RUN, Silent())
        assert zone.values["statistic"] == pytest.approx(alone.values["statistic"])
    assert nulls["statistic"] == pytest.approx(search.judge([], RUN, Silent())[1]["statistic"])
    assert [each.extra["evidence"] for each in core.scan(study, spec).significant] == ["strong", "strong"]


def test_the_averaged_scans_one_pass_gives_the_statistics_of_allow():
    study = study_with(np.random.default_rng(3).gamma(25, 0.04, SIDE**2), level=100)
    spec = core.ScanSpec(
        "averaged", {"graph": core.find_neighbours(study.areas)}, simulation=core.Simulation(70)
    )
    allowed = core.scan(study, replace(spec, overdispersion="allow"))
    search = search_of(study, spec)
    ((whole,), (part,)), nulls = search.for_verdicts().judge([X >= 0, X > 8], spec.simulation, Silent())
    assert nulls["statistic"] == pytest.approx(allowed.nulls["statistic"])
    assert whole.tested == pytest.approx(next(search.weighted(study).observed(0).outside(X < 0)).tested)
    assert part.tested == pytest.approx(next(search.weighted(study).observed(0).outside(X <= 8)).tested)


OF_COUNTS = [
    each
    for each in SUPPORTED
    if each.model in ("poisson", "permutation") and each.zones in ("circle", "periods")
]


@pytest.mark.levels
@pytest.mark.parametrize(
    "combination", [each for each in OF_COUNTS if each.overdispersion == "warn"], ids=str
)
def test_patchy_counts_seldom_give_strong_evidence_with_or_without_dates(combination):
    alarms = []
    for seed in range(150):
        data = data_for(combination.model, combination.timing, seed, 0, 0.4)
        result = core.scan(data, combination.spec(core.Simulation(19, seed, threads=1)), monitor=Silent())
        alarms.append([bool(result.significant), not all(each.is_weak for each in result.significant)])
    plain, strong = np.sum(alarms, axis=0)
    assert strong <= 16 and strong < plain / 2  # the 99.9% point of 150 maps at 5% is 17


@pytest.mark.levels
def test_the_level_of_patchy_p_holds():
    study = cell_study(0, 60, risk=0.15)
    generator = np.random.default_rng(0)

    def smallest(seed):
        risks = generator.gamma(11, 1 / 11, 60) if seed % 2 else generator.lognormal(0, 0.3, 60)
        spec = core.ScanSpec(simulation=core.Simulation(19, seed, threads=1))
        own = study.with_cases(generator.poisson(study.expected * risks))
        clusters = run_scan(search_of(own, spec), spec, Silent()).significant
        return min((each.extra["p_patchy"] for each in clusters), default=1)

    assert_not_too_many(map(smallest, range(LEVEL_MAPS)))


@pytest.mark.parametrize("scan", [core.circular_scan, core.averaged_scan])
def test_a_region_is_called_one_and_its_places_come_apart(scan):
    study = study_with(np.where(REGION, 1.6, 1) * np.where(TOWN, 1.8, 1))
    result = scan(study, simulation=RUN)
    (region,) = result.significant
    (place,) = result.places
    assert (region.extra["extent"], place.extra["extent"], place.extra["within"]) == ("region", "place", 1)
    assert rows_of(place) == set(np.flatnonzero(TOWN)) and place.p_value == 0.005
    assert place.expected == pytest.approx(study.total / SIDE**2)
    assert region.relative_risk < place.extra["rr_low"] < place.extra["rr_adj"] < place.relative_risk
    assert result.with_places.findings == result.findings
    assert not scan(study, simulation=RUN, max_clusters=1).places


@pytest.mark.levels
@pytest.mark.parametrize("zones", ["circle", "averaged"])
def test_an_even_region_seldom_has_a_place_within(zones):
    scan = Rescanner(study_with(np.ones(SIDE**2)), zones)
    alarms = []
    for seed in range(200):
        study = study_with(np.where(REGION, 1.5, 1), seed, level=15)
        result = scan(study, seed, simulation=core.Simulation(19, seed, threads=1))
        result = result if zones == "circle" else with_regions(result, Silent())
        alarms += [bool(result.places)] * result.regions_scanned
    assert len(alarms) > 150 and sum(alarms) <= 21  # the 99.9% point of 200 maps at 5%


def test_a_place_within_a_dated_region_has_its_dates():
    area, year = np.indices((SIDE**2, 4)).reshape(2, -1)
    risks = np.where(REGION[area] & (year == 3), 2 * np.where(TOWN[area], 3, 1), 1)
    cases = np.random.default_rng(0).poisson(20 * risks).tolist()
    events = core.make_events(MAP, (2001 + year).tolist(), area_ids=area.tolist(), cases=cases)
    result = core.space_time_scan(core.make_history(MAP, events, [9000] * SIDE**2), simulation=RUN).scan
    assert rows_of(result.places[0]) == set(np.flatnonzero(TOWN))
    assert result.places[0].span == result.clusters[0].span == (3, 4)


def test_the_averaged_scan_parts_two_towns_on_a_mildly_raised_road(monkeypatch):
    towns = (Y == 6) & np.isin(X, (2, 9))
    risks = np.where(towns, 1.8, np.where((Y == 6) & (X > 2) & (X < 9), 1.3, 1))
    people = np.where(towns, 30_000, 20_000)
    study = core.make_study(MAP, np.round(people * risks / 200), people)

    def towns_held():
        clusters = core.averaged_scan(study, simulation=core.Simulation(19)).significant
        return [len(rows_of(each) & set(np.flatnonzero(towns))) for each in clusters[:2]]

    assert towns_held() == [1, 1]
    monkeypatch.setattr(FarSpots, "ground_of_strongest", lambda *_: None)
    assert towns_held()[0] == 2


def test_sensitivity_counts_the_analyses_that_agree():
    planted = (abs(X - 9) < 2) & (abs(Y - 9) < 2)
    study = study_with(
        np.random.default_rng(1).gamma(16, 1 / 16, SIDE**2) * np.where(planted, 2.2, 1), level=200
    )
    found = core.sensitivity(study, methods=["circular", "elliptic"], caps=[30, 10], simulation=RUN)
    alone = core.circular_scan(study, caps=core.Caps(30), simulation=RUN)
    assert [(each.ids, each.p_value) for each in found.primary.clusters] == [
        (each.ids, each.p_value) for each in alone.clusters
    ]
    assert [each.background for each in found.analyses] == ["even", "patchy"] * 4
    first, second, *_ = found.primary.significant
    assert found.agree(first).all() and not found.agree(second)[1::2].any()
    assert found.by_area[first.members].max() == 8 and found.by_area.min() == 0


def test_the_places_within_keep_the_scans_allowance_and_its_limits():
    patchy = study_with(np.where(REGION, 2, 1) * np.random.default_rng(0).gamma(16, 1 / 16, SIDE**2))
    assert core.circular_scan(patchy, simulation=RUN).places
    allowed = core.circular_scan(patchy, simulation=RUN, overdispersion="allow")
    assert allowed.regions_scanned and not allowed.places
    limited = core.circular_scan(patchy, simulation=RUN, caps=core.Caps(min_risk=1.8))
    assert all(place.relative_risk >= 1.8 for place in limited.places)
