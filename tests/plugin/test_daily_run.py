"""The daily run of docs/space-time.md, on feeds that work, stop and lag."""

from datetime import date, timedelta

import numpy as np
import pytest
from layers import CommandLine, Log, make_layer, run, save

DAYS = 90
ZIPS = [f"Z{number}" for number in range(12)]


def ago(days):
    return str(date.today() - timedelta(days))


def recipe(folder, reported):
    """The manual's settings, on visits of which reported[area, day] have come in."""
    counts = np.random.default_rng(0).poisson(5 * reported)
    area, day = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
    lines = [f"{ZIPS[at]},{ago(DAYS - int(when))}" for at, when in zip(area, day)]
    (folder / "visits.csv").write_text("\n".join(["zip,date", *lines]))
    places = [(name, f"POINT({500_000 + 3000 * at} 5000000)") for at, name in enumerate(ZIPS)]
    save(make_layer("Point?crs=EPSG:32631", "zip:string", places), folder / "zips.gpkg")
    return {
        "EVENTS": str(folder / "visits.csv"),
        "DATE": "date",
        "EVENT_ID": "zip",
        "INPUT": str(folder / "zips.gpkg"),
        "ID_FIELD": "zip",
        "ANALYSIS": "prospective",
        "TIME_UNIT": "day",
        "WEEKDAYS": True,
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
