"""The tables that the engine hands back, to become layers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...arrays import ratio
from ...results import Table
from ...study import AreaMap, Study
from .job import Job


def encode(table: Table) -> dict[str, Any]:
    fields = []
    for name, values in table.columns.items():
        array: Any = np.ma.asarray(values)
        kind = {"f": "real", "i": "integer", "u": "integer", "M": "date"}.get(array.dtype.kind, "text")
        array = np.ma.masked_invalid(array) if kind == "real" else array
        array = array.astype(str) if kind == "date" else array
        fields.append({"name": name, "type": kind, "values": array.tolist()})
    wkb = None if table.geometries is None else shapely.to_wkb(table.geometries, hex=True).tolist()
    return {"fields": fields, "wkb": wkb, "geometry_type": table.geometry_type, "extends": table.extends}


def on_input(areas: AreaMap, columns: Mapping[str, Any]) -> Table:
    """Columns in the map's order, put back on the input's rows; areas left out get NULL."""
    by_row = {}
    for name, values in columns.items():
        by_row[name] = np.ma.masked_all(len(areas.row_ids), values.dtype)
        by_row[name][areas.rows] = values
    return Table(by_row, extends="INPUT")


def area_table(study: Study, columns: Mapping[str, Any]) -> Table:
    common = {"cs_expect": study.expected, "cs_ratio": ratio(study.cases, study.expected)}
    return on_input(study.areas, {**common, **columns})


def dissolved(areas: AreaMap, groups: list[Any], columns: Mapping[str, Any]) -> Table:
    shapes = np.empty(len(groups), object)
    shapes[:] = [shapely.union_all(areas.geometries[members]) for members in groups]
    return Table(columns, shapes, "MultiPolygon" if areas.has_borders else "MultiPoint")


def placed(table: Table, job: Job) -> Table:
    """A copy of an input that has only coordinates becomes a layer of points."""
    if table.extends != "INPUT" or job.layers["INPUT"].wkb is not None or not job.values.get("X_FIELD"):
        return table
    return replace(table, geometries=job.areas.geometries[np.argsort(job.areas.rows)], geometry_type="Point")
