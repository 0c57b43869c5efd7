"""Windows that take in areas by their distance from a centre. Circles and ellipses measure it differently."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import spatial

from ..arrays import Bools, Floats, Ints
from ..kernels.windows.growth import (
    INDEX_MASK,
    SAME_DISTANCE,
    Windows,
    distance_keys,
    grow_windows,
    most_before_barred,
)
from ..results import Window
from .base import KEYS_AT_ONCE, Family, Limits
from .windows import joined, selected

_TREE_COST = 32  # of a neighbour from the index, in plain distances
_QUERY_COST = 300  # of asking the index at all, in neighbours
_ROOM = 1.25
_SPARE = 16


class ByDistance(Family):
    """By straight lines from `origins` to `axes`, both [3, point]. Given centres have their `points`.

    Distances come a few centres at a time: a large map's never exist all at once.
    """

    def __init__(self, axes: Floats, origins: Floats, points: Floats | None = None) -> None:
        self.areas = axes.shape[1]
        self._points = points
        self._axes = axes
        self._origins = np.ascontiguousarray(origins.T)
        # Centres closer than this are one point, told apart only by rounding.
        self._resolution = max(float(np.ptp(self._axes, axis=1).max()) * 1e-9, 1e-100) ** 2

    @cached_property
    def _tree(self) -> Any:
        return spatial.cKDTree(self._axes.T)

    @cached_property
    def first_areas(self) -> Ints:
        return np.arange(self.areas) if self._points is None else self._tree.query(self._origins)[1]

    def _around(self, centre: int, members: Ints) -> Window:
        if self._points is None:
            return Window(int(centre), float(self.distances(centre, members[-1])))
        line = np.linalg.norm(self._axes[:, members].T - self._origins[centre], axis=1).max()
        x, y = self._points[centre].tolist()
        return Window(int(self.first_areas[centre]), float(self._radius(line)), origin=(x, y))

    def _is_few(self, count: int) -> bool:
        return count * _TREE_COST < self.areas

    def width(self, measure: Floats, limits: Limits) -> int:
        """A generous guess at the areas in a centre's largest window."""
        count = int(min(limits.areas, _ROOM * self.areas * min(limits.measure / measure.sum(), 1) + _SPARE))
        if math.isfinite(limits.radius) and self._is_few(_SPARE):
            sample = self._axes.T[:: self.areas // _SPARE]
            inside = self._tree.query_ball_point(
                sample, math.sqrt(self.square(limits.radius)), return_length=True
            )
            count = min(count, int(_ROOM * np.quantile(inside, 0.75)) + _SPARE)
        return count

    def keys_per_centre(self, width: int) -> int:
        return width + 1 if self._is_few(width) else self.areas

    def square(self, radius: float) -> float:
        """A radius in the terms of the keys."""
        return self._line(radius) ** 2 * (1 + SAME_DISTANCE)

    def sorted_keys(self, centres: Iterable[int]) -> Ints:
        """A row per centre."""
        return self._sorted(
            distance_keys(self._axes, self._origins[np.array(centres)], self._resolution), self.areas
        )

    def _sorted(self, keys: Ints, nearest: int) -> Ints:
        """Where only the `nearest` few matter, little more than those."""
        if nearest + 1 < self.areas // 4:
            keys.partition(nearest, axis=1)
            keys = keys[:, : nearest + 1].copy()
        keys.sort(axis=1)
        return keys

    def _nearest_keys(self, centres: Ints, count: int) -> Ints:
        """Sorted, and to the bit as `distance_keys` gives them, so that the index changes no result."""
        near = self._tree.query(self._origins[centres], count)[1].reshape(len(centres), count)
        squares = sum(
            (axis[near] - own[:, None]) ** 2 for axis, own in zip(self._axes, self._origins[centres].T)
        )
        return np.sort(np.maximum(squares, self._resolution).view(np.int64) & ~INDEX_MASK | near, axis=1)

    def _from_all_distances(self, centres: Ints, measure: Floats, caps: Floats) -> Windows:
        keys = distance_keys(self._axes, self._origins[centres], self._resolution)
        most = int(caps[1])
        if len(barred := np.flatnonzero(np.isinf(measure))):
            most = min(most, most_before_barred(keys, barred))
        if math.isfinite(caps[2]):
            most = min(most, int((keys.view(float) <= caps[2] * (1 + 1e-6)).sum(axis=1).max()))
        return grow_windows(self._sorted(keys, most), measure, np.array([caps[0], most, caps[2]]))

    def _from_nearest(self, centres: Ints, measure: Floats, caps: Floats, count: int) -> Windows:
        """Looks at `count` areas around each centre, and at more wherever no cap has stopped it by then."""
        step = max(KEYS_AT_ONCE // self.keys_per_centre(count), 1)
        if len(centres) > step:
            parts = (centres[at : at + step] for at in range(0, len(centres), step))
            return joined(self._from_nearest(part, measure, caps, count) for part in parts)
        if not self._is_few(count):
            return self._from_all_distances(centres, measure, caps)
        keys = self._nearest_keys(centres, count + 1)
        is_open = (count < caps[1]) & (keys[:, -1].view(float) <= caps[2])
        is_open &= measure[keys & INDEX_MASK].sum(axis=1) <= caps[0] * (1 + 1e-9)
        if not is_open.any():
            return grow_windows(keys, measure, caps)
        wider = self._from_nearest(centres[is_open], measure, caps, int(min(3 * count, caps[1])))
        both = joined([grow_windows(keys[~is_open], measure, caps), wider])
        rows = np.argsort(np.argsort(is_open, kind="stable"))
        return selected(both, both.start[rows], np.diff(both.start)[rows])

    def windows(
        self, centres: Iterable[int], measure: Floats, limits: Limits, barred: Bools | None = None
    ) -> Windows:
        """Each centre's windows stop short of its nearest `barred` area."""
        count = self.width(measure, limits)
        caps = np.array([limits.measure, limits.areas, self.square(limits.radius)], float)
        measure = measure if barred is None else np.where(barred, np.inf, measure)
        return self._from_nearest(np.array(centres), measure, caps, count)

    def members(self, centre: int, size: int) -> Ints:
        if self._is_few(size + _QUERY_COST):
            keys = self._nearest_keys(np.array([centre]), size)[0]
        else:
            keys = distance_keys(self._axes, self._origins[[centre]], self._resolution)[0]
            keys = np.partition(keys, size - 1)
        return keys[:size] & INDEX_MASK

    def distances(self, centres: Ints | int, areas: Ints | int) -> Floats:
        return self._radius(np.linalg.norm(self._axes[:, centres] - self._axes[:, areas], axis=0))

    @abstractmethod
    def _line(self, radius: float) -> float:
        """The straight line that a radius makes on the axes."""

    @abstractmethod
    def _radius(self, line: Floats) -> Floats:
        """The inverse of `_line`."""
