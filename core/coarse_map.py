"""A map's points on a coarse grid, in the layer's coordinates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from .arrays import Floats, Geometries, Ints
from .sharing import coarse
from .study import AreaMap

_METRES_IN_DEGREE = 111_000


def points_of(areas: AreaMap) -> Floats:
    return shapely.get_coordinates(shapely.centroid(areas.geometries))


def cell_size(areas: AreaMap) -> float:
    if areas.grid:
        return areas.grid
    crs = areas.space.crs
    if crs is None:
        return coarse.cell_size(points_of(areas), None)
    metres = _METRES_IN_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    return coarse.cell_size(points_of(areas), metres)


def coarse_outlines(areas: AreaMap, groups: Sequence[Ints]) -> Geometries:
    points = points_of(areas)
    size = cell_size(areas)
    shapes = np.empty(len(groups), object)
    shapes[:] = [shapely.Polygon(coarse.outline(points[members], size)).simplify(0) for members in groups]
    return shapes
