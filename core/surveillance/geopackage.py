"""The little of the GeoPackage standard that HISTORY needs. The engine has SQLite, but not GDAL."""

from __future__ import annotations

import sqlite3
import struct
from typing import Any

import pyproj
import shapely

APPLICATION_ID = 0x47504B47  # "GPKG"
_VERSION = 10200
_NO_CRS = -1
_OWN_CRS = 100_000  # from here up, ids are free for any use
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_TABLES = (
    """gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
    organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
    description TEXT)""",
    """gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id))""",
    """gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
    PRIMARY KEY (table_name, column_name))""",
)
_ADD_CRS = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)"


def _add_crs(database: sqlite3.Connection, crs: Any) -> int:
    code = crs.to_epsg(100)
    (highest,) = database.execute("SELECT max(srs_id) FROM gpkg_spatial_ref_sys").fetchone()
    number = code or max(highest + 1, _OWN_CRS)
    try:
        definition = crs.to_wkt("WKT1_GDAL")
    except pyproj.exceptions.CRSError:
        definition = crs.to_wkt()
    database.execute(_ADD_CRS, (crs.name, number, "EPSG" if code else "NONE", number, definition))
    return int(number)


def prepare(database: sqlite3.Connection) -> None:
    """Makes an empty database a GeoPackage, and leaves one that already is as it was."""
    if not database.execute("PRAGMA application_id").fetchone()[0]:
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {_VERSION}")
    for table in _TABLES:
        database.execute(f"CREATE TABLE IF NOT EXISTS {table}")
    database.execute(_ADD_CRS, ("Undefined Cartesian SRS", _NO_CRS, "NONE", _NO_CRS, "undefined"))
    database.execute(_ADD_CRS, ("Undefined geographic SRS", 0, "NONE", 0, "undefined"))
    _add_crs(database, pyproj.CRS(4326))


def register_table(database: sqlite3.Connection, name: str) -> None:
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, 'attributes', ?)",
        (name, name),
    )


def register_polygons(database: sqlite3.Connection, name: str, crs: Any) -> None:
    """Of a table whose column is called geom."""
    number = _NO_CRS if crs is None else _add_crs(database, crs)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, 'features', ?, ?)",
        (name, name, number),
    )
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'MULTIPOLYGON', ?, 0, 0)", (name, number)
    )


def crs_of(database: sqlite3.Connection, name: str) -> tuple[int, Any]:
    """A table's CRS: its id in the file, and itself or None."""
    number, definition = database.execute(
        "SELECT srs_id, definition FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) "
        "WHERE table_name = ?",
        (name,),
    ).fetchone()
    return number, None if definition == "undefined" else pyproj.CRS(definition)


def to_blob(shape: Any, crs_id: int) -> bytes:
    parts = shapely.get_parts(shape)
    polygons = shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2])
    return struct.pack("<2sBBi", b"GP", 0, 1, crs_id) + bytes(shapely.to_wkb(polygons, byte_order=1))


def from_blob(blob: bytes) -> Any:
    return shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
