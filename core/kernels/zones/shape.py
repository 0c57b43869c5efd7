"""A zone's compactness, from its areas' convex hulls."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .. import simd
from ..jit import inline, kernel
from ..simd import LANES
from .zone import Zone


class Hulls(NamedTuple):
    """Each area's convex hull: its corners, and its extent in LANES directions in whole `unit`s."""

    start: Ints
    corners: Floats
    extent: Ints
    unit: float


@inline
def quick_compactness(zone: Zone, hulls: Hulls) -> float:
    """Compactness from the mean width of the merged hulls (Cauchy's formula), within 0.2%."""
    extent = simd.load(hulls.extent, zone.members[0])
    for i in range(1, zone.sums[0].size):
        extent = simd.maximum(extent, simd.load(hulls.extent, zone.members[np.uint64(i)]))
    perimeter = max(simd.total(extent), 1) * hulls.unit * (2 * math.pi / LANES)
    return min(4 * math.pi * zone.sums[0].surface / perimeter**2, 1.0)


@kernel
def compactness(zone: Zone, hulls: Hulls) -> float:
    """Exact, by the monotone chain over the corners of the members' hulls."""
    members = zone.members[: zone.sums[0].size]
    count = 0
    for area in members:
        count += hulls.start[area + 1] - hulls.start[area]
    x, y = np.empty(count), np.empty(count)
    count = 0
    for area in members:
        for corner in range(hulls.start[area], hulls.start[area + 1]):
            x[count], y[count] = hulls.corners[corner, 0], hulls.corners[corner, 1]
            count += 1
    order, chain = np.argsort(x, kind="mergesort"), np.empty(count, np.int64)
    perimeter = 0.0
    for side in (1.0, -1.0):
        size = 0
        for p in order:
            if size and x[p] == x[chain[size - 1]]:
                if side * y[p] <= side * y[chain[size - 1]]:
                    continue
                size -= 1
            while size >= 2:
                a, b = chain[size - 2], chain[size - 1]
                if side * ((x[b] - x[a]) * (y[p] - y[a]) - (y[b] - y[a]) * (x[p] - x[a])) < 0:
                    break
                size -= 1
            chain[size] = p
            size += 1
        for i in range(1, size):
            perimeter += math.hypot(x[chain[i]] - x[chain[i - 1]], y[chain[i]] - y[chain[i - 1]])
        perimeter += side * (y[chain[0]] + y[chain[size - 1]])  # the two sides add up to the upright ends
    return min(4 * math.pi * zone.sums[0].surface / perimeter**2, 1.0)
