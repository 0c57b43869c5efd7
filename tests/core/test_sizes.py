"""The relative risk that allows for the search."""

import math
from itertools import islice

import numpy as np
import pytest
import shapes
import sizes
from clusterscan import core
from clusterscan.core.inference.adjusted_risk import AdjustedRisk, Chance, Contrast, allowing_for_search
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.listing.adjusted_risks import chance_of
from clusterscan.core.methods.power import make_search
from random_maps import cell_study, squares
from scipy import special

CHANCE = Chance(3.5, 7.5, 3.0)
SIDES = np.array([1.0, -1.0])
FEW = core.Simulation(39)


def contrast(cases, expected, total):
    return Contrast(np.array([cases, total - cases]), np.array([expected, total - expected]), SIDES, SIDES)


def size(cases, expected, total=10**6):
    table = contrast(cases, expected, total)
    return allowing_for_search(table, table.deviation(0) ** 2 / 2, 5, CHANCE), table


@pytest.mark.parametrize("deviation", [-1.96, 0.7, 3])
def test_a_risk_lies_at_its_deviation_by_the_binomial_likelihood(deviation):
    odds = contrast(40, 20, 300).risk_at(deviation) * 20 / 280
    share = odds / (1 + odds)
    llr = special.rel_entr([40, 260], [300 * share, 300 * (1 - share)]).sum()
    assert math.copysign(math.sqrt(2 * llr), 40 / 300 - share) == pytest.approx(deviation)


@pytest.mark.parametrize("seed", range(20))
def test_the_estimate_lies_in_its_interval_and_between_one_and_the_plain_risk(seed):
    generator = np.random.default_rng(seed)
    expected = generator.uniform(30, 900)
    excess = generator.choice(SIDES) * generator.uniform(4, 5.4) * math.sqrt(expected)
    found, table = size(round(expected + excess), expected)
    assert found.rr_low <= found.rr_adj <= found.rr_high
    assert 0 < math.log(found.rr_adj) / math.log(table.risk_at(0)) < 1


def test_the_correction_vanishes_for_an_overwhelming_cluster():
    found, table = size(30_000, 10_000)
    assert found == pytest.approx([table.risk_at(each) for each in (0, 1.96, -1.96)], rel=0.002)


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize(
    "scan",
    [core.circular_scan, core.elliptic_scan, core.averaged_scan, core.greedy_scan, core.pareto_circular_scan],
)
def test_the_significant_clusters_alone_have_a_size(scan, model):
    cases = np.random.default_rng(0).poisson(np.where(np.isin(np.arange(64), [2, 9, 10, 11, 18]), 45, 15))
    study = core.make_study(core.make_map(squares(8, 8)), cases, [900] * 64, model=model)
    result = scan(study, simulation=FEW)
    for cluster in result.clusters:
        has_size = [not math.isnan(cluster.extra[name]) for name in AdjustedRisk._fields]
        assert has_size == [cluster.p_value <= 0.05] * 3
    first = result.significant[0]
    assert first.extra["rr_low"] < first.extra["rr_adj"] < first.relative_risk
    assert first.extra["rr_low"] < 3 < first.extra["rr_high"]


def assert_covers(findings, nulls):
    covered, plain = sizes.coverage(findings, chance_of(nulls))[:, :2].mean(axis=0)
    assert len(findings) > 300
    assert plain < 0.85
    assert 0.92 <= covered <= 0.99


@pytest.mark.levels
@pytest.mark.parametrize("scan", ["circular", "elliptic", "averaged"])
def test_the_interval_covers_in_space(scan):
    study = cell_study(11, 150)
    search = make_search(scan, study, core.find_neighbours(study.areas))
    nulls = search.run(core.Simulation(), core.Monitor())[1]
    critical = Ranks(nulls["statistic"]).critical_value(0.05)
    masks = [mask for group in ("round", "thin") for mask in islice(shapes.clusters(study, group, 3), 100)]
    assert_covers(sizes.in_space(search, critical, masks, 8, 4, 3), nulls)


@pytest.mark.levels
@pytest.mark.parametrize("model", ["poisson", "permutation"])
def test_the_interval_covers_in_time(model):
    study = cell_study(11, 60, risk=0.1)
    search = sizes.time_search(study, model, False)
    nulls = search.run(core.Simulation(), core.Monitor())[1]
    critical = Ranks(nulls["statistic"]).critical_value(0.05)
    masks = list(islice(shapes.clusters(study, "round", 3), 250))
    assert_covers(sizes.in_time(search, study, critical, masks, 12, 4, 3), nulls)


def test_a_cluster_of_two_cases_has_limits_but_no_figure():
    study = core.make_study(
        core.make_map(x=range(1000, 1030), y=[0] * 30),
        [2, *[0, 1, 3] * 9, 1, 1],
        [25, *range(40_001, 40_030)],
    )
    best = core.circular_scan(study).significant[0]
    assert np.isnan(best.extra["rr_adj"]) and 1 < best.extra["rr_low"] < best.extra["rr_high"]
