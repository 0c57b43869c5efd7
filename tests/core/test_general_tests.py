import re

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.search.adaptive.besagnewell import default_ks
from random_maps import FAR, fresh_nulls, null_maps, point_study
from scipy import stats

SEEDS = pytest.mark.parametrize("seed", range(4))


def with_nulls(study, simulation):
    return [study.cases, *null_maps(study, simulation)]


@SEEDS
@pytest.mark.parametrize("centres", ["all", "cases"])
def test_besag_newell_equals_its_twin(seed, centres):
    study, simulation = point_study(seed, people=20, lattice=seed % 2), core.Simulation(9, alpha=0.3)
    result = core.besag_newell(study, [3, 7], centres=centres, simulation=simulation)

    def significant(cases, k):
        around = np.flatnonzero(cases) if centres == "cases" else range(len(study))
        return sorted(
            p
            for at in around
            if (p := twins.besag_newell_p(study, cases, twins.distances(study, at), k)) < 0.3
        )

    for k, statistic, nulls in zip((3, 7), result.test.statistics, result.test.nulls):
        assert [statistic, *nulls] == [len(significant(cases, k)) for cases in with_nulls(study, simulation)]
        circles = result.circles.columns
        assert sorted(circles["p_value"][circles["k"] == k]) == pytest.approx(significant(study.cases, k))
    assert result.circles.cover.sum() == result.circles.columns["n_areas"].sum()


@pytest.mark.parametrize("centres", ["all", "cases"])
def test_the_exact_expectation_is_the_mean_under_independent_poisson_counts(centres):
    # With many areas, fixing the total hardly matters.
    study = point_study(0, 500, people=12, risk=0.1, lattice=False)
    result = core.besag_newell(study, [5], centres=centres, simulation=core.Simulation(9999))
    assert result.expectations[0] == pytest.approx(result.test.nulls.mean(), rel=0.03)


@SEEDS
def test_minimum_p_equals_its_twin(seed):
    study, simulation, ks = point_study(seed, people=25, lattice=seed % 2), core.Simulation(25), [2, 3, 5, 9]
    result = core.besag_newell_min_p(study, ks=ks, caps=core.Caps(100), simulation=simulation)
    twin = [
        -np.log(
            min(
                twins.besag_newell_p(study, cases, twins.distances(study, at), k)
                for at in range(24)
                for k in ks
            )
        )
        for cases in with_nulls(study, simulation)
    ]
    assert [result.clusters[0].statistic, *result.nulls["statistic"]] == pytest.approx(twin)
    best = result.clusters[0]
    assert best.statistic == pytest.approx(-stats.poisson.logsf(best.extra["k"] - 1, best.expected))


def test_the_range_of_k_adapts_to_many_cases_and_says_so(caplog):
    assert list(default_ks(600)) == list(range(2, 31))
    assert (default_ks(60_000)[0], default_ks(60_000)[-1]) == (2, 3000)
    with caplog.at_level("INFO"):
        core.besag_newell_min_p(point_study(0, 200, people=900, lattice=False))
    assert "more cases than k of 2 to 30 suits" in caplog.text


@SEEDS
def test_cuzick_edwards_equals_its_twin(seed):
    study, simulation = point_study(seed, people=15, lattice=seed % 2), core.Simulation(9)
    test = core.cuzick_edwards(study, [1.5, 6], simulation=simulation)
    for k, statistic, nulls in zip(test.ks, test.statistics, test.nulls):
        assert [statistic, *nulls] == pytest.approx(
            [twins.cuzick_edwards(study, c, k) for c in with_nulls(study, simulation)]
        )


@SEEDS
def test_gam_equals_its_twin(seed):
    study, radius, spacing = point_study(seed, 40, lattice=False), 0.17, 0.05
    circles, centres = core.gam(study, [radius], spacing=spacing, alpha=0.2)[radius], study.areas.centres
    twin, cover = {}, np.zeros(40)
    for step in np.ndindex(40, 40):
        node = centres.min(axis=0) + (np.array(step) - 10) * spacing
        inside = np.hypot(*(centres - node).T) <= radius
        cases = study.cases[inside].sum()
        if cases >= 2 and (p := stats.poisson.sf(cases - 1, study.expected[inside].sum())) <= 0.2:
            twin[tuple(node.round(6))] = p
            cover += inside
    assert twin
    assert dict(zip(map(tuple, circles.centres.round(6)), circles.columns["p_value"])) == pytest.approx(twin)
    assert np.array_equal(circles.cover, cover)


def test_a_huge_grid_is_refused_with_a_spacing_that_fits():
    areas = core.make_map(x=[5e5, 6e5], y=[0, 9e4], crs="EPSG:32631")
    study = core.make_study(areas, [9, 0], [10, 90])
    with pytest.raises(core.InputError, match="set SPACING to") as refusal:
        core.gam(study, ["40 m"])
    spacing = re.search(r"SPACING to (.*) or more", str(refusal.value))[1]
    assert len(core.gam(study, ["40 m"], spacing=spacing)[40]) > 0


def test_fractions_of_a_case_spread_over_every_area_raise_no_false_alarms():
    base, p_values = point_study(0, 200, people=12, risk=0.1, lattice=False), []
    for study in fresh_nulls(base, 60):
        spread, run = study.with_cases(study.cases + study.expected * 0.05), core.Simulation(99)
        besag = core.besag_newell(spread, [6], centres="cases", simulation=run)
        p_values.append([core.cuzick_edwards(spread, [4], simulation=run).p_value, besag.test.p_value])
    assert (np.mean(np.array(p_values) <= 0.05, axis=0) < 0.12).all()


def test_k_above_the_total_is_refused():
    study = core.make_study(core.make_map(x=[FAR, FAR + 1], y=[0, 0]), [3, 1], [9, 9])
    with pytest.raises(core.InputError, match=r"A value in K is 6\. Give a value from 1 to 4"):
        core.besag_newell(study, [6])
    assert list(core.besag_newell(study).test.ks) == [2, 3, 4]


def test_the_circles_have_a_level_of_their_own():
    study = point_study(1, 80, people=20, lattice=False)
    loose, strict = (core.besag_newell(study, [5], circle_alpha=level) for level in (0.3, 0.1))
    assert (
        len(strict.circles) == np.count_nonzero(loose.circles.columns["p_value"] < 0.1) < len(loose.circles)
    )
    assert np.array_equal(
        strict.test.nulls, core.besag_newell(study, [5], simulation=core.Simulation(alpha=0.1)).test.nulls
    )


def test_the_default_k_follows_the_expected_counts_and_never_the_cases():
    rare, common = (point_study(0, 90, people=people, lattice=False) for people in (20, 9000))
    assert list(core.besag_newell(rare).test.ks) == [6, 8, 10]
    ks = core.besag_newell(common).test.ks
    assert ks[-1] > 2 * common.expected.max()
    for study in fresh_nulls(common, 2):
        assert np.array_equal(core.cuzick_edwards(study).ks, ks)


@pytest.mark.parametrize(
    "test", [lambda *given, **options: core.besag_newell(*given, **options).test, core.cuzick_edwards]
)
def test_too_small_a_k_is_warned_of_and_gets_no_verdict(test):
    study, monitor = point_study(0, 90, people=9000, lattice=False), core.Monitor()
    finding = test(fresh_nulls(study, 1)[0], [6, 8, 10], monitor=monitor).finding(0.05)
    assert "k of 6, 8, 10 is too small" in monitor.warnings[0]
    assert finding.startswith("The test cannot say")


def test_minimum_p_reaches_a_cluster_in_the_largest_area():
    people = np.array([50_000, *[1000] * 99])
    study = core.make_study(core.make_map(x=FAR + np.arange(100), y=[0] * 100), [300, *[3] * 99], people)
    assert core.besag_newell_min_p(study).clusters[0].p_value == 0.001
    monitor = core.Monitor()
    assert not core.besag_newell_min_p(study, ks=range(2, 31), monitor=monitor).significant
    assert "k of up to 30 is too small" in monitor.warnings[0]


def test_many_values_of_k_cost_no_more_than_their_joint_null():
    study = point_study(0, 200, people=20, lattice=False)
    hot = study.with_cases(study.cases * np.where(np.arange(200) < 40, 4, 1))
    assert core.besag_newell(hot, range(4, 30), simulation=core.Simulation(99)).test.p_value == 0.01
    assert "Use at least 19 replicates" in core.besag_newell(hot, simulation=core.Simulation(9)).test.finding(
        0.05
    )
