"""Nested windows around centres, built from sorted distances."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, inner, kernel

# A sort key is a squared distance whose last bits are replaced by the area's index.
INDEX_MASK = (1 << 18) - 1
# Squared distances this close (relatively) are the same, and their areas enter a window together.
SAME_DISTANCE = 1e-9


class Windows(NamedTuple):
    """Entry w adds `area[w]` to its centre's window; centre i owns entries start[i]:start[i + 1]."""

    start: Ints
    area: Ints
    measure: Floats  # of the whole window; -1 while areas at the same distance are still to enter


@kernel
def distance_keys(axes: Floats, centres: Floats, resolution: float) -> Ints:
    """Unsorted, from `centres` (rows, 3) to `axes` (3, areas). Squared distances start at `resolution`."""
    x = axes[0]
    y = axes[1]
    z = axes[2]
    squares = np.empty((len(centres), len(x)))
    keys = squares.view(np.int64)
    for row in range(len(centres)):
        x0 = centres[row, 0]
        y0 = centres[row, 1]
        z0 = centres[row, 2]
        for area in range(len(x)):
            squares[row, area] = max(
                (x[area] - x0) ** 2 + (y[area] - y0) ** 2 + (z[area] - z0) ** 2, resolution
            )
        for area in range(len(x)):
            keys[row, area] = (keys[row, area] & ~INDEX_MASK) | area
    return keys


@inline
def ends_ring(squares: Floats, position: int) -> bool:
    """Whether the next area, if any, is farther away than this one."""
    return position + 1 == len(squares) or squares[position + 1] > squares[position] * (1 + SAME_DISTANCE)


@inner
def _grow(keys: Ints, squares: Floats, measure: Floats, caps: Floats, area: Ints, sums: Floats) -> int:
    max_measure = caps[0]
    max_areas = caps[1]
    max_square = caps[2]
    running = 0.0
    length = 0
    for position in range(min(len(keys), int(max_areas))):
        entering = np.uint64(keys[position] & INDEX_MASK)
        running += measure[entering]
        if running > max_measure or squares[position] > max_square:
            break
        area[position] = entering
        sums[position] = -1.0
        if ends_ring(squares, position):
            sums[position] = running
            length = position + 1
    return length


@kernel
def grow_windows(keys: Ints, measure: Floats, caps: Floats) -> Windows:
    """`keys` are sorted; `caps` holds the largest measure, number of areas and squared radius."""
    start = np.zeros(len(keys) + 1, np.int64)
    area = np.empty(keys.size, np.uint32)
    sums = np.empty(keys.size)
    squares = keys.view(np.float64)
    for row in range(len(keys)):
        at = start[row]
        start[row + 1] = at + _grow(keys[row], squares[row], measure, caps, area[at:], sums[at:])
    return Windows(start, area[: start[-1]].copy(), sums[: start[-1]].copy())


@kernel
def most_before_barred(keys: Ints, barred: Ints) -> int:
    """The most areas that any row of unsorted keys has ahead of its first barred one."""
    most = 0
    for row in range(len(keys)):
        first = keys[row, barred[0]]
        for area in barred:
            first = min(first, keys[row, area])
        ahead = 0
        for area in range(keys.shape[1]):
            ahead += keys[row, area] < first
        most = max(most, ahead)
    return most


@kernel
def running_totals(windows: Windows, values: Floats) -> Floats:
    """In the form of `Windows.measure`."""
    totals = np.empty(len(windows.area))
    for centre in range(len(windows.start) - 1):
        total = 0.0
        for w in range(windows.start[centre], windows.start[centre + 1]):
            total += values[windows.area[w]]
            totals[w] = total if windows.measure[w] >= 0 else -1.0
    return totals
