"""The families of windows that a scan's settings ask for."""

from __future__ import annotations

from ..inputs.maps.networks import given_centres
from ..nearness import side_by_side
from ..settings import Shapes
from ..study import AreaMap
from .bands import Bands
from .base import Family
from .circles import Circles
from .ellipses import circles_and_ellipses
from .networks import AlongNetwork


def families_of(areas: AreaMap, shapes: Shapes) -> list[Family]:
    if shapes.network is not None:
        return [AlongNetwork(areas, shapes.network)]
    if shapes.window == "band":
        return [Bands(areas, side_by_side(areas, shapes.graph))]
    points = None if shapes.centres is None else given_centres(areas, shapes.centres)
    if shapes.window == "ellipse":
        return circles_and_ellipses(areas, shapes.ratios, shapes.angles, shapes.penalty, points)
    return [Circles(areas, points=points)]
