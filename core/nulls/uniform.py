"""Points thrown evenly over a region."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats


class UniformPoints:
    """So many `points`, in convex polygons that do not overlap."""

    def __init__(self, polygons: Sequence[Any], points: int, key: int) -> None:
        rings = (shapely.get_coordinates(polygon.exterior)[:-1] for polygon in polygons)
        fans = [[ring[0], ring[at], ring[at + 1]] for ring in rings for at in range(1, len(ring) - 1)]
        self._triangles = np.array(fans)  # [triangle, corner, axis]
        areas = shapely.area(shapely.polygons(self._triangles))
        self._chances = areas / areas.sum()
        self._points = points
        self._key = key

    def _map(self, number: int) -> Floats:
        generator = np.random.default_rng([self._key, number])
        corners = self._triangles[generator.choice(len(self._chances), self._points, p=self._chances)]
        return np.einsum("pc,pca->pa", generator.dirichlet(np.ones(3), self._points), corners)

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[point, axis, map]"""
        return np.stack(list(map(self._map, numbers)), axis=-1)
