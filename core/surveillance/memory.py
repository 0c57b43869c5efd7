"""HISTORY: the GeoPackage that remembers each run and its signals. docs/surveillance.md gives the format."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from ..errors import InputError
from ..inputs.ids import loosely
from ..sharing.summary import NAMES_PEOPLE
from . import geopackage
from .signals import KEPT, Signal, Tally

FORMAT = 1
_PATIENCE = 600  # seconds, for another run that is writing
_OWN = ("signal", "group", "day", "status", "first_seen", "last_case", "new_cases", "note")
_LINKS = ("merged_to", "split_from")
_COLUMNS = ", ".join(f'"{name}"' for name in (*_OWN, *_LINKS, *KEPT, "tally", "geom"))
_SCHEMA = (
    """CREATE TABLE cs_format (fid INTEGER PRIMARY KEY, version INTEGER NOT NULL,
    last_signal INTEGER NOT NULL)""",
    """CREATE TABLE cs_runs (fid INTEGER PRIMARY KEY AUTOINCREMENT, "group" TEXT NOT NULL, day DATE NOT NULL,
    outcome TEXT NOT NULL, settings TEXT NOT NULL, recent TEXT NOT NULL, group_key TEXT NOT NULL,
    UNIQUE (group_key, day))""",
    """CREATE TABLE cs_signals (fid INTEGER PRIMARY KEY AUTOINCREMENT, geom MULTIPOLYGON,
    signal INTEGER NOT NULL, "group" TEXT NOT NULL, day DATE NOT NULL, status TEXT NOT NULL, first_seen DATE,
    last_case DATE, new_cases REAL, note TEXT, merged_to INTEGER, split_from INTEGER, name TEXT,
    date_from DATE, date_to DATE, n_areas INTEGER, observed REAL, expected REAL, p_value REAL,
    recurrence REAL, tally TEXT NOT NULL, group_key TEXT NOT NULL, UNIQUE (signal, day))""",
    "CREATE INDEX cs_signals_by_group ON cs_signals (group_key, day)",
)


class Run(NamedTuple):
    """One group's, of one day. `outcome` is "scanned", "stale" or "failed"."""

    group: str
    day: str
    outcome: str
    settings: Mapping[str, Any]
    recent: Mapping[str, float]  # the last days' cases, by date


def _tally_text(tally: Tally) -> str:
    return json.dumps(
        {"grid": tally.grid, "cases": sorted([*key, count] for key, count in tally.cases.items())}
    )


def _tally_of(text: str) -> Tally:
    stored = json.loads(text)
    return Tally({(place, date): count for place, date, count in stored["cases"]}, stored["grid"])


class Memory:
    """Within one transaction. Outlines come and go in the map's `crs`, whatever the file's own."""

    def __init__(self, database: sqlite3.Connection, crs: Any) -> None:
        self._database = database
        self.is_trial = False  # nothing will be kept
        self._open(crs)
        self._crs_id, stored = geopackage.crs_of(database, "cs_signals")
        if (stored is None) != (crs is None):
            raise InputError(
                "Only one of HISTORY and the map has a CRS, so their places cannot be compared. Give the map "
                "the CRS that it had, or start another HISTORY."
            )
        self._transformer = None
        if stored is not None and not stored.equals(crs, ignore_axis_order=True):
            self._transformer = pyproj.Transformer.from_crs(stored, crs, always_xy=True)

    def _open(self, crs: Any) -> None:
        database = self._database
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if "cs_format" in tables:
            (version,) = database.execute("SELECT max(version) FROM cs_format").fetchone()
            if version != FORMAT:
                raise InputError(
                    f"HISTORY has format {version}, and this release reads format {FORMAT}. Update Cluster "
                    "Scan, or choose another file. It was not changed."
                )
            return
        if tables and "gpkg_contents" not in tables:
            raise InputError("HISTORY is a database, but not a GeoPackage. Choose another file.")
        geopackage.prepare(database)
        for statement in _SCHEMA:
            database.execute(statement)
        geopackage.register_polygons(database, "cs_signals", crs)
        geopackage.register_table(database, "cs_runs")
        geopackage.register_table(database, "cs_format")
        database.execute("INSERT INTO cs_format VALUES (1, ?, 0)", (FORMAT,))

    def _moved(self, shape: Any, direction: str) -> Any:
        if (transformer := self._transformer) is None:
            return shape
        return shapely.transform(
            shape, lambda xy: np.column_stack(transformer.transform(xy[:, 0], xy[:, 1], direction=direction))
        )

    def _signals(self, condition: str, *values: Any) -> list[Signal]:
        query = f"SELECT {_COLUMNS} FROM cs_signals AS own WHERE {condition} ORDER BY day, fid"  # nosec B608
        found = []
        for *cells, tally, blob in self._database.execute(query, values):
            row = dict(zip((*_OWN, *_LINKS, *KEPT), cells))
            fields = {name: row.pop(name) for name in KEPT}
            outline = self._moved(geopackage.from_blob(blob), "FORWARD")
            found.append(Signal(**row, fields=fields, outline=outline, tally=_tally_of(tally)))
        return found

    def before(self, group: str, day: str, since: str) -> list[Signal]:
        """Each signal's last state before that day, unless it had ended before the day `since`."""
        return self._signals(
            "group_key = ? AND day = (SELECT max(day) FROM cs_signals WHERE signal = own.signal AND day < ?) "
            "AND (status != 'ended' OR day >= ?)",
            loosely(group),
            day,
            since,
        )

    def on(self, group: str, day: str) -> list[Signal]:
        return self._signals("group_key = ? AND day = ?", loosely(group), day)

    def announced(self, group: str, day: str) -> list[Signal]:
        """The signals that former runs first raised on that day or later, and that had begun by then."""
        return self._signals(
            "group_key = ? AND status = 'new' AND day >= ? AND date_from <= ? "
            "AND day = (SELECT min(day) FROM cs_signals WHERE signal = own.signal)",
            loosely(group),
            day,
            day,
        )

    def course(self, signal: int, day: str) -> list[Signal]:
        """Up to that day."""
        return self._signals("signal = ? AND day <= ?", signal, day)

    def last_run(self, group: str, day: str, only_scanned: bool = False) -> Run | None:
        """Up to that day."""
        row = self._database.execute(
            'SELECT "group", day, outcome, settings, recent FROM cs_runs WHERE group_key = ? AND day <= ? '
            "AND (outcome = 'scanned' OR NOT ?) ORDER BY day DESC LIMIT 1",
            (loosely(group), day, only_scanned),
        ).fetchone()
        return row and Run(row[0], row[1], row[2], json.loads(row[3]), json.loads(row[4]))

    def groups(self) -> list[str]:
        return [
            name for (name,) in self._database.execute('SELECT max("group") FROM cs_runs GROUP BY group_key')
        ]

    def next_id(self) -> int:
        self._database.execute("UPDATE cs_format SET last_signal = last_signal + 1")
        return int(self._database.execute("SELECT last_signal FROM cs_format").fetchone()[0])

    def record(self, run: Run, signals: Sequence[Signal]) -> None:
        """In place of any run of that group and day."""
        database = self._database
        key = loosely(run.group)
        database.execute(
            "INSERT OR REPLACE INTO cs_runs VALUES (NULL, ?, ?, ?, ?, ?, ?)",
            (run.group, run.day, run.outcome, json.dumps(run.settings), json.dumps(run.recent), key),
        )
        database.execute("DELETE FROM cs_signals WHERE group_key = ? AND day = ?", (key, run.day))
        for signal in signals:
            fields = dict(signal.fields)
            if fields.get("private") == NAMES_PEOPLE:
                fields["name"] = None
            row = [getattr(signal, name) for name in (*_OWN, *_LINKS)]
            row += [fields[name] for name in KEPT]
            outline = geopackage.to_blob(self._moved(signal.outline, "INVERSE"), self._crs_id)
            row += [_tally_text(signal.tally), outline, key]
            marks = ", ".join("?" * len(row))
            database.execute(f"INSERT INTO cs_signals ({_COLUMNS}, group_key) VALUES ({marks})", row)  # nosec B608


def _problem(error: sqlite3.Error, path: Any) -> InputError:
    text = str(error)
    if "locked" in text:
        remedy = "Another program is writing to it. Save or close it there, and run again."
    elif "not a database" in text or "malformed" in text or "no such" in text:
        remedy = "It is damaged, or is not a history. Restore a copy of it, or choose another file."
    else:
        remedy = (
            "Check that its folder exists, that you may write there and that the disk has room; run again."
        )
    return InputError(f"HISTORY, '{path}', could not be updated ({text}), and is as it was. {remedy}")


@contextmanager
def remembering(path: str | Path | None, crs: Any) -> Iterator[Memory]:
    """All that the block records is kept when it ends well, and otherwise nothing. Other runs wait."""
    try:
        with closing(sqlite3.connect(path or ":memory:", _PATIENCE, isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE")
            memory = Memory(database, crs)
            yield memory
            database.execute("ROLLBACK" if memory.is_trial else "COMMIT")
    except sqlite3.Error as error:
        raise _problem(error, path) from None


def check(path: str | Path | None, crs: Any) -> None:
    """Before the work, that the file will serve."""
    if not path:
        return
    if Path(path).suffix.lower() != ".gpkg":
        raise InputError(f"HISTORY is '{path}'. Give a GeoPackage, whose name ends in .gpkg.")
    if not Path(path).parent.is_dir():
        raise InputError(f"HISTORY is '{path}', whose folder does not exist. Make it, or choose another.")
    if Path(path).exists():
        with remembering(path, crs) as memory:
            memory.is_trial = True
