"""Moran's I of many maps' residuals, for the whole map and for each area."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import kernel
from .links import Links

_FLAT = 1e-12  # a mean square of residuals that is only rounding
_TIE = 1 - 1e-9


class Fit(NamedTuple):
    """`scales` are one over the roots of the expected cases; `basis` spans what their fit could absorb."""

    scales: Floats
    basis: Floats  # [area, term], orthonormal


@kernel
def residuals(fit: Fit, cases: Floats) -> Floats:
    """Returns Pearson's as [area, map], as if each map had been fitted, less their mean and of length 1."""
    areas, maps = cases.shape
    terms = fit.basis.shape[1]
    values = np.empty((areas, maps))
    absorbed = np.zeros((terms, maps))
    for area in range(areas):
        for lane in range(maps):
            values[area, lane] = cases[area, lane] * fit.scales[area]
        for term in range(terms):
            for lane in range(maps):
                absorbed[term, lane] += fit.basis[area, term] * values[area, lane]
    means = np.zeros(maps)
    squares = np.zeros(maps)
    for area in range(areas):
        for term in range(terms):
            for lane in range(maps):
                values[area, lane] -= fit.basis[area, term] * absorbed[term, lane]
        for lane in range(maps):
            means[lane] += values[area, lane]
            squares[lane] += values[area, lane] ** 2
    for lane in range(maps):
        means[lane] /= areas
        squares[lane] -= areas * means[lane] ** 2
        squares[lane] = 1 / np.sqrt(squares[lane]) if squares[lane] > _FLAT * areas else 0.0
    for area in range(areas):
        for lane in range(maps):
            values[area, lane] = (values[area, lane] - means[lane]) * squares[lane]
    return values


@kernel
def moran(links: Links, values: Floats, own: Floats) -> tuple[Floats, Floats, Ints]:
    """Returns each map's I, and its most extreme area's score; and how many maps reach each `own` score.

    An area's score is its value times its neighbours' mean, without sign, and times the root of their number.
    """
    areas, maps = values.shape
    statistics = np.zeros(maps)
    extremes = np.zeros(maps)
    reaching = np.zeros(areas, np.int64)
    around = np.empty(maps)
    for area in range(areas):
        around[:] = 0.0
        for link in range(links.start[area], links.start[area + 1]):
            neighbour = values[links.to[link]]
            for lane in range(maps):
                around[lane] += neighbour[lane]
        share = 1 / (links.start[area + 1] - links.start[area])
        root = np.sqrt(share)
        bar = own[area] * _TIE
        reached = 0
        for lane in range(maps):
            product = values[area, lane] * around[lane]
            statistics[lane] += product * share
            score = abs(product) * root
            extremes[lane] = max(extremes[lane], score)
            reached += score >= bar
        reaching[area] = reached
    return statistics, extremes, reaching
