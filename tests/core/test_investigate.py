"""The ratio in a named place, against scipy and against plain sums."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
import twins
from clusterscan import core
from clusterscan.core.inference.ratios import against_expected, against_rest, trend_p_value
from clusterscan.core.periods import Periods
from clusterscan.core.places import Place, cut_areas, members_of
from clusterscan.core.zones.peers import peers_of
from random_maps import FAR, LEVEL_MAPS, assert_level, assert_not_too_many, cell_study, fresh_nulls, squares
from scipy import stats

RUN = core.Simulation(99)


def answer(data, members, **settings):
    zones = {"here": [data.areas.ids[at] for at in members]}
    return core.investigate(data, zones, **{"simulation": RUN, **settings}).rows


@pytest.mark.parametrize(("observed", "expected"), [(0, 2.5), (1, 0.1), (19, 9.24), (400, 431.0)])
def test_the_interval_and_the_test_equal_scipys(observed, expected):
    ratio = against_expected(observed, expected, 0.05)
    low = stats.chi2.ppf(0.025, 2 * observed) / 2 if observed else 0
    high = stats.chi2.ppf(0.975, 2 * observed + 2) / 2
    assert (ratio.sir_low, ratio.sir_high) == pytest.approx((low / expected, high / expected))
    assert ratio.p_value == pytest.approx(stats.poisson.sf(observed - 1, expected))
    tails = stats.poisson.sf([ratio.critical - 1, ratio.critical - 2], expected)
    assert tails[0] <= 0.05 < tails[1]
    assert stats.poisson.sf(ratio.critical - 1, expected * ratio.sir_detect) == pytest.approx(0.8)


@pytest.mark.parametrize(("observed", "total", "share"), [(0, 30, 0.1), (12, 40, 0.2), (300, 1000, 0.25)])
def test_against_the_rest_they_equal_scipys_binomial_ones(observed, total, share):
    odds = share / (1 - share)
    ratio = against_rest(observed, (total - observed) * odds, total, share, 0.05)
    ends = np.array(stats.binomtest(observed, total).proportion_ci())
    assert (ratio.sir_low, ratio.sir_high) == pytest.approx(ends / (1 - ends) / odds)
    assert ratio.p_value == pytest.approx(stats.binomtest(observed, total, share, "greater").pvalue)
    raised = odds * ratio.sir_detect
    assert stats.binom.sf(ratio.critical - 1, total, raised / (1 + raised)) == pytest.approx(0.8)


def case_table(seed, risk=1.0):
    """Of two sexes by two ages, three periods and two outcomes. `risk` is of area 0's last outcome."""
    areas = cell_study(0, 20).areas
    people = np.random.default_rng(0).uniform(50, 900, (20, 4, 3))
    rates = 0.004 * np.multiply.outer(np.outer([1, 4, 2, 6], [1, 1.3, 2]), [1, 0.5])
    means = people[..., None] * rates
    means[0, ..., 1] *= risk
    strata = [(sex, age) for sex in "FM" for age in ("5-9", "10-14")]
    periods = Periods(np.array(["2000", "2002", "2004", "2007"], "M8[D]"), "year")
    cases = np.random.default_rng(seed).poisson(means).astype(float)
    return core.CaseTable(areas, cases, people, people, ("sex", "age"), strata, periods, ("lung", "skin"))


@pytest.mark.parametrize("reference", ["map", "rest", "given"])
def test_every_row_equals_a_plain_sum(reference):
    table = replace(case_table(1), rates=np.random.default_rng(2).uniform(0.002, 0.02, (4, 2)))
    inside = [0, 3, 4]
    others = [area for area in range(20) if reference == "map" or area not in inside]
    rows = answer(table, inside, reference=reference)
    assert [row["part"] for row in rows] == [
        *(None, "lung", "skin", "2000–2001", "2002–2003", "2004–2006", "F", "M", "5-9", "10-14")
    ]
    for row in rows:
        observed = expected = 0
        for stratum, period, outcome in np.ndindex(4, 3, 2):
            labels = None, table.outcomes[outcome], rows[3 + period]["part"], *table.strata[stratum]
            if row["part"] in labels:
                rate = (
                    table.cases[others, stratum, period, outcome].sum()
                    / table.measure[others, stratum, period].sum()
                )
                rate = table.rates[stratum, outcome] if reference == "given" else rate
                observed += table.cases[inside, stratum, period, outcome].sum()
                expected += rate * table.measure[inside, stratum, period].sum()
        assert (row["observed"], row["expected"], row["sir"]) == pytest.approx(
            (observed, expected, observed / expected)
        )


def test_one_raised_outcome_is_found_with_allowance_for_the_others():
    _, lung, skin, *_ = answer(case_table(1, risk=2), [0])
    assert skin["p_adjusted"] == pytest.approx(3 * skin["p_value"])
    assert skin["p_adjusted"] <= skin["p_search"] <= 0.05 < lung["p_adjusted"]


def test_the_trend_is_the_yearly_change_of_the_ratio():
    table = replace(case_table(1), rates=np.ones((4, 2)))
    cases = np.repeat(table.measure[..., None], 2, axis=3)
    cases[0] *= 1.1 ** np.array([1, 3, 5.5])[:, None]
    whole, *_ = answer(replace(table, cases=cases), [0], reference="given")
    assert (whole["trend"], whole["p_trend"]) == (pytest.approx(10, abs=0.01), 0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_most_striking_circle_gets_the_circular_scans_p_value(seed):
    study = cell_study(seed)
    best = core.circular_scan(study, simulation=RUN).clusters[0]
    assert answer(study, best.members)[0]["p_search"] == best.p_value


@pytest.mark.parametrize("seed", range(4))
def test_the_places_of_its_size_equal_a_plain_search(seed):
    study = cell_study(seed)
    members = np.arange(3)
    size = study.expected[members].sum()
    twin = set()
    for centre in range(len(study)):
        circles = [list(each) for each in twins.windows(study, centre, core.Caps(100))]
        gaps = [abs(np.log(study.expected[each].sum() / size)) for each in circles]
        if min(gaps) <= np.log(2) and not set(nearest := circles[np.argmin(gaps)]) & set(members):
            twin.add(frozenset(nearest))
    assert twin and set(map(frozenset, peers_of(study.areas, study.expected, members))) == twin


def test_an_area_that_the_edge_cuts_goes_by_its_centre():
    areas = core.make_map(squares(5))
    shape = shapely.box(FAR + 0.7, -1, FAR + 3.6, 2)
    members = members_of(areas, shape)
    assert areas.named(members) == ["1", "2", "3"]
    assert cut_areas(areas, Place("", members, shape)) == (1, 1)


def test_a_selected_area_counts_though_its_centre_lies_in_another():
    hole = shapely.box(FAR + 1, 1, FAR + 2, 2)
    ring = shapely.box(FAR, 0, FAR + 3, 3).difference(hole)
    areas = core.make_map([ring, hole, shapely.box(FAR + 3, 0, FAR + 4, 3)])
    assert [areas.named(members_of(areas, shape)) for shape in (ring, hole)] == [["0"], ["1"]]


@pytest.mark.parametrize(
    ("zones", "reference", "message"),
    [
        ({"all": list(map(str, range(40)))}, "map", "nothing to compare with"),
        ({"typo": ["x"]}, "map", "not on the map: x"),
        ({"one": ["0"]}, "given", "Choose a table of rates"),
        ({}, "map", "no area to examine"),
    ],
)
def test_a_question_that_has_no_answer_is_refused(zones, reference, message):
    with pytest.raises(core.InputError, match=message):
        core.investigate(cell_study(0), zones, reference=reference)


@pytest.mark.levels
@pytest.mark.parametrize("reference", ["map", "rest", "given"])
def test_p_value_holds_its_level_for_a_fixed_area(reference):
    rates = 0.004 * np.outer([1, 4, 2, 6], [1, 0.5])
    base = case_table(0)
    generator = np.random.default_rng(1)

    def p_values():
        for seed in range(LEVEL_MAPS):
            cases = generator.poisson(
                base.measure[:, :, :1].sum(axis=2, keepdims=True)[..., None] * rates[:, None, :1]
            )
            table = core.CaseTable(
                base.areas, cases.astype(float), base.measure[:, :, :1], rates=rates[:, :1], strata=[()] * 4
            )
            yield answer(table, [0, 1], reference=reference, simulation=core.Simulation(19, seed, threads=1))[
                0
            ]["p_value"]

    # An exact test of whole counts cannot use all of its level.
    assert_level(p_values(), least=0.5)


@pytest.mark.levels
def test_p_search_holds_its_level_for_the_most_striking_circle_where_p_value_fails():
    base = cell_study(0, 100)
    circles = list(
        {frozenset(each) for centre in range(100) for each in twins.windows(base, centre, core.Caps())}
    )
    inside = np.array([np.isin(np.arange(100), list(each)) for each in circles], float)
    expected = inside @ base.expected
    naive = []

    def p_values():
        for seed, study in enumerate(fresh_nulls(base, LEVEL_MAPS)):
            cases = inside @ study.cases
            llr = stats.entropy([cases, study.total - cases], [expected, study.total - expected]) * (
                cases > expected
            )
            (row,) = answer(study, circles[llr.argmax()], simulation=core.Simulation(19, seed, threads=1))
            naive.append(row["p_value"])
            yield row["p_search"]

    assert_level(p_values())
    assert np.mean(np.array(naive) <= 0.05) > 0.9


@pytest.mark.levels
def test_the_trend_and_the_allowance_for_outcomes_hold_their_levels():
    generator = np.random.default_rng(0)
    expected = np.array([4.0, 9, 6, 12])
    years = np.array([1, 3, 5.5, 8])
    assert_level(
        (trend_p_value(generator.poisson(expected), expected, years, 99, seed) for seed in range(LEVEL_MAPS)),
        least=0.8,
    )
    tables = (
        answer(case_table(seed), [0, 1], simulation=core.Simulation(19, seed, threads=1))
        for seed in range(LEVEL_MAPS)
    )
    assert_not_too_many(min(row["p_adjusted"] for row in rows[:3]) for rows in tables)


def test_a_year_saved_as_a_real_number_is_that_year():
    areas = core.make_map(squares(2))
    days = [core.make_census(areas, ["0", "1"], [5, 6], [year] * 2).days for year in ("2019.0", "2019")]
    assert days[0] == days[1]
