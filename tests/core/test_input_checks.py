"""The checks of inputs catch slips on evidence, and spare tables that have nothing wrong with them."""

import input_checks
import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.inputs.doubts import Doubts
from clusterscan.core.inputs.tables.totals import only_cases, only_people, stratum_totals
from random_maps import squares

AREAS = core.make_map(squares(4, 3))
START = np.datetime64("2022-01-03")
PEOPLE = [1000] * 12


@pytest.mark.levels
@pytest.mark.parametrize("kind", input_checks.TABLES, ids=lambda kind: kind.__name__)
def test_no_check_fires_on_more_than_one_clean_table_in_200(kind):
    times = input_checks.times_fired(kind, 2000, seed=1)
    assert max(times.values(), default=0) <= 2000 * input_checks.MOST, times


def test_the_count_of_firings_sees_a_check_that_fires():
    def with_a_code(generator):
        core.make_study(AREAS, [*generator.poisson(3, 11), 999], PEOPLE)

    assert input_checks.times_fired(with_a_code, 5) == {"missing_codes": 5}


def levels_kept(amounts, labels="abc", monitor=None):
    """`amounts` is [area, level, 2]."""
    area, level = np.indices(amounts.shape[:2]).reshape(2, -1)
    fields = {"group": [labels[at] for at in level]}
    keep = stratum_totals(
        fields, ["group"], area, amounts.reshape(-1, 2), Doubts((), monitor or core.Monitor())
    )
    return sorted(set(level[keep].tolist()))


def with_sum(parts):
    return np.column_stack([parts, np.sum(parts, axis=1)])


def test_a_sum_is_left_out_only_where_chance_could_not_give_it():
    few, some, many = (only_cases(with_sum([[at + 5, 2 * at + 9] for at in range(n)])) for n in (1, 4, 12))
    assert (levels_kept(few), levels_kept(many)) == ([0, 1, 2], [0, 1])
    assert levels_kept(few, ["a", "b", "Total"]) == [0, 1]
    with pytest.raises(core.InputError, match=r"may be a coincidence.*ACCEPT=totals"):
        levels_kept(some)


def test_groups_with_one_case_or_none_are_no_totals():
    cases = np.zeros((50, 4))
    cases[7, :2] = 1
    assert levels_kept(only_cases(cases), "abcd") == [0, 1, 2, 3]


def test_people_shared_out_as_20_30_and_50_percent_are_no_totals():
    people = np.random.default_rng(0).integers(900, 90_000, 30)
    assert levels_kept(only_people(np.round(np.outer(people, [0.2, 0.3, 0.5])))) == [0, 1, 2]


def events_of(cases, rows=None, step=7, **settings):
    """`cases` is [area, period], and `rows` says which of them the table has."""
    area, period = np.nonzero(np.ones(cases.shape, bool) if rows is None else rows)
    dates = (START + (step * period).astype("m8[D]")).astype(str).tolist()
    return core.make_events(
        AREAS, dates, area_ids=area.tolist(), cases=cases[area, period].tolist(), **settings
    )


def test_an_area_with_half_the_cases_is_a_total_only_if_it_is_so_on_every_date():
    cases = np.random.default_rng(0).poisson(2, (12, 10))
    cases[0] = cases[1:].sum(axis=0)
    assert events_of(cases).cases.sum() == cases[1:].sum()
    cases[0] = cases[0, ::-1]
    assert events_of(cases).cases.sum() == cases.sum()


def history_of(cases, rows, history=None, **settings):
    monitor = core.Monitor()
    events = events_of(cases, rows, **settings, monitor=monitor)
    return core.make_history(AREAS, events, PEOPLE, **history or {}, monitor=monitor), " ".join(
        monitor.warnings
    )


def significant(history):
    return core.space_time_scan(history, simulation=core.Simulation(99)).significant


@pytest.mark.parametrize(("mean", "counts"), [(2, "new"), (40, "new"), (40, "cumulative")])
def test_areas_with_no_row_in_a_full_table_are_left_out(mean, counts):
    cases = np.random.default_rng(1).poisson(mean, (12, 40))
    cases = cases.cumsum(axis=1) if counts == "cumulative" else cases
    rows = np.ones(cases.shape, bool)
    rows[:4] = False
    history, said = history_of(cases, rows, counts=counts)
    assert (len(history.areas), significant(history)) == (8, [])
    assert "no row at all for 4 areas" in said and "0, 1, 2, 3" in said
    for overruled in ({"accept": ["absent_rows"]}, {"missing": "zero"}):
        assert significant(history_of(cases, rows, counts=counts, **overruled)[0])


def test_areas_with_no_row_in_a_sparse_table_are_warned_of():
    cases = np.random.default_rng(1).poisson(1, (12, 40))
    cases[:4] = 0
    history, said = history_of(cases, cases > 0)
    assert len(history.areas) == 12 and "set MISSING=omit" in said
    assert not significant(history_of(cases, cases > 0, missing="omit")[0])


@pytest.mark.parametrize("first_week", [0, 7])
def test_an_outbreak_that_is_the_whole_table_is_still_found(first_week):
    cases = np.zeros((12, 10), int)
    cases[:2, first_week:] = np.random.default_rng(0).poisson(20, (2, 10 - first_week))
    history = history_of(cases, cases > 0, {"start": str(START), "trend": "periods"})[0]
    assert len(history.areas) == 12 and {"0", "1"} <= set(significant(history)[0].ids)


def test_a_week_that_half_the_map_lacks_is_warned_of():
    cases = np.random.default_rng(0).poisson(2, (12, 40))
    rows = np.ones(cases.shape, bool)
    rows[:6, 20] = False
    assert "no rows for a stretch of time in 6 areas" in history_of(cases, rows)[1]


@pytest.mark.parametrize(("field", "labels"), [("group", "MFT"), ("sex", "120")])
def test_a_short_table_s_total_of_the_sexes(field, labels):
    cases = np.array([[8, 9, 17], [7, 11, 18]])
    columns = {"area_ids": [0] * 6, "cases": cases.ravel().tolist(), "other_fields": {field: [*labels] * 2}}
    assert core.make_events(AREAS, [2015] * 3 + [2016] * 3, **columns).cases.sum() == 35


@pytest.mark.parametrize(
    ("step", "gap", "unit", "counts"),
    [(7, 1, "week", "new"), (1, 7, "day", "new"), (1, 7, "week", "new"), (7, 1, "week", "cumulative")],
)
def test_a_week_with_no_row_anywhere_is_not_a_week_with_no_cases(step, gap, unit, counts):
    cases = np.random.default_rng(2).poisson(200, (12, 6 * gap + 2 * (gap == 1)))
    cases = cases.cumsum(axis=1) if counts == "cumulative" else cases
    rows = np.ones(cases.shape, bool)
    rows[:, 4 : 4 + gap] = False
    settings = {"history": {"unit": unit}, "step": step, "counts": counts}
    history, said = history_of(cases, rows, **settings)
    assert not significant(history)
    assert f"No area has a row from {START + np.timedelta64(4 * step, 'D')}" in said
    assert significant(history_of(cases, rows, **settings, accept=["absent_rows"])[0])


def test_closed_weekends_are_no_gaps():
    cases = np.random.default_rng(2).poisson(20, (12, 42))
    history, said = history_of(cases, np.tile(np.arange(42) % 7 < 5, (12, 1)), step=1)
    assert said == "" and history.expected.all()


def test_unmatched_running_totals_are_counted_as_their_new_cases():
    monitor = core.Monitor()
    ids = ["0", "1", "elsewhere"] * 4
    dates = [f"2022-01-0{day}" for day in range(1, 5) for _ in range(3)]
    totals = [4 * day for day in range(1, 5) for _ in range(3)]
    events = core.make_events(AREAS, dates, area_ids=ids, cases=totals, counts="cumulative", monitor=monitor)
    assert events.unmatched == 16 and "with 16 of the cases" in monitor.warnings[0]


@pytest.mark.parametrize(
    ("model", "usual", "codes"),
    [
        ("normal", lambda draw: draw.normal(10, 2, 60), [9999]),
        ("normal", lambda draw: draw.normal(3300, 500, 60).round(), [-9]),
        ("normal", lambda draw: draw.normal(3300, 700, 60).round(), [9999]),
        ("normal", lambda draw: draw.normal(3300, 500, 60).round(), [0] * 3),
        ("normal", lambda draw: draw.integers(18, 85, 60), [99] * 5),
        ("normal", lambda draw: draw.normal(0, 3, 60), [-999, 999.9]),
        ("exponential", lambda draw: 1 + draw.exponential(20, 60).round(), [999] * 3),
        ("ordinal", lambda draw: draw.integers(1, 5, 60), [9] * 3),
    ],
)
def test_codes_for_unknown_among_values(model, usual, codes):
    values = [*usual(np.random.default_rng(0)).tolist(), *codes]
    ids = [at % 12 for at in range(len(values))]
    with pytest.raises(core.InputError, match=r"far from every other value, in row 61.*ACCEPT=missing_codes"):
        core.make_values(AREAS, ids, values, model=model)
    assert core.make_values(AREAS, ids, values, model=model, accept=["missing_codes"]).total == len(values)
    assert core.make_values(AREAS, ids[:60], values[:60], model=model).total == 60


def test_real_values_that_run_up_to_99_are_no_codes():
    saturations = 99 - np.random.default_rng(0).poisson(2, 200)
    assert (
        core.make_values(AREAS, [at % 12 for at in range(200)], saturations.tolist(), model="normal").total
        == 200
    )


@pytest.mark.parametrize("cases", [[99, *range(85, 95), 99999], [*range(12, 21), 99, 99, 99]])
def test_codes_among_counts(cases):
    with pytest.raises(core.InputError, match=f"is {cases[-1]}, far above"):
        core.make_study(AREAS, cases, [500_000] * 12)


def test_999_cases_are_a_code_in_a_village_and_not_in_a_city():
    cases = [*[9] * 11, 999]
    with pytest.raises(core.InputError, match="ACCEPT=missing_codes"):
        core.make_study(AREAS, cases, [5000] * 12)
    assert core.make_study(AREAS, cases, [*[1000] * 11, 90_000]).total == sum(cases)


@pytest.mark.parametrize(("length", "is_warned"), [(1.3, False), (0.0013, True), (1300, True)])
def test_links_in_another_unit(length, is_warned):
    monitor = core.Monitor()
    core.make_network(core.make_map(squares(4)), [(at, at + 1, length) for at in range(3)], monitor=monitor)
    assert any("another unit" in text for text in monitor.warnings) == is_warned
