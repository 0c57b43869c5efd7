"""What each cell of a history would usually hold, judged from the other cells and outside any outbreak."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse, spatial

from ..arrays import Bools, Floats
from ..study import AreaMap

_NEAREST = 6  # areas
_NEAR_PERIODS = 1  # on each side, in the nearest areas
_OWN_PERIODS = 3  # on each side, in the cell's own area
# Standard deviations.
_RAISED = 1.6  # a cell among such neighbours may be part of an outbreak
_OUTBREAK = 6.0
_FEW_OUTLIERS = 3  # cells
_CELLS_AT_ONCE = 30_000
_LEAST_VARIANCE = 1e-4  # of a margin's factors


class Pattern(NamedTuple):
    """How a model expects its cases: as `base`, times a free factor for each area, period or weekday."""

    base: Floats
    by_area: bool
    by_period: bool
    by_weekday: bool  # in each area


class Baseline(NamedTuple):
    """The arrays are [area, period]."""

    means: Floats
    doubt: Floats  # a mean's squared coefficient of variation, were the cases single
    calm: Bools  # nothing unusual lies around the cell, whatever it holds itself
    outbreaks: Bools  # beyond doubt


def _row_blocks(shape: tuple[int, ...]) -> list[slice]:
    """A large table is worked through in pieces that stay in the processor's cache."""
    rows = max(_CELLS_AT_ONCE // shape[1], 1)
    return [slice(first, first + rows) for first in range(0, shape[0], rows)]


def _sum_along(values: Floats, reach: int) -> Floats:
    """Over so many periods on each side."""
    total = values.copy()
    for shift in range(1, reach + 1):
        total[:, shift:] += values[:, :-shift]
        total[:, :-shift] += values[:, shift:]
    return total


class Surroundings:
    def __init__(self, areas: AreaMap) -> None:
        points = areas.space.to_plane(areas.centres)
        count = len(points)
        nearest = spatial.cKDTree(points).query(points, range(1, min(_NEAREST + 1, count) + 1))[1]
        rows = np.repeat(np.arange(count), nearest.shape[1])
        columns = nearest.ravel()
        self._links = sparse.csr_matrix(((rows != columns) * 1.0, (rows, columns)), (count, count))

    def sums(self, values: Floats) -> Floats:
        """Around each cell, and without it."""
        sums = self._links @ values
        for rows in _row_blocks(values.shape):
            own = _sum_along(values[rows], _OWN_PERIODS) - values[rows]
            sums[rows] = own + _sum_along(sums[rows], _NEAR_PERIODS)
        return sums


def _deviate_less(cases: Floats, expected: Floats, limit: float) -> Bools:
    """By Anscombe's deviations, which stay near the normal's for small counts."""
    is_less = np.empty(cases.shape, bool)
    for rows in _row_blocks(cases.shape):
        is_less[rows] = 2 * (np.sqrt(cases[rows] + 0.375) - np.sqrt(expected[rows] + 0.375)) < limit
    return is_less


def weekday_sums(values: Floats) -> Floats:
    """[area, place in the week]"""
    sums = np.empty((len(values), 7))
    for rows, day in product(_row_blocks(values.shape), range(7)):
        sums[rows, day] = values[rows, day::7].sum(axis=1)
    return sums


def spread_of_factors(cases: Floats, expected: Floats, inflation: float) -> float:
    """The variance of cases over expected that chance does not explain, by the method of moments."""
    excess = ((cases - expected) ** 2 - inflation * expected).sum()
    return max(float(excess / max((expected**2).sum(), 1e-300)), _LEAST_VARIANCE)


def _margin_sums(values: Floats, margin: str) -> Floats:
    if margin == "weekday":
        return weekday_sums(values)
    return values.sum(axis=1 if margin == "area" else 0, keepdims=True)


def _by_cell(values: Floats, margin: str, rows: slice, periods: int) -> Floats:
    if margin == "period":
        return values
    return values[rows, np.arange(periods) % 7] if margin == "weekday" else values[rows]


def _fitted(cases: Floats, kept: Bools, pattern: Pattern, inflation: float) -> tuple[Floats, Floats]:
    """Each cell's mean and its doubt, from the other cells that are kept.

    Each factor has a gamma prior that is fitted to its fellows, since a sparse margin says little alone.
    """
    periods = cases.shape[1]
    cases = cases * kept
    means = pattern.base * (cases.sum() / max(pattern.base.sum(where=kept), 1e-300))
    doubt = np.zeros(cases.shape)
    weights = means * kept
    is_free = {"period": pattern.by_period, "area": pattern.by_area, "weekday": pattern.by_weekday}
    margins = [margin for margin, free in is_free.items() if free]
    for margin in margins:
        own = weights
        if margin == "period" and pattern.by_area:  # a period's level depends on which areas are left in it
            own = weights * (cases.sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300))[:, None]
        observed = _margin_sums(cases, margin)
        due = _margin_sums(own, margin)
        prior = inflation / spread_of_factors(observed, due, inflation)
        for rows in _row_blocks(cases.shape):
            all_cases, all_due = (_by_cell(sums, margin, rows, periods) + prior for sums in (observed, due))
            others = all_cases - cases[rows]
            means[rows] *= others / (all_due - own[rows])
            doubt[rows] += 1 / others
            weights[rows] *= all_cases / all_due
    return means, doubt


def _but_outliers(parts: Iterable[Floats]) -> float:
    total = 0.0
    largest = np.empty(0)
    for part in parts:
        ranked = np.append(largest, part)
        kept = max(len(ranked) - _FEW_OUTLIERS, 1)
        ranked.partition(kept - 1)
        total += ranked[:kept].sum()
        largest = ranked[kept:]
    return float(total)


def _pieces(values: Floats) -> list[Floats]:
    flat = values.ravel()
    return [flat[first : first + _CELLS_AT_ONCE] for first in range(0, len(flat), _CELLS_AT_ONCE)]


def but_outliers(values: Floats) -> float:
    """The sum of all but the few largest."""
    return _but_outliers(_pieces(values))


def usual_squares(cases: Floats, expected: Floats) -> float:
    return _but_outliers((some - due) ** 2 for some, due in zip(_pieces(cases), _pieces(expected)))


def rough_inflation(cases: Floats, expected: Floats) -> float:
    """Variance over mean, but for a few outliers; and at least 1."""
    return max(usual_squares(cases, expected) / max(expected.sum(), 1e-300), 1.0)


def baseline(areas: AreaMap, cases: Floats, expected: Floats, pattern: Pattern, epidemics: Bools) -> Baseline:
    """A cell is judged calm by its surroundings alone, so that the calm cells are a fair sample.

    The cells of known `epidemics` are never calm: beside their variation, nothing would look unusual.
    """
    surroundings = Surroundings(areas)
    around = surroundings.sums(cases)
    usable = pattern.base > 0
    kept = usable & ~epidemics
    means = _fitted(cases, kept, pattern, 1.0)[0] if epidemics.any() else expected
    for _ in range(2):  # an outbreak bends what is expected at first
        due = surroundings.sums(means)
        raised = _RAISED * np.sqrt(rough_inflation(cases[kept], means[kept]))
        calm = usable & ~epidemics & _deviate_less(around, due, raised)
        if cases[calm].sum() < 2:
            calm = usable
        inflation = rough_inflation(cases[calm], means[calm])
        far = _OUTBREAK * np.sqrt(inflation)
        kept = calm & _deviate_less(cases, means, far)
        means, doubt = _fitted(cases, kept, pattern, inflation)
    around += cases
    due += means
    outbreaks = usable & (epidemics | ~_deviate_less(around, due, far))
    return Baseline(means, doubt, calm, outbreaks)
