"""Places that someone names, and the areas that are counted in them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from .arrays import Floats, Ints
from .coarse_map import coarse_outlines
from .sharing.place_page import ring_name
from .sources import Sources
from .study import AreaMap

_SLIVER = 0.02  # of an area's land: two layers' borders seldom agree more closely
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Place:
    """`shape` is in the layer's coordinates. A ring has its `source`, and its distances in words."""

    name: str
    members: Ints
    shape: Any
    source: str | None = None
    source_shape: Any = None
    ring: tuple[str, str] | None = None  # the first is empty for a disc


def outline_of(areas: AreaMap, members: Ints) -> Any:
    """Returns a polygon around these areas. It is coarse where they may be homes."""
    if areas.is_private:
        return coarse_outlines(areas, [members])[0]
    if areas.has_borders:
        return shapely.union_all(areas.geometries[members])
    room = np.ptp(areas.space.to_plane(areas.centres), axis=0).max() / 50 or 1
    return shapely.union_all(areas.space.circles(areas.centres[members], np.full(len(members), room)))


def _shares_inside(areas: AreaMap, shape: Any) -> Floats:
    shares = np.zeros(len(areas))
    near = shapely.STRtree(areas.geometries).query(shape, "intersects")
    polygons = areas.geometries[near]
    shares[near] = shapely.area(shapely.intersection(polygons, shape)) / np.maximum(
        shapely.area(polygons), 1e-300
    )
    return shares


def members_of(areas: AreaMap, shape: Any) -> Ints:
    """Returns the areas that lie in a shape. One that its edge cuts goes by its centre."""
    if not areas.has_borders:
        return np.flatnonzero(shapely.intersects(shape, areas.geometries))
    shares = _shares_inside(areas, shape)
    has_centre = shapely.intersects(shape, shapely.points(areas.space.to_layer(areas.centres)))
    return np.flatnonzero(
        (shares >= 1 - _SLIVER) | (has_centre & ((shares > _SLIVER) | (shares == shares.max())))
    )


def cut_areas(areas: AreaMap, place: Place) -> tuple[int, int]:
    """Returns how many areas lie partly outside and yet are counted, and partly inside and yet are not."""
    shares = _shares_inside(areas, place.shape)
    is_member = np.isin(np.arange(len(areas)), place.members)
    return int((is_member & (shares < 1 - _SLIVER)).sum()), int((~is_member & (shares > _SLIVER)).sum())


def _around(areas: AreaMap, source: Any, radius: float) -> Any:
    space = areas.space
    if source.geom_type == "Point":
        return space.circles(space.to_working(shapely.get_coordinates(source)), np.array([radius]))[0]
    flat = shapely.transform(source, lambda xy: space.to_plane(space.to_working(xy)))
    return shapely.transform(flat.buffer(radius, 24), lambda xy: space.to_layer(space.from_plane(xy)))


def rings_around(
    areas: AreaMap, sources: Sources, at: int, radii: Sequence[tuple[float, str]]
) -> list[Place]:
    """Returns a source's bands of distance. `radii` rise, each with its words."""
    places = []
    inner = shapely.Polygon()
    starts = [(-1.0, ""), *radii]
    for (start, start_text), (stop, stop_text) in zip(starts, radii):
        distances = sources.distances[at]
        members = np.flatnonzero((distances > start * _ROUNDING) & (distances <= stop * _ROUNDING))
        outer = _around(areas, sources.geometries[at], stop)
        ring = start_text, stop_text
        places.append(
            Place(
                ring_name(sources.names[at], *ring),
                members,
                outer.difference(inner),
                sources.names[at],
                sources.geometries[at],
                ring,
            )
        )
        inner = outer
    return places
