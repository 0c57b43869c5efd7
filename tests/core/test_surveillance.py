"""Signals from day to day."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from clusterscan import core
from clusterscan.core.background.epidemics import suspected_epidemics
from clusterscan.core.inputs.events import feed
from clusterscan.core.periods import DAY
from clusterscan.core.surveillance import group_scan
from clusterscan.core.surveillance.watch import plan_of
from street_counts import FIRST, WATCH, calm, day, events_of, morning, outbreak, street


def statuses(result):
    return sorted((signal.signal, signal.status) for signal in result.today)


def told(signal):
    fields = tuple(signal.fields[name] for name in ("date_from", "n_areas", "observed", "p_value"))
    return signal.day, signal.signal, signal.status, signal.first_seen, signal.new_cases, signal.note, fields


def said(monitor, words):
    return [text for text in monitor.warnings if words in text]


def test_an_outbreak_is_new_once_then_ongoing_then_ended(tmp_path):
    days = [morning(outbreak(), number, tmp_path / "h.gpkg") for number in range(68, 82)]
    seen = [status for result in days for _, status in statuses(result)]
    assert seen == ["new", *["ongoing"] * (len(seen) - 2), "ended"]
    assert len(seen) >= 5
    assert {(each.signal, each.first_seen) for result in days for each in result.today} == {(1, day(70))}
    first, second = days[2].today[0], days[3].today[0]
    assert first.new_cases == first.fields["observed"] == outbreak()[4:7, 70].sum()
    assert second.new_cases == outbreak()[4:7, 71].sum()
    assert not days[-1].today


def test_a_day_run_again_gives_the_same_and_adds_nothing(tmp_path):
    history = tmp_path / "h.gpkg"
    for number in (70, 71):
        first, again = (morning(outbreak(), number, history) for _ in range(2))
        assert list(map(told, first.signals)) == list(map(told, again.signals))
    assert [each.day for each in again.courses[1]] == [day(70), day(71)]


def test_a_signal_that_a_corrected_table_lacks_is_taken_back_aloud(tmp_path):
    morning(outbreak(), 70, tmp_path / "h.gpkg")
    monitor = core.Monitor()
    assert not morning(calm(), 70, tmp_path / "h.gpkg", monitor=monitor).signals
    assert said(monitor, "raised signal 1, which no longer holds")


def test_a_drifting_outbreak_keeps_its_id():
    counts = calm()
    for step in range(8):
        counts[2 + step : 5 + step, 70 + step] += 12
    result = morning(counts, 77, first=69)
    assert [signal.signal for signal in result.new] == [1]
    assert any("touching clusters" in signal.note for signal in result.signals)
    first, last = result.courses[1][0], result.courses[1][-1]
    assert last.outline.centroid.x > first.outline.centroid.x + 2000


@pytest.mark.parametrize("second, signals", [(slice(7, 10), 1), (slice(12, 15), 2)])
def test_clusters_of_points_are_one_signal_if_no_place_lies_between(second, signals):
    areas = core.make_map(x=5e5 + 20_000 * np.arange(20), y=np.full(20, 5e6), crs="EPSG:32633")
    counts = outbreak(67, 72, extra=6)
    counts[second, 71] += 15
    found = morning(counts, 71, areas=areas).today
    assert len(found) == signals
    assert all(sum(each.tally.cases.values()) == each.fields["observed"] for each in found)


def test_merged_signals_go_on_under_the_older_id():
    counts = calm()
    counts[2:5, 70:76] += 12
    counts[8:11, 71:76] += 12
    counts[5:8, 72:76] += 20
    result = morning(counts, 75, first=70)
    (merged,) = [signal for signal in result.signals if signal.merged_to]
    assert (merged.signal, merged.merged_to, merged.status) == (2, 1, "ended")
    assert statuses(result) == [(1, "ongoing")]


def test_a_part_that_splits_off_is_new_and_names_its_source():
    counts = calm()
    counts[3:10, 70] += 12
    counts[3:5, 71:77] += 16
    counts[9, 71:77] += 16
    result = morning(counts, 76, first=70, watch=replace(WATCH, compare="lookback"))
    assert [(each.signal, each.split_from) for each in result.new] == [(2, 1), (1, None)]
    assert statuses(result) == [(1, "ongoing"), (2, "ongoing")]


def test_a_later_outbreak_in_the_same_place_is_new():
    counts = outbreak(62, 64) + outbreak(80, 82) - calm()
    assert [each.first_seen for each in morning(counts, 81, first=61).new] == [day(80), day(62)]


def test_late_reports_are_new_cases_and_are_said(tmp_path):
    morning(outbreak(), 70, tmp_path / "h.gpkg")
    counts = outbreak()
    counts[5, 70] += 4
    monitor = core.Monitor()
    (signal,) = morning(counts, 71, tmp_path / "h.gpkg", monitor=monitor).today
    assert signal.new_cases == counts[4:7, 71].sum() + 4
    assert f"4 new cases dated up to {day(70)}" in signal.note
    assert any("4 cases dated up to then came in late" in text for text in monitor.records)


def test_a_skipped_day_is_said_and_a_replay_fills_it(tmp_path):
    history = tmp_path / "h.gpkg"
    morning(outbreak(), 70, history)
    monitor = core.Monitor()
    assert statuses(morning(outbreak(), 72, history, monitor=monitor)) == [(1, "ongoing")]
    assert said(monitor, f"no run after {day(70)}")
    morning(outbreak(), 72, history, first=71)
    assert [each.day for each in morning(outbreak(), 73, history).courses[1]] == list(map(day, range(70, 74)))


def test_a_signal_keeps_its_id_when_the_gap_before_it_is_filled(tmp_path):
    history = tmp_path / "h.gpkg"
    morning(outbreak(), 68, history)
    assert statuses(morning(outbreak(), 72, history)) == [(1, "new")]
    (signal,) = morning(outbreak(), 72, history, first=69).today
    assert (signal.signal, signal.status, signal.first_seen) == (1, "ongoing", day(70))


def test_changed_settings_are_said(tmp_path):
    morning(outbreak(), 70, tmp_path / "h.gpkg")
    monitor = core.Monitor()
    result = morning(outbreak(), 71, tmp_path / "h.gpkg", watch=replace(WATCH, lookback=50), monitor=monitor)
    assert statuses(result) == [(1, "ongoing")]
    assert said(monitor, "LOOKBACK from 60 to 50")


def test_a_run_of_the_past_leaves_the_history_alone(tmp_path):
    history = tmp_path / "h.gpkg"
    morning(outbreak(), 72, history, first=70)
    before = history.read_bytes()
    monitor = core.Monitor()
    assert statuses(morning(outbreak(), 71, history, monitor=monitor)) == [(1, "ongoing")]
    assert said(monitor, "left unchanged")
    morning(calm(), 75, history, first=60)
    assert history.read_bytes() == before


def test_a_stopped_feed_ends_no_signal(tmp_path):
    morning(outbreak(), 70, tmp_path / "h.gpkg")
    monitor = core.Monitor()
    result = morning(outbreak()[:, :71], 80, tmp_path / "h.gpkg", monitor=monitor)
    assert statuses(result) == [(1, "ongoing")]
    assert result.unchecked
    assert said(monitor, f"newest event is dated {day(70)}")


def test_one_group_s_stopped_feed_is_named():
    monitor = core.Monitor()
    result = morning({"flu": calm(), "measles": calm(70)}, 75, monitor=monitor)
    assert [look.group for look in result.unchecked] == ["measles"]
    assert said(monitor, f"measles: The newest event is dated {day(69)}")


def test_a_group_that_has_gone_is_unchecked_until_it_is_given_up(tmp_path):
    history = tmp_path / "h.gpkg"
    morning({"flu": calm(), "measles": outbreak(), "mumps": calm()}, 70, history)
    monitor = core.Monitor()
    result = morning({"flu": calm()}, 71, history, monitor=monitor)
    assert [look.group for look in result.unchecked] == ["measles", "mumps"]
    assert statuses(result) == [(1, "ongoing")]
    assert said(monitor, "measles: No scan, so this is no all-clear. The events lack this group")
    assert not any("went out of the table" in text for text in monitor.records)
    later = morning({"flu": calm()}, 76, history)
    assert (statuses(later), later.unchecked) == ([(1, "ended")], [])


def test_the_days_of_a_stopped_feed_can_be_run_again(tmp_path):
    history = tmp_path / "h.gpkg"
    morning(outbreak()[:, :71], 74, history, first=70)
    morning(outbreak(), 74, history, first=71)
    assert morning(outbreak(), 74, history).courses[1][1].new_cases == outbreak()[4:7, 71].sum()


def test_each_group_is_scanned_as_if_alone():
    result = morning({"flu": calm(), "measles": outbreak(), "mumps": outbreak(places=slice(5, 6))}, 71)
    alone = morning(outbreak(), 71).today[0]
    by_group = {signal.group: signal for signal in result.today}
    assert set(by_group) == {"measles", "mumps"}
    assert by_group["measles"].fields == alone.fields
    assert result.yearly_alarms == pytest.approx(3, rel=0.01)


def test_the_day_is_yesterday_less_the_delay(monkeypatch):
    monkeypatch.setattr(feed, "today", lambda: FIRST + 74 * DAY)
    areas = street()
    events = events_of(areas, outbreak()[:, :74])
    assert core.surveillance_scan(areas, events, watch=replace(WATCH, delay=2)).days == [day(71)]


@pytest.mark.parametrize("unit, days", [("day", 1), ("week", 7)])
@pytest.mark.parametrize("recurrence", [20, 100, 365, 3650, 10_000])
def test_the_level_is_that_of_the_recurrence(unit, days, recurrence):
    plan = plan_of(core.Watch(recurrence=recurrence), unit)
    assert 0.99 * days / recurrence <= plan.alpha <= days / recurrence
    assert plan.ranks >= 10


def test_stopping_early_changes_no_signal(monkeypatch):
    feeds = {f"disease {seed}": np.random.default_rng(seed).poisson(1, (20, 90)) for seed in range(3)}
    for counts in feeds.values():
        counts[3:8, 72:76] += 2
    watch = replace(WATCH, recurrence=30)
    quick = morning(feeds, 78, first=70, watch=watch)
    monkeypatch.setattr(group_scan, "_FIRST_TRIES", ())
    assert quick.signals
    assert list(map(told, quick.signals)) == list(
        map(told, morning(feeds, 78, first=70, watch=watch).signals)
    )


def test_homes_are_remembered_only_on_a_coarse_grid(tmp_path):
    generator = np.random.default_rng(1)
    homes = np.vstack([generator.uniform(0, 20_000, (600, 2)), generator.normal(7000, 300, (25, 2))]) + 5e5
    dates = [*map(day, generator.integers(0, 60, 600)), *[day(59)] * 25]
    points = shapely.points(homes)
    areas = core.map_of_points(points, "EPSG:32633")
    events = core.make_events(areas, dates, points=points)
    (signal,) = core.surveillance_scan(areas, events, history=tmp_path / "h.gpkg", watch=WATCH).signals
    assert signal.fields["name"] is None
    assert not (shapely.get_coordinates(signal.outline) % signal.tally.grid).any()
    stored = (tmp_path / "h.gpkg").read_bytes()
    assert not any(f"{x:.7g}".encode() in stored or x.tobytes() in stored for x in homes[600:].ravel())


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"as_of": "2099-01-01"}, "AS_OF is 2099-01-01, which is in the future"),
        ({"as_of": "2020-01-01"}, "first event is dated 2024-01-01"),
        ({"replay_from": "2025-01-01"}, "REPLAY_FROM is 2025-01-01"),
        ({"group": "age"}, "no stratum 'age'"),
        ({"history": "history.csv"}, "Give a GeoPackage"),
        ({"watch": core.Watch(recurrence=1)}, "RECURRENCE is 1"),
        ({"watch": core.Watch(lookback=10, max_duration=10)}, "MAX_DURATION is 10"),
    ],
)
def test_bad_settings_are_named(settings, words):
    areas = street()
    with pytest.raises(core.InputError, match=words):
        core.surveillance_scan(areas, events_of(areas, calm()), **settings)


def test_an_epidemic_at_the_end_makes_none_of_the_other_areas_past():
    cases = calm().astype(float)[:, :77]
    cases[3:10, 70] += 12
    cases[[3, 4, 9], 71:] += 16
    found = suspected_epidemics(cases, "day")
    assert found[[3, 4, 9], 71:].all() and not found[:, :69].any()
