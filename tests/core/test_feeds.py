"""A feed that has stopped or lags is no all-clear."""

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.inputs.events import feed
from clusterscan.core.periods import DAY
from lapses import PATTERNS, share_warned
from scipy import stats

AREAS = core.make_map(x=range(1000, 1006), y=[0] * 6)
MONDAY = np.datetime64("2024-01-01")


def history_of(counts, monitor=None, step=1, **options):
    """From counts[area, date], a row for each case."""
    area, at = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
    events = core.make_events(AREAS, list(map(str, MONDAY + at * step)), area_ids=area.tolist())
    return core.make_history(AREAS, events, **{"analysis": "prospective", **options}, monitor=monitor)


def kinds_of(counts, **options):
    monitor = core.Monitor()
    history = history_of(counts, monitor, **options)
    run = core.Simulation(19)
    core.space_time_scan(history, analysis="prospective", max_duration=3, simulation=run, monitor=monitor)
    return {getattr(text, "kind", "") for text in monitor.warnings} & {"stale", "incomplete", "late_areas"}


def steady(dates=70, mean=6):
    return np.random.default_rng(0).poisson(mean, (6, dates))


@pytest.mark.parametrize(
    ("days_old", "is_stale"), [(0, False), (1, False), (2, True), (150, True), (400, False)]
)
def test_with_no_end_a_feed_is_held_against_yesterday(days_old, is_stale, monkeypatch):
    monkeypatch.setattr(feed, "today", lambda: MONDAY + (69 + days_old) * DAY)
    assert kinds_of(steady()) == ({"stale"} if is_stale else set())


def test_a_closed_weekend_is_not_a_stopped_feed():
    counts = steady() * (np.arange(70) % 7 < 5)
    assert kinds_of(counts, end=str(MONDAY + 69 * DAY)) == set()
    assert "stale" in kinds_of(counts, end=str(MONDAY + 70 * DAY))


@pytest.mark.parametrize(("days_old", "is_stale"), [(7, False), (8, True)])
def test_a_weekly_feed_is_stale_once_a_whole_week_is_missing(days_old, is_stale, monkeypatch):
    monkeypatch.setattr(feed, "today", lambda: MONDAY + (20 * 7 - 1 + days_old) * DAY)
    assert ("stale" in kinds_of(steady(20), step=7)) == is_stale


def test_a_past_day_of_a_longer_file_is_not_stale():
    assert kinds_of(steady(), end=str(MONDAY + 50 * DAY)) == set()


@pytest.mark.parametrize(("unit", "days"), [("day", 3), ("week", 21)])
@pytest.mark.parametrize("population", [None, [100] * 6])
def test_a_delay_is_the_same_as_an_earlier_end(unit, days, population):
    delayed = history_of(steady(), unit=unit, population=population, delay=3)
    earlier = history_of(steady(), unit=unit, population=population, end=str(MONDAY + (69 - days) * DAY))
    assert delayed.periods.dates() == earlier.periods.dates()
    np.testing.assert_array_equal(delayed.cases, earlier.cases)
    np.testing.assert_array_equal(delayed.expected, earlier.expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"delay": 69}, "Lower DELAY"),
        ({"delay": -1}, "whole number"),
        ({"delay": 1.5}, "whole number"),
        ({"delay": 1, "analysis": "retrospective"}, "ANALYSIS=prospective"),
    ],
)
def test_a_delay_that_cannot_be_is_refused(options, words):
    with pytest.raises(core.InputError, match=words):
        history_of(steady(), **options)


@pytest.mark.parametrize("days", [slice(-3, None), slice(30, 50)])
def test_an_outbreak_makes_no_area_look_late(days):
    counts = steady()
    counts[0, days] += 60
    assert kinds_of(counts, end=str(MONDAY + 69 * DAY)) == set()


def test_the_whole_maps_delay_is_not_laid_on_each_area():
    counts = steady(mean=40)
    counts[:, -2:] //= 4
    assert kinds_of(counts, end=str(MONDAY + 69 * DAY)) == {"incomplete"}


@pytest.mark.levels
@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_working_feed_is_seldom_doubted(pattern):
    assert share_warned(8, pattern, "none", 200, seed=1) * 200 <= stats.binom.ppf(0.995, 200, 0.05)
