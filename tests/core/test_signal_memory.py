"""HISTORY stays whole, whatever happens to a run."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from clusterscan import core
from clusterscan.core.surveillance import history_tables
from street_counts import day, morning, outbreak, street

# It says when it has written, and then waits to be told to go on. The small cache forces pages to the disk.
RUN = """
import sys
from clusterscan.core.surveillance.memory import Memory
from street_counts import morning, outbreak

def record(self, run, signals, original=Memory.record):
    self._database.execute("PRAGMA cache_size = 1")
    original(self, run, signals)
    print("written", flush=True)
    sys.stdin.readline()

Memory.record = record
print("ready", flush=True)
morning({sys.argv[2]: outbreak()}, 71, sys.argv[1])
"""


def started(history, group):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    run = subprocess.Popen(
        [sys.executable, "-c", RUN, history, group], cwd=Path(__file__).parent, text=True, **pipes
    )
    assert run.stdout.readline() == "ready\n"
    return run


def stored(history, query='SELECT signal, "group", day, status FROM cs_signals ORDER BY fid'):
    with closing(sqlite3.connect(history)) as database, database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return database.execute(query).fetchall()


@pytest.fixture
def history(tmp_path):
    morning({"flu": outbreak()}, 70, tmp_path / "h.gpkg")
    return tmp_path / "h.gpkg"


FIRST_DAY = (1, "flu", day(70), "new")
SECOND_DAY = (1, "flu", day(71), "ongoing")


def test_a_run_killed_while_it_writes_loses_nothing(history):
    before = history.read_bytes()
    with started(history, "flu") as run:
        assert run.stdout.readline() == "written\n"
        run.kill()
    assert history.read_bytes() != before  # so it did die with the file half written
    morning({"flu": outbreak()}, 71, history)
    assert stored(history) == [FIRST_DAY, SECOND_DAY]


def test_a_first_run_that_is_killed_leaves_a_file_that_serves(tmp_path):
    with started(tmp_path / "h.gpkg", "flu") as run:
        assert run.stdout.readline() == "written\n"
        run.kill()
    morning({"flu": outbreak()}, 70, tmp_path / "h.gpkg")
    assert stored(tmp_path / "h.gpkg") == [FIRST_DAY]


@pytest.mark.parametrize("group, added", [("flu", []), ("mumps", [(2, "mumps", day(71), "new")])])
def test_two_runs_at_once_take_turns(history, group, added):
    with started(history, "flu") as first:
        assert first.stdout.readline() == "written\n"
        with started(history, group) as second:
            first.communicate("\n")
            second.communicate("\n")
    assert (first.returncode, second.returncode) == (0, 0)
    assert stored(history) == [FIRST_DAY, SECOND_DAY, *added]


def test_a_full_disk_leaves_it_as_it_was(history, monkeypatch):
    def connect(*arguments, original=sqlite3.connect, **options):
        database = original(*arguments, **options)
        database.execute("PRAGMA max_page_count = 1")  # no more than it has
        return database

    before = history.read_bytes()
    monkeypatch.setattr(sqlite3, "connect", connect)
    with pytest.raises(core.InputError, match=r"disk is full.*is as it was"):
        morning({"flu": outbreak()}, 89, history, first=71)
    assert history.read_bytes() == before


def test_a_later_format_is_refused_and_unchanged(history):
    stored(history, f"UPDATE cs_format SET version = {history_tables.FORMAT + 1}")
    before = history.read_bytes()
    with pytest.raises(core.InputError, match="Update Cluster Scan"):
        morning({"flu": outbreak()}, 71, history)
    assert history.read_bytes() == before


@pytest.mark.parametrize("damage", [lambda whole: b"id,date\n" * 200, lambda whole: whole[: len(whole) // 2]])
def test_a_damaged_file_is_refused_and_unchanged(history, damage):
    history.write_bytes(before := damage(history.read_bytes()))
    with pytest.raises(core.InputError, match="damaged, or is not a history"):
        morning({"flu": outbreak()}, 71, history)
    assert history.read_bytes() == before


def test_a_signal_outlasts_a_change_of_crs(history):
    to_degrees = pyproj.Transformer.from_crs(32633, 4326, always_xy=True).transform
    areas = street()
    shapes = shapely.transform(
        areas.geometries[areas.rows.argsort()], lambda xy: np.column_stack(to_degrees(*xy.T))
    )
    morning({"flu": outbreak()}, 71, history, areas=core.make_map(shapes, crs="EPSG:4326"))
    assert stored(history) == [FIRST_DAY, SECOND_DAY]


@pytest.mark.parametrize(
    ("table", "field", "value"),
    [
        *(("cs_signals", "status", value) for value in ("'closed'", "'New'")),
        *(("cs_signals", "day", value) for value in ("'11/03/2024'", "'2024-03-11T00:00:00'", "20240311")),
        *(("cs_signals", field, "NULL") for field in ("geom", "first_seen", "date_to", "p_value")),
        *(("cs_signals", "tally", value) for value in ("'see notes'", "'{}'", "'[1]'", "7")),
        ("cs_signals", "geom", "x'4750'"),
        ("cs_signals", "signal", "'first'"),
        ("cs_signals", "observed", "'about 40'"),
        ("cs_signals", "merged_to", "1.5"),
        ("cs_runs", "outcome", "'ok'"),
        ("cs_runs", "settings", "'[]'"),
        ("cs_runs", "recent", """'{"2024-03-11": "many"}'"""),
        ("cs_format", "last_signal", "'none'"),
    ],
)
def test_a_cell_that_cannot_be_read_is_named(history, table, field, value):
    stored(history, f"UPDATE {table} SET {field} = {value}")
    before = history.read_bytes()
    with pytest.raises(core.InputError, match=rf"table {table}, row 1 .* the field '{field}' must be"):
        morning({"flu": outbreak()}, 71, history)
    assert history.read_bytes() == before


def test_a_lost_field_is_named(history):
    stored(history, "ALTER TABLE cs_signals RENAME COLUMN first_seen TO since")
    with pytest.raises(core.InputError, match="cs_signals lacks the field 'first_seen'"):
        morning({"flu": outbreak()}, 71, history)


def test_a_row_that_was_pasted_twice_is_named(history):
    for statement in (
        "ALTER TABLE cs_runs RENAME TO original",
        "CREATE TABLE cs_runs AS SELECT * FROM original UNION ALL SELECT * FROM original",
    ):
        stored(history, statement)
    with pytest.raises(core.InputError, match="cs_runs, rows 1 and 2"):
        morning({"flu": outbreak()}, 71, history)


def test_a_number_is_never_given_twice(history):
    stored(history, "UPDATE cs_format SET last_signal = 0")
    morning({"flu": outbreak(), "mumps": outbreak()}, 71, history)
    assert stored(history) == [FIRST_DAY, SECOND_DAY, (2, "mumps", day(71), "new")]
