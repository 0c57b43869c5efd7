"""The daily run of docs/space-time.md, on feeds that work, stop and lag."""

from datetime import date, timedelta

import numpy as np
import pytest
from layers import CommandLine, Log, column, make_layer, run, save
from qgis.core import QgsProcessingException

DAYS = 90
ZIPS = [f"Z{number}" for number in range(12)]


def ago(days):
    return str(date.today() - timedelta(days))


def recipe(folder, reported):
    """The manual's settings, on visits of which reported[area, day] have come in."""
    counts = np.random.default_rng(0).poisson(5 * reported)
    area, day = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
    lines = [f"{ZIPS[at]},{ago(counts.shape[1] - int(when))}" for at, when in zip(area, day)]
    (folder / "visits.csv").write_text("\n".join(["zip,date", *lines]))
    places = [(name, 10_000, f"POINT({500_000 + 3000 * at} 5000000)") for at, name in enumerate(ZIPS)]
    save(make_layer("Point?crs=EPSG:32631", "zip:string people:integer", places), folder / "zips.gpkg")
    return {
        "EVENTS": str(folder / "visits.csv"),
        "DATE": "date",
        "EVENT_ID": "zip",
        "INPUT": str(folder / "zips.gpkg"),
        "ID_FIELD": "zip",
        "ANALYSIS": "prospective",
        "TIME_UNIT": "day",
        "OVERDISPERSION": "allow",
        "START": ago(DAYS),
        "END": ago(1),
        "MAX_DURATION": 14,
        "MAX_RADIUS": "5 km",
        "REPLICATES": 9999,
        "ALPHA": 0.0027,
        "CLUSTERS": str(folder / "signals.gpkg"),
        "REPORT": str(folder / "signals.html"),
    }


def logged(settings, **changes):
    log = Log()
    run("spacetime", log, **{**settings, **changes})
    return log


@pytest.fixture
def reported():
    return np.ones((len(ZIPS), DAYS))


def test_a_working_feed_says_its_day_and_nothing_else(reported, tmp_path):
    assert logged(recipe(tmp_path, reported)).warnings == []
    assert f"The day scanned is {ago(1)}." in (tmp_path / "signals.html").read_text()


@pytest.mark.parametrize("end", [ago(1), ""], ids=["to yesterday", "no end"])
def test_a_stopped_feed_is_no_all_clear(end, reported, tmp_path):
    reported[:, -3:] = 0
    assert CommandLine(tmp_path).run("spacetime", **{**recipe(tmp_path, reported), "END": end})
    page = (tmp_path / "signals.html").read_text()
    assert f"The newest event is dated {ago(4)}, although more were due by {ago(1)}." in page
    assert "no all-clear" in page


def test_late_reports_are_noticed_and_a_delay_mends_it(reported, tmp_path):
    reported[:, -3:] = (0.8, 0.6, 0.4)
    settings = recipe(tmp_path, reported)
    (warning,) = logged(settings).warnings
    assert "The last 3 days" in warning
    assert "(DELAY)" in warning
    assert logged(settings, DELAY=3).warnings == []
    assert f"As of {ago(4)} there is no current signal" in (tmp_path / "signals.html").read_text()


def test_a_silent_area_is_named(reported, tmp_path):
    reported[7, -3:] = 0
    settings = recipe(tmp_path, reported)
    (warning,) = logged(settings).warnings
    assert f"late or missing from 1 area: Z7 (since {ago(3)})" in warning
    assert logged(settings, DELAY=3).warnings == []


def test_an_empty_start_is_warned_of(reported, tmp_path):
    reported[:, :20] = 0
    settings = recipe(tmp_path, reported)
    assert any(f"no case before {ago(DAYS - 20)}" in text for text in logged(settings).warnings)
    assert not any("no case before" in text for text in logged(settings, START=ago(DAYS - 20)).warnings)


def test_batches_give_only_weak_evidence_unless_allowed_for(reported, tmp_path):
    settings = recipe(tmp_path, reported * np.random.default_rng(1).gamma(1, 1, reported.shape))
    plain = run("spacetime", **{**settings, "OVERDISPERSION": "warn", "CLUSTERS": "memory:"})
    assert set(column(plain["CLUSTERS"], "evidence")) - {None} == {"weak"}
    assert not any("overdispersion" in text for text in logged(settings).warnings)
    assert "sizes of batches" in (tmp_path / "signals.html").read_text()


def test_a_season_is_warned_of_under_the_poisson_model(reported, tmp_path):
    settings = {**recipe(tmp_path, reported * np.linspace(0.5, 2, DAYS)), "POPULATION": "people"}
    assert any("TREND=periods" in text for text in logged(settings).warnings)
    assert logged(settings, TREND="periods").warnings == []


def test_a_lasting_excess_is_warned_of_under_the_poisson_model(reported, tmp_path):
    reported[4] = 3
    settings = {**recipe(tmp_path, reported), "POPULATION": "people"}
    assert any("risk always differs" in text for text in logged(settings).warnings)
    assert logged(settings, MODEL="permutation").warnings == []


def test_years_without_a_population_are_warned_of(tmp_path):
    settings = recipe(tmp_path, np.full((len(ZIPS), 800), 0.1))
    assert any(
        "knows nothing of the population" in text for text in logged(settings, START=ago(800)).warnings
    )


def before_april(days):
    """Some checks go by the calendar, so their tables do not move with today."""
    return str(date(2025, 4, 1) - timedelta(days))


def daily_table():
    counts = np.random.default_rng(0).poisson(5, (len(ZIPS), DAYS))
    return [[ZIPS[area], before_april(DAYS - day), count] for (area, day), count in np.ndenumerate(counts)]


def with_totals(table):
    days = sorted({row[1] for row in table})
    return table + [["Total", day, sum(row[2] for row in table if row[1] == day)] for day in days]


def as_running_totals(table):
    totals = np.reshape([row[2] for row in table], (len(ZIPS), DAYS)).cumsum(axis=1).ravel()
    return [[*row[:2], total] for row, total in zip(table, totals)]


def with_swapped_dates(table):
    days = [date.fromisoformat(row[1]) for row in table]
    written = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    return [[row[0], text, row[2]] for row, text in zip(table, written)]


# From the table, to the one that has the fault; and words of the warning or the error.
FAULTS = {
    "no date": (lambda table: [*table, ["Z1", "", 2]], "There is no date in 1 row"),
    "no area": (lambda table: [*table, ["Z99", before_april(5), 2]], "No area was found for 1 row"),
    "outside": (lambda table: [*table, ["Z1", before_april(DAYS + 2), 2]], "does not hold 1 row"),
    "totals": (with_totals, "totals"),
    "cumulative": (as_running_totals, "COUNTS=cumulative"),
    "negative_counts": (lambda table: [[*table[0][:2], -2], *table[1:]], "negative_counts"),
    "missing_codes": (
        lambda table: [[*row[:2], 999 if at % 97 == 0 else row[2]] for at, row in enumerate(table)],
        "missing_codes",
    ),
    "repeated_rows": (lambda table: table + table, "repeated_rows"),
    "absent_rows": (
        lambda table: [row for row in table if row[0] != "Z2" or row[1] > before_april(60)],
        "as if reporting had lapsed: Z2",
    ),
    "swapped_dates": (with_swapped_dates, "unswap"),
    "placeholder_dates": (
        lambda table: [[*row[:2], row[2] + 30 * row[1].endswith("-01")] for row in table],
        "dated the 1st of a month",
    ),
    "a NULL count": (lambda table: [[*table[0][:2], ""], *table[1:]], "MISSING"),
}


def said_of(table, folder, **changes):
    settings = recipe(folder, np.ones((len(ZIPS), DAYS)))
    lines = [["zip", "date", "n"], *table]
    (folder / "visits.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    try:
        return " ".join(
            logged(
                {**settings, "CASES": "n", "START": before_april(DAYS), "END": before_april(1)}, **changes
            ).warnings
        )
    except QgsProcessingException as error:
        return str(error)


def test_a_sound_table_of_counts_raises_nothing(tmp_path):
    assert said_of(daily_table(), tmp_path) == ""


@pytest.mark.parametrize("fault", FAULTS)
def test_each_check_of_the_table_speaks(fault, tmp_path):
    spoil, words = FAULTS[fault]
    assert words in said_of(spoil(daily_table()), tmp_path)


def test_counts_that_were_not_chosen_are_noticed(tmp_path):
    assert "count_field" in said_of(daily_table(), tmp_path, CASES=None)


def test_a_signal_at_one_spot_may_be_an_institution(reported, tmp_path):
    reported *= 0.02
    reported[5, -2:] = 10
    assert any("It may be an institution" in text for text in logged(recipe(tmp_path, reported)).warnings)
