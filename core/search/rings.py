"""The areas in order of distance from each centre, for circles and for each ellipse shape."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any, Callable

import numpy as np
from scipy import spatial

from .. import defaults
from ..arrays import Bools, Floats, Ints, runs
from ..errors import InputError
from ..kernels.windows.growth import (
    INDEX_MASK,
    SAME_DISTANCE,
    Windows,
    distance_keys,
    grow_windows,
    most_before_barred,
    running_totals,
)
from ..simulation.replicates import split
from ..study import AreaMap

_KEYS_AT_ONCE = 600_000
_TREE_COST = 32  # of a neighbour from the index, in plain distances
_QUERY_COST = 300  # of asking the index at all, in neighbours
_ROOM, _SPARE = 1.25, 16


class Rings:
    """Distances come a few centres at a time: a large map's never exist all at once.

    With `ratio` and `angle`, distance is an ellipse's semi-minor axis in the equal-area plane. Circles may be
    drawn around points `moved` from the areas' centres, in that plane.
    """

    def __init__(
        self, areas: AreaMap, ratio: float = 1.0, angle: float = 0.0, moved: Floats | None = None
    ) -> None:
        self.ratio, self.angle, self._space = ratio, angle, areas.space
        if ratio == 1:
            self._axes = areas.space.axes(areas.centres)
        else:
            plane = areas.space.to_plane(areas.centres)
            x, y = (plane - plane[0]).T
            cos, sin = math.cos(angle), math.sin(angle)
            self._axes = np.stack([(x * cos + y * sin) / ratio, y * cos - x * sin, np.zeros(len(x))])
        origins = self._axes
        if moved is not None:
            origins = areas.space.axes(areas.space.from_plane(areas.space.to_plane(areas.centres) + moved))
        self._origins = np.ascontiguousarray(origins.T)
        # Centres closer than this are one point, told apart only by rounding.
        self._resolution = max(float(np.ptp(self._axes, axis=1).max()) * 1e-9, 1e-100) ** 2

    def __len__(self) -> int:
        return self._axes.shape[1]

    @cached_property
    def _tree(self) -> Any:
        return spatial.cKDTree(self._axes.T)

    def _is_few(self, count: int) -> bool:
        return count * _TREE_COST < len(self)

    def width(self, measure: Floats, max_measure: float, max_areas: int, max_radius: float) -> int:
        """A generous guess at the areas in a centre's largest window."""
        count = int(min(max_areas, _ROOM * len(self) * min(max_measure / measure.sum(), 1) + _SPARE))
        if math.isfinite(max_radius) and self._is_few(_SPARE):
            sample = self._axes.T[:: len(self) // _SPARE]
            inside = self._tree.query_ball_point(
                sample, math.sqrt(self.square(max_radius)), return_length=True
            )
            count = min(count, int(_ROOM * np.quantile(inside, 0.75)) + _SPARE)
        return count

    def keys_per_centre(self, width: int) -> int:
        return width + 1 if self._is_few(width) else len(self)

    def batches(self, width: int = defaults.LIMIT_AREAS) -> list[range]:
        """Of centres whose windows have about `width` areas."""
        return split(len(self), max(_KEYS_AT_ONCE // self.keys_per_centre(width), 1))

    def square(self, radius: float) -> float:
        """A radius in the terms of the keys."""
        return (self._space.chord(radius) if self.ratio == 1 else radius) ** 2 * (1 + SAME_DISTANCE)

    def sorted_keys(self, centres: Iterable[int]) -> Ints:
        """A row per centre."""
        return self._sorted(
            distance_keys(self._axes, self._origins[np.array(centres)], self._resolution), len(self)
        )

    def _sorted(self, keys: Ints, nearest: int) -> Ints:
        """Where only the `nearest` few matter, little more than those."""
        if nearest + 1 < len(self) // 4:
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
        keys, most = distance_keys(self._axes, self._origins[centres], self._resolution), int(caps[1])
        if len(barred := np.flatnonzero(np.isinf(measure))):
            most = min(most, most_before_barred(keys, barred))
        if math.isfinite(caps[2]):
            most = min(most, int((keys.view(float) <= caps[2] * (1 + 1e-6)).sum(axis=1).max()))
        return grow_windows(self._sorted(keys, most), measure, np.array([caps[0], most, caps[2]]))

    def _from_nearest(self, centres: Ints, measure: Floats, caps: Floats, count: int) -> Windows:
        """Looks at `count` areas around each centre, and at more wherever no cap has stopped it by then."""
        step = max(_KEYS_AT_ONCE // self.keys_per_centre(count), 1)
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
        return _entries(both, both.start[rows], np.diff(both.start)[rows])

    def windows(
        self,
        centres: Iterable[int],
        measure: Floats,
        max_measure: float,
        max_areas: int,
        max_radius: float,
        barred: Bools | None = None,
    ) -> Windows:
        """Each centre's windows stop short of its nearest `barred` area."""
        count = self.width(measure, max_measure, max_areas, max_radius)
        caps = np.array([max_measure, max_areas, self.square(max_radius)], float)
        measure = measure if barred is None else np.where(barred, np.inf, measure)
        return self._from_nearest(np.array(centres), measure, caps, count)

    def nearest(self, centre: int, size: int) -> tuple[Ints, float]:
        """The `size` areas nearest to a centre, and the distance of the last. They must end a ring."""
        if self._is_few(size + _QUERY_COST):
            keys = self._nearest_keys(np.array([centre]), size)[0]
        else:
            keys = np.partition(
                distance_keys(self._axes, self._origins[[centre]], self._resolution)[0], size - 1
            )
        members = keys[:size] & INDEX_MASK
        return members, float(self.distances(centre, members[-1]))

    def distances(self, centres: Ints | int, areas: Ints | int) -> Floats:
        straight = np.linalg.norm(self._axes[:, centres] - self._axes[:, areas], axis=0)
        return self._space.arc(straight) if self.ratio == 1 else straight

    def held(self, build: Callable[[range], Windows], width: int, remedy: str, threads: int = 1) -> Windows:
        """Every centre's windows together, for the searches whose windows are short."""

        def parts() -> Iterator[Windows]:
            count = 0
            with ThreadPoolExecutor(threads) as pool:
                for group in split(len(batches := self.batches(width)), 4 * threads):
                    for part in (pool.map if threads > 1 else map)(build, batches[group.start : group.stop]):
                        count += len(part.area)
                        yield part
                    if count * len(self) / batches[group[-1]].stop > defaults.LIMIT_HELD_WINDOWS:
                        raise InputError(f"The circles would hold too many areas to fit in memory. {remedy}")

        return joined(parts())

    def within(
        self,
        measure: Floats,
        max_measure: float,
        max_areas: int,
        max_radius: float,
        remedy: str,
        threads: int = 1,
    ) -> Windows:
        """`held`, for all windows within these caps."""
        return self.held(
            lambda centres: self.windows(centres, measure, max_measure, max_areas, max_radius),
            self.width(measure, max_measure, max_areas, max_radius),
            remedy,
            threads,
        )


def joined(parts: Iterable[Windows]) -> Windows:
    starts, areas, measures = zip(*parts)
    start = np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))
    return Windows(start, np.concatenate(areas), np.concatenate(measures))


def _entries(windows: Windows, firsts: Ints, lengths: Ints) -> Windows:
    start, kept = np.concatenate([[0], np.cumsum(lengths)]), runs(firsts, lengths)
    return Windows(start, windows.area[kept], windows.measure[kept])


def shortened(windows: Windows, lengths: Ints) -> Windows:
    """Only each centre's first `lengths` entries."""
    return _entries(windows, windows.start[:-1], lengths)


def hollowed(windows: Windows, count: int) -> Windows:
    """Without each centre's first `count` entries. They are still to be remeasured."""
    return _entries(windows, windows.start[:-1] + count, np.maximum(np.diff(windows.start) - count, 0))


def remeasured(windows: Windows, measure: Floats) -> Windows:
    """The same windows, summing another measure."""
    return Windows(windows.start, windows.area, running_totals(windows, measure))


def apart(order: Iterable[int], members_of: Callable[[int], Ints], areas: int) -> Iterator[int]:
    """The centres, taken in this order, whose windows share no area with one taken before."""
    taken = np.zeros(areas, bool)
    for centre in order:
        if taken[centre]:
            continue
        members = members_of(centre)
        if not taken[members].any():
            taken[members] = True
            yield centre


def by_merit(statistics: Floats, sizes: Ints) -> Ints:
    """Positions with a positive statistic, best first; among ties, the smallest first."""
    order = np.argsort(-statistics, kind="stable")[: np.count_nonzero(statistics > 0)]
    falls = statistics[order][1:] < statistics[order][:-1] * (1 - 1e-9)
    tier = np.cumsum(np.concatenate([[False], falls]))[: len(order)]
    return order[np.lexsort((order, sizes[order], tier))]
