"""Ellipses around each area's centre (Kulldorff et al. 2006)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, require_range
from ..results import Window
from ..study import AreaMap
from .base import Family
from .by_distance import ByDistance
from .circles import Circles


class Ellipses(ByDistance):
    """Of one axis ratio and angle. Distance is the semi-minor axis, in the equal-area plane."""

    def __init__(self, areas: AreaMap, ratio: float, angle: float, penalty: float = 0.0) -> None:
        plane = areas.space.to_plane(areas.centres)
        x, y = (plane - plane[0]).T
        cos = math.cos(angle)
        sin = math.sin(angle)
        axes = np.stack([(x * cos + y * sin) / ratio, y * cos - x * sin, np.zeros(len(x))])
        super().__init__(axes, axes)
        self.ratio = ratio
        self.angle = angle
        self.weight = (4 * ratio / (ratio + 1) ** 2) ** penalty

    def _line(self, radius: float) -> float:
        return radius

    def _radius(self, line: Floats) -> Floats:
        return line

    def window(self, centre: int, members: Ints) -> Window:
        radius = float(self.distances(centre, members[-1]))
        return Window(int(centre), radius, self.ratio, self.angle, elliptic=True)


def circles_and_ellipses(
    areas: AreaMap, ratios: Sequence[float], angles: Sequence[int], penalty: float
) -> list[Family]:
    """Circles, and for each of `ratios` that many `angles` of ellipses, weakened by `penalty`."""
    if len(ratios) != len(angles):
        raise InputError(
            f"SHAPES has {len(ratios)} values and ANGLES {len(angles)}. Give a number of angles for each "
            "shape."
        )
    require_range("PENALTY", penalty, 0, 10)
    ellipses = []
    for ratio, count in zip(ratios, angles):
        require_range("An axis ratio in SHAPES", ratio, 1, 100)
        require_range("A count in ANGLES", count, 1, 180)
        if ratio > 1:
            ellipses += [Ellipses(areas, ratio, step * math.pi / count, penalty) for step in range(count)]
    return [Circles(areas, among_ellipses=bool(ellipses)), *ellipses]
