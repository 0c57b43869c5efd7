"""Outlines on a coarse grid, which say where points are without showing any of them."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats

SMALLEST_CELL = 500  # metres
_NEIGHBOURS = 5
_SAMPLE = 200


def cell_size(points: Floats, metres_in_unit: float | None) -> float:
    """A round length in the points' own units, within which a usual point has five others."""
    distinct = np.unique(points, axis=0)
    sample = distinct[:: len(distinct) // _SAMPLE + 1]
    nearest = min(_NEIGHBOURS, len(distinct) - 1)
    reach = np.median([np.partition(np.hypot(*(distinct - point).T), nearest)[nearest] for point in sample])
    least = max(float(reach), SMALLEST_CELL / metres_in_unit if metres_in_unit else 0.0) or 1.0
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def _below_hull(rows: Floats, edges: Floats, wanted: Floats) -> Floats:
    """At the wanted rows, the lower convex hull of these edges."""
    hull: list[tuple[float, float]] = []
    for row, edge in zip(rows, edges):
        while len(hull) > 1:
            (row_0, edge_0), (row_1, edge_1) = hull[-2:]
            if (edge_1 - edge_0) * (row - row_0) < (edge - edge_0) * (row_1 - row_0):
                break
            hull.pop()
        hull.append((row, edge))
    corners = np.array(hull)
    return np.floor(np.interp(wanted, corners[:, 0], corners[:, 1]) + 1e-9)


def outline(points: Floats, size: float) -> Floats:
    """The ring around their cells and those between. It depends on nothing but which cells hold a point."""
    column, row = np.floor(points / size).T
    rows, band = np.unique(row, return_inverse=True)
    west = np.full(len(rows), np.inf)
    east = np.full(len(rows), -np.inf)
    np.minimum.at(west, band, column)
    np.maximum.at(east, band, column)
    wanted = np.arange(rows[0], rows[-1] + 1)
    west = _below_hull(rows, west, wanted)
    east = 1 - _below_hull(rows, -east, wanted)
    # Each band reaches the next, so that a slanting line of cells is one polygon.
    west[:-1], east[:-1] = np.minimum(west[:-1], east[1:] - 1), np.maximum(east[:-1], west[1:] + 1)
    heights = np.column_stack([wanted, wanted + 1]).ravel()
    up = np.column_stack([np.repeat(east, 2), heights])
    down = np.column_stack([np.repeat(west, 2), heights])[::-1]
    return np.vstack([up, down, up[:1]]) * size
