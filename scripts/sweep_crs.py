"""Builds a small map in every CRS of PROJ's database, and lists those that end in anything but a message."""

from __future__ import annotations

import logging
import sys
from collections import Counter

import numpy as np
import pyproj
import shapely
from clusterscan import core


def attempt(crs: pyproj.CRS) -> None:
    origin = np.array([500_000.0, 1_000_000.0])
    step = 1000.0
    if crs.is_geographic:
        origin = np.array([10.0, 40.0])
        step = 0.01
    corners = origin + step * np.array([[0, 0], [1, 0], [0, 1]])
    areas = core.make_map(shapely.box(*corners.T, *(corners + step).T), crs=crs.to_wkt())
    reach = areas.space.distance("2 km", "MAX_RADIUS") or 0
    shapes = [*areas.flat, *areas.space.circles(areas.centres, np.full(3, reach))]
    if not np.isfinite(shapely.get_coordinates(shapes)).all() or not areas.space.describe(reach):
        raise ArithmeticError("coordinates that are not finite")


def main() -> int:
    logging.disable()
    outcomes: Counter[str] = Counter()
    for info in pyproj.database.query_crs_info(allow_deprecated=True):
        try:
            attempt(pyproj.CRS.from_authority(info.auth_name, info.code))
            outcomes["ran"] += 1
        except core.InputError as error:
            outcomes["not a CRS for maps" if "for maps" in str(error) else "refused with a cause"] += 1
        except Exception as error:
            outcomes["failed"] += 1
            print(f"{info.auth_name}:{info.code}: {error!r}")
    print(dict(outcomes))
    return bool(outcomes["failed"])


if __name__ == "__main__":
    sys.exit(main())
