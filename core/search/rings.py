"""The areas in order of distance from each centre, for circles and for each ellipse shape."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Callable

import numpy as np

from .. import defaults
from ..arrays import Bools, Floats, Ints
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


class Rings:
    """Distances come a few centres at a time: a large map's never exist all at once.

    With `ratio` and `angle`, distance is an ellipse's semi-minor axis in the equal-area plane.
    """

    def __init__(self, areas: AreaMap, ratio: float = 1.0, angle: float = 0.0) -> None:
        self.ratio, self.angle, self._space = ratio, angle, areas.space
        if ratio == 1:
            self._axes = areas.space.axes(areas.centres)
        else:
            plane = areas.space.to_plane(areas.centres)
            x, y = (plane - plane[0]).T
            cos, sin = math.cos(angle), math.sin(angle)
            self._axes = np.stack([(x * cos + y * sin) / ratio, y * cos - x * sin, np.zeros(len(x))])
        # Centres closer than this are one point, told apart only by rounding.
        self._resolution = max(float(np.ptp(self._axes, axis=1).max()) * 1e-9, 1e-100) ** 2

    def __len__(self) -> int:
        return self._axes.shape[1]

    def batches(self) -> list[range]:
        return split(len(self), max(_KEYS_AT_ONCE // len(self), 1))

    def square(self, radius: float) -> float:
        """A radius in the terms of the keys."""
        return (self._space.chord(radius) if self.ratio == 1 else radius) ** 2 * (1 + SAME_DISTANCE)

    def sorted_keys(self, centres: Iterable[int]) -> Ints:
        """A row per centre."""
        return self._sorted(distance_keys(self._axes, np.array(centres), self._resolution), len(self))

    def _sorted(self, keys: Ints, nearest: int) -> Ints:
        """Where only the `nearest` few matter, little more than those."""
        if nearest + 1 < len(self) // 4:
            keys.partition(nearest, axis=1)
            keys = keys[:, : nearest + 1].copy()
        keys.sort(axis=1)
        return keys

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
        keys = distance_keys(self._axes, np.array(centres), self._resolution)
        if barred is not None and barred.any():
            measure = np.where(barred, np.inf, measure)
            max_areas = min(max_areas, most_before_barred(keys, np.flatnonzero(barred)))
        if math.isfinite(max_radius):
            max_areas = min(
                max_areas, int((keys.view(float) <= self.square(max_radius) * (1 + 1e-6)).sum(axis=1).max())
            )
        caps = np.array([max_measure, max_areas, self.square(max_radius)], float)
        return grow_windows(self._sorted(keys, max_areas), measure, caps)

    def nearest(self, centre: int, size: int) -> tuple[Ints, float]:
        """The `size` areas nearest to a centre, and the distance of the last."""
        keys = distance_keys(self._axes, np.array([centre]), self._resolution)[0]
        members = np.partition(keys, size - 1)[:size] & INDEX_MASK
        return members, float(self.distances(centre, members[-1]))

    def distances(self, centres: Ints | int, areas: Ints | int) -> Floats:
        straight = np.linalg.norm(self._axes[:, centres] - self._axes[:, areas], axis=0)
        return self._space.arc(straight) if self.ratio == 1 else straight

    def held(self, build: Callable[[range], Windows], remedy: str, threads: int = 1) -> Windows:
        """Every centre's windows together, for the searches whose windows are short."""

        def parts() -> Iterator[Windows]:
            count = 0
            with ThreadPoolExecutor(threads) as pool:
                for group in split(len(batches := self.batches()), 4 * threads):
                    for part in pool.map(build, batches[group.start : group.stop]):
                        count += len(part.area)
                        yield part
                    if count * len(self) / batches[group[-1]].stop > defaults.LIMIT_HELD_WINDOWS:
                        raise InputError(f"The circles would hold too many areas to fit in memory. {remedy}")

        starts, areas, measures = zip(*parts())
        start = np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))
        return Windows(start, np.concatenate(areas), np.concatenate(measures))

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
            remedy,
            threads,
        )


def shortened(windows: Windows, lengths: Ints) -> Windows:
    """Only each centre's first `lengths` entries."""
    start = np.concatenate([[0], np.cumsum(lengths)])
    kept = np.arange(start[-1]) + np.repeat(windows.start[:-1] - start[:-1], lengths)
    return Windows(start, windows.area[kept], windows.measure[kept])


def remeasured(windows: Windows, measure: Floats) -> Windows:
    """The same windows, summing another measure."""
    return Windows(windows.start, windows.area, running_totals(windows, measure))


def apart(order: Iterable[int], members_of: Callable[[int], Ints], areas: int) -> Iterator[int]:
    """The centres, taken in this order, whose windows share no area with one taken before."""
    taken = np.zeros(areas, bool)
    for centre in order:
        if not taken[centre] and not taken[members := members_of(centre)].any():
            taken[members] = True
            yield centre


def by_merit(statistics: Floats, sizes: Ints) -> Ints:
    """Positions with a positive statistic, best first; among ties, the smallest first."""
    order = np.argsort(-statistics, kind="stable")[: np.count_nonzero(statistics > 0)]
    falls = statistics[order][1:] < statistics[order][:-1] * (1 - 1e-9)
    tier = np.cumsum(np.concatenate([[False], falls]))[: len(order)]
    return order[np.lexsort((order, sizes[order], tier))]
