"""Limits on cases and risk, caps for reporting, and later clusters that overlap."""

from dataclasses import replace

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.background.dispersion import weighted_study
from clusterscan.core.listing.run import run_scan
from clusterscan.core.monitor import Silent
from clusterscan.core.search.nested import NestedSearch
from clusterscan.core.search.spans import Spans
from clusterscan.core.zones.circles import Circles
from combinations import data_for
from random_histories import World, cylinders
from random_maps import (
    LEVEL_MAPS,
    assert_level,
    assert_not_too_many,
    cell_study,
    fresh_nulls,
    null_maps,
    point_study,
)

STRICT = core.Caps(min_cases=12, min_risk=1.5, max_risk=0.6)
QUICK = core.Simulation(39)


def is_allowed(cases, expected, total, caps, by_ratio=False):
    if cases >= total:
        return cases >= caps.min_cases
    risk = cases / expected / (1 if by_ratio else (total - cases) / (total - expected))
    return cases >= caps.min_cases and risk >= caps.min_risk if cases > expected else risk <= caps.max_risk


def best_llr(study, cases, caps, direction):
    zones = {frozenset(zone) for each in twins.all_windows(study, caps) for zone, _ in each}
    allowed = [
        zone
        for zone in map(list, zones)
        if study.expected[zone].sum()
        and is_allowed(cases[zone].sum(), study.expected[zone].sum(), study.total, caps)
    ]
    return max((twins.llr(study, cases, zone, direction) for zone in allowed), default=0)


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize("direction", ["high", "low", "both"])
def test_a_restricted_scan_is_its_twin_on_every_null_map(model, direction):
    study = point_study(3, model=model)
    result = core.circular_scan(study, direction=direction, caps=STRICT, simulation=QUICK)
    twin = [best_llr(study, cases, STRICT, direction) for cases in null_maps(study, QUICK)]
    assert result.nulls["llr"] == pytest.approx(twin)
    assert max((each.llr for each in result.clusters), default=0) == pytest.approx(
        best_llr(study, study.cases, STRICT, direction)
    )
    assert (
        result.nulls["llr"] < core.circular_scan(study, direction=direction, simulation=QUICK).nulls["llr"]
    ).any()


@pytest.mark.parametrize("model", ["poisson", "trend", "permutation"])
@pytest.mark.parametrize("analysis", ["retrospective", "prospective"])
def test_a_restricted_scan_in_time_is_its_twin(model, analysis):
    history = World(model).history(300)
    caps = core.Caps(min_cases=9, min_risk=1.6, max_risk=0.3)
    is_prospective = analysis == "prospective"
    options = {"simulation": QUICK, "secondary": "satscan"}
    result = core.space_time_scan(
        history, analysis=analysis, direction="both", caps=caps, max_duration=5, **options
    )

    def is_kept(members, start, stop):
        cases, expected = (
            each[list(members), start:stop].sum() for each in (history.cases, history.expected)
        )
        return is_allowed(cases, expected, history.cases_compared(start, stop), caps, model == "permutation")

    every = cylinders(history, history.cases, caps, (1, 5), is_prospective, "both")
    assert result.clusters[0].llr == pytest.approx(next(llr for llr, *rest in every if is_kept(*rest)))
    spans = Spans.within(history.periods, 1, 5, is_prospective)
    plain = run_scan(
        NestedSearch(history, [Circles(history.areas)], "both", caps, spans), result.spec, core.Monitor()
    )
    assert result.nulls["llr"] == pytest.approx(plain.nulls["llr"])


@pytest.mark.levels
@pytest.mark.parametrize("caps", [core.Caps(min_cases=12, min_risk=1.2), core.Caps(report_population=45)])
def test_the_false_alarm_rate(caps):
    p_values = []
    for seed, study in enumerate(fresh_nulls(point_study(1, lattice=False), 3000)):
        found = core.circular_scan(study, caps=caps, simulation=core.Simulation(19, seed, threads=1)).clusters
        p_values.append(found[0].p_value if found else 1)
    assert_level(p_values, least=0.8 if caps.limit_reporting else 1)


@pytest.mark.parametrize("secondary", ["complete", "iterative", "gini"])
def test_a_cap_for_reporting_limits_the_list_and_not_the_null_maps(secondary):
    study = point_study(2, lattice=False)
    options = {"simulation": QUICK, "secondary": secondary}
    capped = core.circular_scan(study, caps=core.Caps(report_population=15), **options)
    assert (capped.nulls["llr"] == core.circular_scan(study, **options).nulls["llr"]).all()
    assert capped.clusters[0].ids == core.circular_scan(study, caps=core.Caps(15), **options).clusters[0].ids


def test_clusters_that_overlap_are_not_passed_off_as_places():
    areas = core.make_map(x=range(1000, 1020), y=[0] * 20)
    study = core.make_study(areas, [10] * 8 + [40] * 3 + [10] * 9, [5000] * 20)
    monitor = core.Monitor()
    assert len(core.circular_scan(study, secondary="unrestricted", monitor=monitor).significant) > 3
    assert any("no further places" in text for text in monitor.warnings)
    assert len(core.circular_scan(study, secondary="complete").significant) == 1


def test_in_time_no_centre_lies_in_another_cluster_of_the_same_time():
    found = core.space_time_scan(
        World("poisson").history(300), secondary="no_centres_in_others", simulation=QUICK
    ).clusters
    pairs = [(one, other) for one in found for other in found if one is not other]
    sharing = [(one.span, other.span) for one, other in pairs if one.window.centre in other.members]
    assert 0 < len(sharing) < len(pairs)
    assert all(one.stop < other.start or other.stop < one.start for one, other in sharing)


def test_what_cannot_be_restricted_says_so():
    with pytest.raises(core.InputError, match=r"MIN_CASES cannot go with flexible zones.*the averaged scan"):
        core.flexible_scan(cell_study(0), caps=core.Caps(areas=5, min_cases=5))


def patchy_study(seed, model="poisson", hot=1.0):
    generator = np.random.default_rng(seed)
    base = cell_study(0, 30, model)
    risks = 0.03 * generator.lognormal(0, 0.35, 30) * np.where(np.arange(30) < 2, hot, 1)
    return base.with_cases(generator.binomial(base.measure.astype(int), risks))


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize("seed", range(4))
def test_beside_allow_the_weighted_score_is_of_windows_whose_plain_counts_meet_the_limits(model, seed):
    study = patchy_study(seed, model, hot=3)
    caps = core.Caps(40, min_cases=70, min_risk=1.25)
    run = core.Simulation(19)
    result = core.circular_scan(study, caps=caps, overdispersion="allow", simulation=run, secondary="satscan")
    weighted = weighted_study(study, "high")
    windows = [list(zone) for zones in twins.all_windows(study, caps) for zone, _ in zones]
    kept = [
        each
        for each in windows
        if is_allowed(study.cases[each].sum(), study.expected[each].sum(), study.total, caps)
    ]
    assert 0 < len(kept) < len(windows)
    assert result.clusters[0].llr == pytest.approx(
        max(twins.llr(weighted, weighted.cases, each, "high") for each in kept)
    )
    assert all(each.observed >= 70 and each.relative_risk >= 1.25 for each in result.clusters)
    free = core.circular_scan(study, caps=core.Caps(40), overdispersion="allow", simulation=run)
    assert result.nulls["statistic"] == pytest.approx(free.nulls["statistic"])


@pytest.mark.parametrize("overdispersion", ["warn", "allow"])
@pytest.mark.parametrize("scan", [core.averaged_scan, core.space_time_scan])
def test_every_cluster_listed_meets_limits_that_the_free_scan_breaks(scan, overdispersion):
    timing = "space" if scan is core.averaged_scan else "space-time"
    data = data_for("poisson", timing, 3, strength=0.9, variation=0.4)
    options = {"overdispersion": overdispersion, "simulation": core.Simulation(99)}
    free = scan(data, **options).clusters
    fewest = int(free[0].observed) + 1
    for caps in (core.Caps(min_cases=fewest), core.Caps(min_risk=1.01 * free[0].relative_risk)):
        listed = scan(data, caps=caps, **options).clusters
        assert listed or caps.min_risk > 1
        assert all(each.observed >= caps.min_cases and each.relative_risk >= caps.min_risk for each in listed)


def test_beside_allow_an_averaged_cluster_with_too_few_cases_is_widened_and_scores_less():
    study = data_for("poisson", "space", strength=0.7, variation=0.2)
    options = {"overdispersion": "allow", "simulation": core.Simulation(99)}
    free = core.averaged_scan(study, **options).clusters[0]
    fewest = int(1.3 * free.observed)
    listed = core.averaged_scan(study, caps=core.Caps(min_cases=fewest), **options).clusters
    assert set(free.ids) < set(listed[0].ids) and listed[0].observed >= fewest
    assert listed[0].statistic == pytest.approx(free.statistic - (free.llr - listed[0].llr))
    assert listed[0].llr < free.llr


@pytest.mark.levels
@pytest.mark.parametrize("overdispersion", ["warn", "allow"])
def test_the_false_alarm_rate_of_the_restricted_averaged_scan(overdispersion):
    base = cell_study(0, 30, risk=0.03)
    studies = (
        fresh_nulls(base, LEVEL_MAPS) if overdispersion == "warn" else map(patchy_study, range(LEVEL_MAPS))
    )
    spec = core.ScanSpec(
        "averaged",
        {"graph": core.find_neighbours(base.areas)},
        caps=core.Caps(20, 5, min_cases=15, min_risk=1.3),
        max_clusters=1,
        overdispersion=overdispersion,
    )
    results = (
        core.scan(study, replace(spec, simulation=core.Simulation(19, seed, threads=1)), monitor=Silent())
        for seed, study in enumerate(studies)
    )
    assert_not_too_many(result.clusters[0].p_value if result.clusters else 1 for result in results)


def test_days_left_over_join_the_first_period():
    areas = core.make_map(x=range(1000, 1004), y=[0] * 4)
    events = core.make_events(areas, [f"2024-03-{day:02}" for day in range(1, 25)], area_ids=[0, 1, 2, 3] * 6)
    assert core.make_history(areas, events, unit="week").periods.days.tolist() == [10, 7, 7]
