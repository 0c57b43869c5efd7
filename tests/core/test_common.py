"""What holds of every supported combination of zones, model and time. A new one is found by itself."""

from dataclasses import replace
from functools import cache

import make_combinations
import numpy as np
import pytest
from clusterscan import core
from clusterscan.core import defaults
from clusterscan.core.messages import LANGUAGES, Language
from clusterscan.core.monitor import Silent
from clusterscan.core.sharing.headline import headline
from clusterscan.core.sharing.summary import summarise
from clusterscan.core.sharing.wording import method_of, notes_of, table_of
from clusterscan.core.spec import Timing
from clusterscan.core.tasks.outputs.scan import scan_outputs
from clusterscan.core.tasks.outputs.tables import rows_of
from clusterscan.core.tasks.requests.job import Job
from clusterscan.core.version import VERSION
from combinations import (
    ASKED,
    PEOPLE,
    PLANTED,
    PLANTED_YEARS,
    SUPPORTED,
    YEARS,
    area_map,
    commuting,
    data_for,
    single_points,
)
from scipy import stats
from twins import poisson_llr

RUN = core.Simulation(99, threads=1)
READ_THEIR_OWN = {"satscan_scan", "surveillance_scan", "workflow_scan"}
every = pytest.mark.parametrize("combination", SUPPORTED, ids=str)


@cache
def planted(combination, is_reversed=False):
    if combination.zones == "continuous":
        return single_points(0, True, is_reversed)
    variation = 0.25 if combination.overdispersion == "allow" else 0
    return data_for(combination.model, combination.timing, 0, 1.6, variation, is_reversed)


@cache
def found(combination):
    return core.scan(planted(combination), combination.spec(RUN), monitor=Silent())


def outcome(result):
    return [(sorted(each.ids), each.span, round(each.statistic, 7), each.p_value) for each in result.clusters]


@every
def test_a_planted_cluster_is_found(combination):
    best = found(combination).findings[0]
    assert best.is_high
    if combination.timing != "time":
        assert len(set(best.ids) - PLANTED) <= len(best.ids) / 4
        assert len(PLANTED & {id_ for each in found(combination).findings for id_ in each.ids}) >= 3
    if combination.timing in ("time", "space-time"):
        assert (best.extra["start"], best.extra["stop"]) == (YEARS - PLANTED_YEARS, YEARS)


@every
def test_its_spec_repeats_it_whatever_the_threads_and_the_order_of_rows(combination):
    result = found(combination)
    spec = replace(result.spec, simulation=replace(RUN, threads=3))
    again = core.scan(planted(combination, is_reversed=True), spec, monitor=Silent())
    assert outcome(again) == outcome(result)
    assert again.nulls["statistic"] == pytest.approx(result.nulls["statistic"])


@every
def test_a_clusters_figures_follow_from_its_members(combination):
    result = found(combination)
    data = result.data
    best = result.clusters[0]
    inside = np.zeros(data.cases.shape, bool)
    inside[best.cells] = True
    if data.individuals:
        columns = data.individuals.columns
        is_in = inside[data.individuals.cells]
        assert best.observed == (is_in * (1 - columns.get("censored", 0))).sum()
        if combination.model == "normal":
            assert best.extra["mean_in"] == pytest.approx(columns["values"][is_in].mean())
        counts = np.bincount(columns["values"][is_in].astype(int), minlength=3) if best.parts else []
        assert [part.observed for part in best.parts] == list(counts)
    elif result.spec.is_local:  # it expects what its surroundings predict
        assert best.observed == data.cases[inside].sum()
        assert best.relative_risk == pytest.approx(np.exp(1.6), rel=0.15)
    elif combination.zones == "continuous":
        expected = len(data) * np.pi * best.window.radius**2 / result.spec.options["region"][0].area
        assert (best.observed, best.expected) == pytest.approx((inside.sum(), expected))
        assert best.llr == pytest.approx(poisson_llr(best.observed, expected, data.total))
    elif combination.zones == "workflow":
        exposed = commuting().shares[:, best.members].toarray().sum(axis=1)
        assert (best.observed, best.expected) == pytest.approx(
            (exposed @ data.cases, exposed @ data.expected)
        )
    else:
        cases, expected = data.cases[inside].sum(), data.expected[inside].sum()
        assert (best.observed, best.expected) == pytest.approx((cases, expected))
        outside = 1 if data.probability_model.has_forecast else (data.total - cases) / (data.total - expected)
        assert best.relative_risk == pytest.approx(cases / expected / outside)
        is_plain = combination.overdispersion == "warn" and combination.timing != "trends"
        if is_plain and combination.model in ("poisson", "permutation") and not best.steps:
            assert best.llr == pytest.approx(poisson_llr(cases, expected, data.total))
    if not result.is_front:
        assert best.p_value == (1 + (result.nulls["statistic"] >= best.statistic).sum()) / (
            RUN.replicates + 1
        )


def outputs_of(result, suppress=0):
    values = {"SUPPRESS": suppress, "PER": 1000, "NAME_FIELD": None}
    return scan_outputs(Job({"values": values, "layers": {}}, Silent()), result)


@every
def test_every_output_the_report_and_the_bulletins_words_are_made(combination):
    result = found(combination)
    made = {name: make() for name, make in outputs_of(result).items() if callable(make)}
    report = made.pop("REPORT")
    assert {"CLUSTERS", "NULLS", "PERIODS" if result.periods else "AREAS"} <= set(made)
    for table in made.values():
        assert len({len(column) for column in table.columns.values()}) == 1
        assert max(map(len, table.columns)) <= 10, "a shapefile would cut the name"
    summary = summarise(rows_of(made["CLUSTERS"].columns))
    assert summary.count == len(result.findings)
    assert report.finding.startswith(headline(summary)) and "The scan searched" in report.methods
    page = replace(report, sections=[replace(each, figure=None) for each in report.sections]).html()
    assert VERSION in page and " nan" not in page and "None" not in page
    words = [
        headline(summary),
        notes_of(summary),
        method_of(summary),
        *(each.title for each in table_of(summary)),
    ]
    assert len({tuple(map(Language(name), words)) for name in LANGUAGES}) == len(LANGUAGES)
    assert outputs_of(result, suppress=5)["REPORT"]().finding.split(".")[0] == report.finding.split(".")[0]


def test_every_other_combination_is_refused_with_a_remedy():
    others = [each for each in ASKED if not each.is_supported]
    assert len(others) > 500
    for combination in others:
        data = planted(combination._replace(zones="", overdispersion="warn"))
        spec = combination.spec(RUN)
        with pytest.raises(core.InputError, match=r"cannot go with .+\. .+\.") as error:
            core.scan(data, spec)
        assert core.conflicts(data, spec)[0] == str(error.value)


@pytest.mark.parametrize(
    "name", sorted({name for name in core.__all__ if name.endswith("_scan")} - READ_THEIR_OWN)
)
def test_no_public_scan_dies_of_the_wrong_kind_of_data(name):
    is_dated = name in ("space_time_scan", "temporal_scan", "trend_scan")
    with pytest.raises(core.InputError):
        getattr(core, name)(data_for("poisson", "space" if is_dated else "space-time"))


def test_the_manuals_table_is_current():
    assert make_combinations.PAGE.read_text(encoding="utf-8") == make_combinations.page(), (
        "run: make generated"
    )


LEVEL_MAPS = 400


@cache
def null_data(model, timing, overdispersion, are_points):
    if are_points:
        return list(map(single_points, range(1, LEVEL_MAPS + 1)))
    variation = 0.3 if overdispersion == "allow" else 0
    return [data_for(model, timing, seed, 0, variation) for seed in range(1, LEVEL_MAPS + 1)]


@pytest.mark.levels
@pytest.mark.parametrize("combination", sorted(SUPPORTED, key=lambda each: each[1:]), ids=str)
def test_the_level_holds(combination):
    """A test that is too bold at 5% is so at 20% and 50% too, where fewer maps show it."""
    spec = found(combination).spec
    p_values = []
    for seed, data in enumerate(null_data(*combination[1:], combination.zones == "continuous")):
        own = replace(spec, simulation=core.Simulation(19, seed, 1e-9, threads=1), max_clusters=1)
        clusters = core.scan(data, own, monitor=Silent()).clusters
        p_values.append(clusters[0].p_value if clusters else 1)
    for level in (0.05, 0.2, 0.5):
        alarms = np.count_nonzero(np.array(p_values) <= level)
        assert alarms <= stats.binom.ppf(0.9999, LEVEL_MAPS, level), f"{alarms} alarms at {level}"
    assert alarms > LEVEL_MAPS / 5, "its p-values are hardly ever small"


@pytest.mark.levels
@pytest.mark.parametrize("purpose", defaults.SETS_PURPOSES)
def test_the_level_holds_in_time_where_large_data_sets_share_all_their_noise(purpose):
    generator = np.random.default_rng(5)
    areas = area_map()
    spec = core.ScanSpec(
        caps=core.Caps(30, 6), max_clusters=1, overdispersion="allow", timing=Timing(max_duration=4)
    )
    alarms = 0
    for seed in range(100):
        risks = 0.06 * generator.lognormal(0, 0.35, (len(areas), YEARS))
        cases = generator.poisson([PEOPLE[:, None] * risks] * 2)
        kind, area, year = np.indices(cases.shape).reshape(3, -1)
        rows = {"area_ids": area.tolist(), "cases": cases.ravel().tolist(), "strata": {"kind": kind.tolist()}}
        events = core.make_events(areas, (2001 + year).tolist(), accept=defaults.CHECKS, **rows)
        history = core.make_history(areas, events, PEOPLE.tolist(), sets="kind", sets_purpose=purpose)
        own = replace(spec, simulation=core.Simulation(19, seed, threads=1))
        alarms += core.scan(history, own, monitor=Silent()).clusters[0].p_value <= 0.05
    assert alarms <= stats.binom.ppf(0.999, 100, 0.05)
