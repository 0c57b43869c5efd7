"""PATIENT_ID in the morning run, and events at people's own homes."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
import shapely
from clusterscan import core
from clusterscan.core.listing.once_each import counted_once, without_repeats
from clusterscan.core.monitor import Silent
from weekly_counts import AREAS, MAP, WATCH, WEEKS, calm, dates_of, last_day, told, watched

LAST = WEEKS - 1


def usual_rows():
    counts = calm()
    cells = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1).T.tolist()
    return [(f"U{number}", area, week) for number, (area, week) in enumerate(cells)]


def people(rows, has_ids=True, monitor=None):
    ids, areas, weeks = zip(*rows)
    dates = [f"{first} to {last_day(week)}" for first, week in zip(dates_of(weeks), weeks)]
    return core.make_events(
        MAP, dates, area_ids=areas, patient_ids=ids if has_ids else None, monitor=monitor or Silent()
    )


@pytest.mark.parametrize("compare", ["past", "lookback"])
def test_a_few_people_with_many_rows_and_addresses_are_no_signal(compare):
    rows = (
        usual_rows()
        + [(name, area, week) for name in "ABC" for area in (3, 4, 5) for week in (LAST - 1, LAST)] * 3
    )
    watch = replace(WATCH, compare=compare)
    assert watched(people(rows, has_ids=False), watch=watch).today
    assert not watched(people(rows), watch=watch).today


def test_a_workplace_is_found_by_second_addresses_and_each_person_counts_once():
    workers = [(f"W{number}", area, LAST) for number in range(24) for area in (number % AREAS, 6)]
    rows = usual_rows() + workers
    for signal in watched(people(rows)).today:
        first = np.datetime64(signal.fields["date_from"])
        inside = (
            row
            for row in rows
            if str(row[1]) in signal.members.ids and np.datetime64(last_day(row[2])) > first
        )
        assert signal.fields["observed"] == len({row[0] for row in inside})
    assert watched(people(rows)).today[0].members.ids == ["6"]


@pytest.mark.parametrize("seed", range(4))
def test_no_signal_holds_a_person_twice(seed):
    generator = np.random.default_rng(seed)
    cells = zip(
        generator.integers(0, 40, 120),
        generator.integers(3, 7, 120),
        generator.integers(LAST - 2, WEEKS, 120),
    )
    rows = usual_rows() + [(f"P{person}", int(area), int(week)) for person, area, week in cells]
    (day_scan,) = watched(people(rows)).looks
    assert day_scan.day_clusters
    for each in day_scan.day_clusters:
        assert len(set(each.marks)) == len(each.marks) == each.fields["observed"]


def test_people_who_were_seen_before_still_count_in_a_later_outbreak():
    rows = [(f"R{number}", 4, week) for number in range(30) for week in (LAST - 2 - number % 10, LAST)]
    (signal, *_) = watched(people(usual_rows() + rows), watch=replace(WATCH, max_duration=12)).today
    assert signal.members.ids == ["4"] and signal.fields["observed"] >= 30


def test_repeated_visits_make_no_cluster_in_a_whole_study():
    cells = np.random.default_rng(0).integers(0, (600, WEEKS), (1800, 2)).tolist()
    events = people([(f"P{person}", person % AREAS, week) for person, week in cells])

    def scanned(events):
        history = core.make_history(MAP, events, [1000] * AREAS, monitor=Silent())
        return core.space_time_scan(history, monitor=Silent()).scan

    kept = counted_once(events, scanned, Silent())
    result = without_repeats(scanned(kept), kept)
    assert result.clusters and not result.significant


def test_one_person_with_very_many_rows_is_no_signal_and_is_warned_of():
    monitor = Silent()
    assert not watched(people(usual_rows() + [("0", 4, LAST)] * 18, monitor=monitor)).today
    assert "gives one person 18 rows" in monitor.warnings[0]


def test_new_cases_are_told_exactly_whatever_the_order_and_history_holds_no_id(tmp_path):
    history = tmp_path / "h.gpkg"
    known = [(f"Known{number}", 4, LAST - 1) for number in range(25)]
    watched(people(usual_rows() + known), LAST - 1, history=history)
    # One is reported late and comes first, one was no case after all, and one is seen again elsewhere.
    rows = [("Late", 4, LAST - 1), *known[1:], *(row for row in usual_rows() if row[1:] != (4, LAST))]
    result = watched(people(rows), history=history)
    assert told(result) == [("local", "ongoing")] and result.followed[0].new_cases[0][0] == 1
    assert result.today[0].new_cases == 1
    with closing(sqlite3.connect(history)) as database:
        stored = "".join(database.iterdump()).lower()
    key = (tmp_path / "h.gpkg.key").read_text()
    assert "known1" not in stored and key not in stored and '"marks"' in stored

    (tmp_path / "h.gpkg.key").unlink()
    monitor = Silent()
    assert watched(people(rows), history=history, monitor=monitor).today[0].new_cases == 0
    assert any("key beside HISTORY" in text for text in monitor.warnings)
    (tmp_path / "h.gpkg.key").write_text("damaged")
    with pytest.raises(core.InputError, match=r"h\.gpkg\.key"):
        watched(people(rows), history=history)


@pytest.mark.parametrize("stand_in", [None, "Unknown", "99999"])
def test_rows_with_no_true_id_are_different_people(stand_in):
    monitor = Silent()
    events = people(usual_rows() + [(stand_in, 4, LAST)] * 25, monitor=monitor)
    assert "in 25 rows" in monitor.warnings[0] and "99999" not in monitor.warnings[0]
    assert watched(events).today[0].fields["observed"] >= 25


def test_a_field_that_tells_no_people_apart_is_refused():
    with pytest.raises(core.InputError, match="does not tell people apart"):
        people([("MF"[at % 2], *row[1:]) for at, row in enumerate(usual_rows())])


def at_homes(outbreak, spread, first=None, monitor=None):
    generator = np.random.default_rng(0)
    weeks = np.concatenate([generator.integers(0, WEEKS, 500), outbreak])
    xy = np.vstack(
        [generator.uniform(0, 20_000, (500, 2)), generator.normal(7000, spread, (len(outbreak), 2))]
    )
    points = shapely.points(xy + np.array([5e5, 5e6]))
    homes = core.map_of_points(points, "EPSG:32633")
    dates = [f"{first} to {last_day(week)}" for first, week in zip(dates_of(weeks), weeks)]
    days = {"as_of": last_day(LAST), "replay_from": first and last_day(first)}
    events = core.make_events(homes, dates, points=points)
    return core.surveillance_scan(homes, events, watch=WATCH, monitor=monitor or Silent(), **days)


def test_a_long_epidemic_among_homes_is_held_against_the_past():
    result = at_homes(np.repeat(np.arange(50, WEEKS), 20), 400)
    signal = next(each for each in result.today if each.scope == "local")
    assert result.plan.compare == "past" and signal.outline.contains(shapely.Point(507_000, 5_007_000))
    assert signal.fields["expected"] < 0.1 * signal.fields["observed"]
    assert signal.fields["name"] is None and not any(signal.members.names)


def test_a_signal_on_one_spot_is_warned_of():
    monitor = Silent()
    assert at_homes([LAST] * 15, 0, monitor=monitor).today and "one_spot" in monitor.cautions


def test_an_outbreak_at_one_of_two_sites_is_not_passed_over():
    points = shapely.points([(5e5 + 1000 * (at % 2), 5e6) for at in range(WEEKS + 40)])
    sites = core.map_of_points(points, "EPSG:32633")
    events = core.make_events(sites, dates_of([*range(WEEKS), *[LAST] * 40]), points=points)
    assert core.surveillance_scan(sites, events, as_of=last_day(LAST), monitor=Silent()).today
