"""Direct and indirect standardisation."""

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.inputs.tables.ages import STANDARDS, age_groups
from scipy import stats

FIVES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]


def test_each_standard_adds_up_to_its_published_total():
    totals = {name: sum(standard.people) for name, standard in STANDARDS.items()}
    assert totals == pytest.approx({"who": 100.035, "us2000": 1_000_000, "europe2013": 100_000})
    assert all(len(standard.firsts) == len(standard.people) for standard in STANDARDS.values())


@pytest.mark.parametrize("cases", [0, 1, 12])
def test_one_group_gives_the_exact_poisson_interval(cases):
    rate = core.direct_rates(["a"], ["0+"], [cases], [1000], per=1000)["a"]
    low = stats.chi2.ppf(0.025, 2 * cases) / 2 if cases else 0
    assert rate == pytest.approx((cases, low, stats.chi2.ppf(0.975, 2 * cases + 2) / 2))


def test_the_rate_and_its_gamma_interval_follow_the_formula():
    cases, people, standard = np.array([[3, 10, 40], [9000, 4000, 700], [50, 30, 20]])
    weights = standard / 100 / people
    mean, variance, most = weights @ cases, weights**2 @ cases, weights.max()
    low = stats.gamma.ppf(0.025, mean**2 / variance, scale=variance / mean)
    high = stats.gamma.ppf(
        0.975, (mean + most) ** 2 / (variance + most**2), scale=(variance + most**2) / (mean + most)
    )
    rates = core.direct_rates(["a"] * 3, [1, 2, 3], cases, people, dict(zip([1, 2, 3], standard)), per=1)
    assert rates["a"] == pytest.approx((mean, low, high))


def test_the_interval_covers_the_true_rate_in_small_areas():
    risks, people = np.geomspace(1e-4, 0.03, 18), np.linspace(400, 30, 18).round()
    cases = np.random.default_rng(0).poisson(risks * people, (1000, 18))
    rates = core.direct_rates(
        np.repeat(range(1000), 18).tolist(), FIVES * 1000, cases.ravel(), np.tile(people, 1000)
    )
    (truth,) = core.direct_rates(["a"] * 18, FIVES, risks * people, people).values()
    assert 0.95 <= np.mean([rate.low <= truth.value <= rate.high for rate in rates.values()]) < 0.995


@pytest.mark.parametrize(
    "labels",
    [
        ["0-39", "40-59", "60-69", "70+"],
        ["Under.40", "40.59", "60.69", "70+"],
        ["<40", "40–59", "60 to 69", "70 and over"],
        ["Até 39 anos", "40 a 59 anos", "60 a 69 anos", "70 anos e mais"],
        ["Menores de 40", "40 a 59", "60 a 69", "70 y más"],
        ["0", "40", "60", "70"],
        ["0-40", "40-60", "60-70", ">=70"],
        ["0-39", "40-59", "60-69", "70-120"],
    ],
)
def test_age_groups_are_read_however_they_are_written(labels):
    groups = age_groups(labels, STANDARDS["europe2013"], "Ages")
    assert (groups.group.tolist(), groups.people.tolist()) == ([0, 1, 2, 3], [47_000, 27_500, 11_500, 14_000])


def test_finer_groups_are_merged_and_a_part_of_the_ages_is_named():
    assert age_groups(["<1", "1-4", "5+"], STANDARDS["who"], "Ages").group.tolist() == [0, 0, 1]
    assert age_groups(["<1", "1-4", "5+"], STANDARDS["us2000"], "Ages").people[:2].tolist() == [13818, 55317]
    years = age_groups(list(map(str, range(100))), STANDARDS["us2000"], "Ages")
    assert years.people.tolist() == list(STANDARDS["us2000"].people)
    part = age_groups(["30-49", "50-69"], STANDARDS["europe2013"], "Ages")
    assert (part.people.tolist(), part.covered) == ([27_500, 25_000], "30-69")


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["young", "old"], "not ages"),
        (["0-6 months", "1+"], "not ages"),
        (list(map(str, range(1, 19))), "may number the groups"),
        (["0-17", "18-64", "65+"], "'0-17', which cuts across"),
        (["0", "5", "10", "15"], "may or may not hold all older ages"),
        (["0-9", "20+"], "leave a gap"),
        (["0-19", "10-29", "30+"], "overlap"),
    ],
)
def test_groups_that_would_be_guessed_at_are_refused(labels, words):
    with pytest.raises(core.InputError, match=words):
        age_groups(labels, STANDARDS["who"], "Ages")


def test_an_empty_group_gives_no_rate():
    rates = core.direct_rates(["a", "a", "b", "b"], ["0-64", "65+"] * 2, [1, 0, 1, 1], [50, 0, 50, 9])
    assert np.isnan(rates["a"]).all() and not np.isnan(rates["b"]).any()


def test_expected_cases_take_outside_rates():
    table = ["b", "b", "a"], [("f", 1), ("m", 1), ("f", 1)], [1, 2, 3], [100, 200, 50]
    assert core.expected_cases(*table, {("f", 1): 0.1, ("m", 1): 0.01}) == pytest.approx({"b": 12, "a": 5})
    with pytest.raises(core.InputError, match="no rate for these strata"):
        core.expected_cases(*table, {("f", 1): 0.1})
