"""Each check of a table as a whole names its cause, has a remedy that works, and spares clean tables."""

import numpy as np
import pytest
import shapely
from clusterscan import core
from clusterscan.core.listing.cautions import crowded_spot
from clusterscan.core.periods import DAY
from random_maps import FAR, squares

AREAS = core.make_map(squares(4, 3))
START = np.datetime64("2022-01-03")


def table(cases, step=1):
    area, period = np.indices(cases.shape).reshape(2, -1)
    dates = list(map(str, START + step * period))
    return {"dates": dates, "area_ids": area.tolist(), "cases": cases.ravel().tolist()}


def only(columns, rows):
    return {name: np.array(values, object)[rows].tolist() for name, values in columns.items()}


def line_list(cases):
    columns = table(cases)
    return only(columns, np.repeat(np.arange(cases.size), columns.pop("cases")))


def read(columns, history=None, **settings):
    monitor = core.Monitor()
    events = core.make_events(AREAS, **columns, **settings, monitor=monitor)
    return core.make_history(AREAS, events, **history or {}, monitor=monitor), " ".join(monitor.warnings)


def counts(seed=0, mean=3, periods=40):
    return np.random.default_rng(seed).poisson(mean, (12, periods))


@pytest.mark.parametrize("seed", range(25))
def test_clean_tables_get_no_word(seed):
    generator = np.random.default_rng(seed)
    periods = generator.integers(10, 120)
    season = np.exp(generator.uniform(0, 2) * np.sin(np.arange(periods) / generator.uniform(2, 9)))
    cases = generator.poisson(np.outer(generator.lognormal(generator.uniform(-2, 2), 1, 12), season))
    cases[generator.integers(12), generator.integers(periods) :][:4] += 15
    for columns in (table(cases), table(cases, 7), only(table(cases), cases.ravel() > 0), line_list(cases)):
        history, said = read(columns)
        assert (history.cases.sum(), said) == (cases.sum(), "")


def test_running_totals_with_a_backlog_and_a_correction():
    cases = counts(mean=6)
    totals = 500 + cases.cumsum(axis=1)
    totals[0, 10] += 40
    with pytest.raises(core.InputError, match="COUNTS=cumulative"):
        read(table(totals))
    assert read(table(totals), accept=["cumulative"])[0].cases.sum() == totals.sum()
    history, said = read(table(totals), counts="cumulative")
    assert history.cases.sum() == cases[:, 1:].sum()
    assert "falls 1 time" in said
    assert "starting level" in said


def test_totals_that_start_again_each_year():
    cases = counts(periods=104)
    totals = cases.reshape(12, 2, 52).cumsum(axis=2).reshape(12, 104)
    with pytest.raises(core.InputError, match="COUNTS=cumulative"):
        read(table(totals, 7))
    assert np.array_equal(read(table(totals, 7), counts="cumulative")[0].cases, cases[AREAS.rows])


def test_a_null_count_stops_or_is_zero_or_takes_its_area_out():
    columns = table(counts())
    lost, columns["cases"][3] = columns["cases"][3], None
    with pytest.raises(core.InputError, match=r"MISSING.*'omit'.*'zero'"):
        read(columns)
    assert read(columns, missing="zero")[0].cases.sum() == counts().sum() - lost
    for population in (None, [100] * 12):
        history = read(columns, {"population": population}, missing="omit")[0]
        assert (len(history.areas), history.cases.sum()) == (11, counts()[1:].sum())


@pytest.mark.parametrize("role", ["area_ids", "dates"])
def test_rows_of_totals_are_left_out(role):
    columns = table(counts())
    sums = table(counts().sum(axis=int(role == "dates"), keepdims=True))
    sums[role] = ["Total"] * len(sums[role])
    history, said = read({name: values + sums[name] for name, values in columns.items()}, unmatched="stop")
    assert (history.cases.sum(), "'Total'" in said) == (counts().sum(), True)


def test_weekly_reports_after_daily_ones():
    cases = counts(periods=100)
    cases[:, 30::7] = np.add.reduceat(cases[:, 24:94], np.arange(0, 70, 7), axis=1)
    columns = only(table(cases), np.tile((np.arange(100) < 24) | (np.arange(100) % 7 == 2), 12))
    with pytest.raises(core.InputError, match=r"7 days apart.*START and END.*TIME_UNIT"):
        read(columns)
    assert read(columns, {"end": "2022-01-26"})[0].periods.unit == "day"
    assert read(columns, {"unit": "month"})[0].periods.unit == "month"
    assert read(columns, accept=["mixed_spans"])[0].periods.unit == "day"


def test_ends_that_show_mixed_spans():
    columns = table(counts(), 7)
    ends = np.array(columns["dates"], "M8[D]") + 6 * DAY
    ends[5] += 7 * DAY
    with pytest.raises(core.InputError, match=r"mostly gives the week.* 5 \('0'\)"):
        read({**columns, "date_ends": list(map(str, ends))})


def test_an_area_that_stops_sending_its_cases():
    cases = counts()
    cases[4, 25:] = 0
    assert "lapsed: 4 (2022-01-28 to 2022-02-11)" in read(line_list(cases))[1]
    assert read(line_list(cases), accept=["absent_rows"])[1] == read(table(cases))[1] == ""
    assert len(read(line_list(cases), missing="omit")[0].areas) == 11


def test_unknown_days_written_as_the_first():
    cases = counts(mean=0.3, periods=120)
    cases[:, [29, 57, 88, 118]] += 3
    assert "dated the 1st of a month" in read(line_list(cases))[1]
    assert "1st" not in read(line_list(cases), {"unit": "month"})[1]


def test_days_and_months_swapped_where_all_became_dates():
    columns = line_list(counts(periods=80))
    right = columns["dates"]
    columns["dates"] = [f"{day[:4]}-{day[8:]}-{day[5:7]}" if day[8:] <= "12" else day for day in right]
    with pytest.raises(core.InputError, match="DATE_FORMAT=unswap"):
        read(columns)
    assert np.array_equal(read(columns, date_format="unswap")[0].cases, counts(periods=80)[AREAS.rows])


def test_a_field_of_counts_that_was_not_chosen():
    columns = only(table(counts(mean=0.6)), counts(mean=0.6).ravel() > 0)
    others = {"cases": columns.pop("cases")}
    with pytest.raises(core.InputError, match="CASES, such as 'cases'"):
        read(columns, other_fields=others)
    assert read(columns, other_fields=others, accept=["count_field"])[0].cases.sum() == len(others["cases"])


@pytest.mark.parametrize(("spread", "warned"), [(0, True), (0.05, False)])
def test_a_cluster_on_one_crowded_spot(spread, warned):
    generator = np.random.default_rng(0)
    places = np.vstack([generator.uniform(0, 9, (200, 2)), generator.normal(4, spread, (25, 2))])
    points = shapely.points(FAR + places)
    days = START + np.append(generator.integers(0, 40, 200), generator.integers(20, 23, 25))
    areas = core.map_of_points(points)
    history = core.make_history(areas, core.make_events(areas, list(map(str, days)), points=points))
    result = core.space_time_scan(history, simulation=core.Simulation(39))
    assert result.significant
    assert ("may be an institution" in crowded_spot(result.scan)) == warned


def test_running_totals_with_a_failed_report_a_late_joiner_and_a_gap():
    cases = counts(mean=6)
    totals = cases.cumsum(axis=1)
    totals[0, 20] = 0
    absent = np.zeros(cases.shape, bool)
    absent[1, :20] = absent[2, 10:18] = True
    history, said = read(only(table(totals), ~absent.ravel()), counts="cumulative")
    by_row = history.cases[np.argsort(AREAS.rows)]
    assert np.array_equal(by_row[0, :20], cases[0, :20])
    assert by_row[1].sum() == cases[1, 21:].sum()
    assert "fall on one date: 70 ('2') on 2022-01-21" in said


def test_new_cases_taken_for_running_totals():
    with pytest.raises(core.InputError, match="does not look cumulative"):
        read(table(counts()), counts="cumulative")


def test_overlapping_downloads_and_mixed_measures():
    columns = table(counts())
    with pytest.raises(core.InputError, match="repeated exactly"):
        read(only(columns, [*range(480), *range(35, 480, 40)]))
    both = {name: values + table(counts(1))[name] for name, values in columns.items()}
    assert read(both, other_fields={"sex": ["f"] * 480 + ["m"] * 480})[1] == read(both)[1] == ""
    with pytest.raises(core.InputError, match="'indicator': 'cases', 'deaths'"):
        read(both, other_fields={"indicator": ["cases"] * 480 + ["deaths"] * 480})


def test_a_code_for_unknown():
    cases = counts()
    cases[3, 3] = 999
    with pytest.raises(core.InputError, match="999, far above"):
        read(table(cases))


def test_a_gap_that_all_areas_share():
    said = read(only(table(counts(), 7), np.tile(np.arange(40) // 10 != 1, 12)))[1]
    assert said.startswith("No area has a row from 2022-03-14 to 2022-05-22")
    assert "MISSING" not in said


def test_addresses_are_not_matched_with_areas_by_their_house_numbers():
    with pytest.raises(core.InputError, match="No area was found for 11 rows"):
        core.make_events(AREAS, area_ids=[f"{number} High Street" for number in range(1, 12)])


def test_a_stratum_with_few_and_large_rows_is_no_sum_over_time():
    columns = table(counts() + 1)
    rare = table(counts(1, mean=40, periods=4), step=10)
    both = {name: columns[name] + rare[name] for name in columns}
    ages = ["young"] * len(columns["cases"]) + ["old"] * len(rare["cases"])
    history, _ = read({**both, "strata": {"age": ages}})
    assert history.cases.sum() == sum(both["cases"])
    with pytest.raises(core.InputError, match="sums of whole years"):
        read({**both, "strata": {"age": ["young"] * len(ages)}})
