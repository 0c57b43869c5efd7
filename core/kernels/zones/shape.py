"""A zone's compactness, from its areas' convex hulls."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .. import simd
from ..jit import inline, kernel
from ..simd import LANES
from .zone import ConnectedZone


class Hulls(NamedTuple):
    """Each area's convex hull: its corners, and its extent in LANES directions in whole `unit`s."""

    start: Ints
    corners: Floats
    extent: Ints
    unit: float


@inline
def quick_compactness(zone: ConnectedZone, hulls: Hulls) -> float:
    """Compactness from the mean width of the merged hulls (Cauchy's formula), within 0.2%."""
    extent = simd.load(hulls.extent, zone.members[0])
    for i in range(1, zone.sums[0].size):
        extent = simd.maximum(extent, simd.load(hulls.extent, zone.members[np.uint64(i)]))
    perimeter = max(simd.total(extent), 1) * hulls.unit * (2 * math.pi / LANES)
    return min(4 * math.pi * zone.sums[0].surface / perimeter**2, 1.0)


@kernel
def _outer_corners(x: Floats, y: Floats) -> Ints:
    """In order of x, without those within the octagon of the extreme ones (Akl and Toussaint)."""
    extreme = np.zeros(8, np.int64)
    reach = np.full(8, -np.inf)
    for p in range(len(x)):
        along = x[p], x[p] + y[p], y[p], y[p] - x[p], -x[p], -x[p] - y[p], -y[p], x[p] - y[p]
        for side in range(8):
            if along[side] > reach[side]:
                extreme[side] = p
                reach[side] = along[side]
    outer = np.zeros(len(x), np.bool_)
    for side in range(8):
        a = extreme[side]
        b = extreme[(side + 1) % 8]
        outer[a] = True
        x0 = x[a]
        y0 = y[a]
        across = x[b] - x[a]
        up = y[b] - y[a]
        for p in range(len(x)):
            outer[p] |= across * (y[p] - y0) < up * (x[p] - x0)
    kept = np.flatnonzero(outer)
    return kept[np.argsort(x[kept], kind="mergesort")]


@kernel
def compactness(zone: ConnectedZone, hulls: Hulls) -> float:
    """Exact, by the monotone chain over the corners of the members' hulls."""
    members = zone.members[: zone.sums[0].size]
    count = 0
    for area in members:
        count += hulls.start[area + 1] - hulls.start[area]
    x = np.empty(count)
    y = np.empty(count)
    count = 0
    for area in members:
        for corner in range(hulls.start[area], hulls.start[area + 1]):
            x[count] = hulls.corners[corner, 0]
            y[count] = hulls.corners[corner, 1]
            count += 1
    order = _outer_corners(x, y)
    chain = np.empty(count, np.int64)
    perimeter = 0.0
    for side in (1.0, -1.0):
        size = 0
        for p in order:
            if size and x[p] == x[chain[size - 1]]:
                if side * y[p] <= side * y[chain[size - 1]]:
                    continue
                size -= 1
            while size >= 2:
                a = chain[size - 2]
                b = chain[size - 1]
                if side * ((x[b] - x[a]) * (y[p] - y[a]) - (y[b] - y[a]) * (x[p] - x[a])) < 0:
                    break
                size -= 1
            chain[size] = p
            size += 1
        for i in range(1, size):
            perimeter += math.hypot(x[chain[i]] - x[chain[i - 1]], y[chain[i]] - y[chain[i - 1]])
        perimeter += side * (y[chain[0]] + y[chain[size - 1]])  # the two sides add up to the upright ends
    return min(4 * math.pi * zone.sums[0].surface / perimeter**2, 1.0)
