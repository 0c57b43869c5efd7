"""The tables that the engine hands back, to become layers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from .arrays import Geometries
from .study import AreaMap, Study


@dataclass(frozen=True)
class Table:
    """A column's type is its array's; NaN and masked values are NULL.

    A table that `extends` an input parameter adds its columns to that input's features, row by row.
    """

    columns: Mapping[str, Any]
    geometries: Geometries | None = None
    geometry_type: str = "MultiPolygon"
    extends: str | None = None

    def encode(self) -> dict[str, Any]:
        fields = []
        for name, values in self.columns.items():
            array = np.ma.asarray(values)
            kind = {"f": "real", "i": "integer", "u": "integer"}.get(array.dtype.kind, "text")
            array = np.ma.masked_invalid(array) if kind == "real" else array
            fields.append({"name": name, "type": kind, "values": array.tolist()})
        wkb = None if self.geometries is None else shapely.to_wkb(self.geometries, hex=True).tolist()
        return {"fields": fields, "wkb": wkb, "geometry_type": self.geometry_type, "extends": self.extends}


def texts(values: Any) -> Any:
    """A text column, also when it is empty."""
    return np.array(list(values), object)


def ratio(observed: Any, expected: Any) -> Any:
    return np.divide(observed, expected, out=np.full(len(observed), np.nan), where=expected > 0)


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
