"""Counts the pairs of events that are close in both space and time, for many orders of their dates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import inline, kernel


class Strips(NamedTuple):
    """Points in strips as wide as the longest distance, and within a strip in the order of axis 0."""

    axes: Floats  # [point, 3]
    strip: Ints
    squares: Floats  # of the distances, rising


@inline
def _tally(points: Strips, one: int, other: int, days: Ints, lags: Ints, counts: Ints) -> None:
    square = 0.0
    for axis in range(3):
        square += (points.axes[one, axis] - points.axes[other, axis]) ** 2
    if square > points.squares[-1]:
        return
    band = 0
    while square > points.squares[band]:
        band += 1
    for at in range(len(lags)):
        lag = lags[at]
        for lane in range(days.shape[1]):
            gap = np.int32(days[one, lane] - days[other, lane])
            counts[band, at, lane] += np.int32((gap <= lag) & (gap >= -lag))


@kernel
def close_pairs(points: Strips, days: Ints, lags: Ints) -> Ints:
    """Returns [band of distance, lag, lane]: the pairs at most that lag apart. `days` are [point, lane]."""
    counts = np.zeros((len(points.squares), len(lags), days.shape[1]), np.int32)
    reach = np.sqrt(points.squares[-1])
    along = points.axes[:, 0]
    strip = points.strip
    total = len(strip)
    ahead = 0  # the first point that may be near in the next strip
    for one in range(total):
        other = one + 1
        while other < total and strip[other] == strip[one] and along[other] <= along[one] + reach:
            _tally(points, one, other, days, lags, counts)
            other += 1
        while ahead < total and (
            strip[ahead] <= strip[one]
            or (strip[ahead] == strip[one] + 1 and along[ahead] < along[one] - reach)
        ):
            ahead += 1
        other = ahead
        while other < total and strip[other] == strip[one] + 1 and along[other] <= along[one] + reach:
            _tally(points, one, other, days, lags, counts)
            other += 1
    return counts
