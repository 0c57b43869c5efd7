"""Circles around each area's centre, or around given points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..kernels.windows.circle_tests import first_reaching
from ..kernels.windows.growth import Windows
from ..results import Window
from ..study import AreaMap
from .base import Limits
from .by_distance import ByDistance
from .windows import shortened


class Circles(ByDistance):
    """They may be drawn around points `moved` from the centres, in the equal-area plane.

    Given `points` are in working coordinates.
    """

    def __init__(
        self,
        areas: AreaMap,
        moved: Floats | None = None,
        among_ellipses: bool = False,
        points: Floats | None = None,
    ) -> None:
        space = areas.space
        axes = space.axes(areas.centres)
        origins = axes if points is None else space.axes(points)
        if moved is not None:
            origins = space.axes(space.from_plane(space.to_plane(areas.centres) + moved))
        super().__init__(axes, origins, points)
        self._space = space
        self._among_ellipses = among_ellipses

    def _line(self, radius: float) -> float:
        return self._space.chord(radius)

    def _radius(self, line: Floats) -> Floats:
        return self._space.arc(line)

    def window(self, centre: int, members: Ints) -> Window:
        return replace(self._around(centre, members), elliptic=self._among_ellipses)

    def reaching(self, measure: Floats, target: float, remedy: str) -> Windows:
        """Every centre's windows, up to the first that holds the target."""
        width = self.width(measure, Limits(target, self.areas))

        def build(centres: range) -> Windows:
            count = width
            while True:
                windows = self.windows(centres, measure, Limits(np.inf, count))
                last = first_reaching(windows, measure, np.array([target]))[:, 0]
                if count >= self.areas or (last >= 0).all():
                    return shortened(windows, last - windows.start[:-1] + 1)
                count *= 3

        return self.held(build, width, remedy)
