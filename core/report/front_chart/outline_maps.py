"""Small maps of a front's outlines, from their own shapes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np
import shapely

from ...arrays import Floats, Geometries
from ...sharing.findings import Row
from ...space import Space
from ..canvas import bare
from ..sketches import draw_shapes, scale_bar

_FILL = "#e2696e"  # mid grey, when printed without colour
_EDGE = "#6d0f14"
_GROUND = "#f3f3f3"
_BORDER = "#b5b5b5"
_DETAILS_IN_INCH = 250
_ROOM = 0.08  # of a view's size
_PAIR = re.compile(r"\((-?[\d.e+-]+) (-?[\d.e+-]+)\)")


class OutlineMaps:
    """`shape_at` gives a row's outline, and `ground` the areas around, in the layer's coordinates."""

    def __init__(self, space: Space, shape_at: Callable[[int], Any], ground: Geometries) -> None:
        self._space = space
        self.metre = (space.distance("1 m", "") if space.crs else None) or 1.0  # in the plane's units
        self._shape_at = shape_at
        self._ground = self._in_plane(ground)
        self._bounds = shapely.bounds(self._ground).reshape(-1, 4)
        self._outlines: dict[int, Any] = {}

    def _in_plane(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda xy: self._space.to_plane(self._space.to_working(xy)))

    def _outline(self, position: int) -> Any:
        if position not in self._outlines:
            self._outlines[position] = self._in_plane(self._shape_at(position))
        return self._outlines[position]

    def view_of(self, positions: Sequence[int], aspect: float, is_whole: bool = False) -> Floats:
        """Returns a view of these outlines, or of the whole map, that is `aspect` times as high as wide."""
        shapes = [*map(self._outline, positions), *(self._ground if is_whole else ())]
        low, high = shapely.total_bounds(shapes).reshape(2, 2)
        middle = (low + high) / 2
        width = ((high - low) / (1, aspect)).max() * (1 + 2 * _ROOM)
        if not width and len(self._bounds) > 1:  # a lone point, among its nearest
            width = 3 * np.sort(np.abs(self._bounds[:, :2] - middle).max(axis=1))[:4][-1]
        half = np.array([1, aspect]) * (width or 1.0) / 2
        return np.concatenate([middle - half, middle + half])

    def _draw_shapes(self, axes: Any, shapes: Geometries, fill: str, edge: str, width: float) -> None:
        is_point = shapely.get_dimensions(shapes) == 0
        # Detail that is finer than print only makes a vector file large.
        inches = axes.get_position().width * axes.figure.get_figwidth()
        finest = np.ptp(axes.get_xlim()) / (inches * _DETAILS_IN_INCH)
        polygons = shapely.simplify(shapes[~is_point], finest, preserve_topology=False)
        polygons = polygons[~shapely.is_empty(polygons)]
        draw_shapes(axes, polygons, facecolors=fill, edgecolors=edge, lw=width)
        axes.plot(*shapely.get_coordinates(shapes[is_point]).T, "o", ms=3, mfc=fill, mec=edge, mew=width)

    def draw(self, axes: Any, positions: Sequence[int], view: Floats) -> None:
        axes.set(xlim=view[::2], ylim=view[1::2], aspect="equal")
        is_seen = ((self._bounds[:, 2:] >= view[:2]) & (self._bounds[:, :2] <= view[2:])).all(axis=1)
        self._draw_shapes(axes, self._ground[is_seen], _GROUND, _BORDER, 0.25)
        self._draw_shapes(axes, np.array([self._outline(at) for at in positions], object), _FILL, _EDGE, 0.5)
        bare(axes)

    def mark_cuts(self, axes: Any, position: int, row: Row) -> int:
        """Marks its disconnection nodes, and returns how many. A layer that was reprojected has lost them."""
        spots = shapely.points(np.array(_PAIR.findall(row.get("cuts_at") or ""), float).reshape(-1, 2))
        shape = self._shape_at(position)
        slack = 1e-5 * np.abs(shapely.bounds(shape)).max()
        spots = self._in_plane(spots[shapely.distance(spots, shape) <= slack])
        axes.plot(*shapely.get_coordinates(spots).T, "X", ms=5.5, mfc="black", mec="white", mew=0.5)
        return len(spots)

    def anchor(self, position: int) -> Floats:
        return shapely.get_coordinates(shapely.point_on_surface(self._outline(position)))[0]

    def box(self, position: int) -> Floats:
        return shapely.bounds(self._outline(position))

    def add_scale_bar(self, axes: Any, font_size: float = 8) -> None:
        scale_bar(axes, self._space, font_size)
