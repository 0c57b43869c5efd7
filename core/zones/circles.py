"""Circles around each area's centre."""

from __future__ import annotations

from ..arrays import Floats, Ints
from ..results import Window
from ..study import AreaMap
from .by_distance import ByDistance


class Circles(ByDistance):
    """They may be drawn around points `moved` from the centres, in the equal-area plane."""

    def __init__(self, areas: AreaMap, moved: Floats | None = None, among_ellipses: bool = False) -> None:
        space = areas.space
        axes = space.axes(areas.centres)
        origins = axes
        if moved is not None:
            origins = space.axes(space.from_plane(space.to_plane(areas.centres) + moved))
        super().__init__(axes, origins)
        self._space = space
        self._among_ellipses = among_ellipses

    def _line(self, radius: float) -> float:
        return self._space.chord(radius)

    def _radius(self, line: Floats) -> Floats:
        return self._space.arc(line)

    def window(self, centre: int, members: Ints) -> Window:
        return Window(int(centre), float(self.distances(centre, members[-1])), elliptic=self._among_ellipses)
