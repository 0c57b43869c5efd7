"""Calls each hot spot new, growing, lasting or fading, by its share of the recent events."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

_LEAST_CHANGE = 1.2  # a ratio that is worth a word
_OUTLIER = 9.0  # a cell's chi-squared counts for no more, or one new hot spot would pass for noise
_FEWEST = 5  # events that the shorter stretch should hold, if nothing changed
_CLEAR = 2.0  # standard deviations


class Change(NamedTuple):
    """`change` compares its recent events over its earlier ones with the same ratio elsewhere."""

    trend: str | None  # None where there are too few events to tell
    n_recent: float
    change: float
    p_change: float


def _inflation(recent: Floats, earlier: Floats) -> float:
    """Returns how much more the cells' recent shares vary than single, independent events would make them."""
    cases = (recent + earlier)[recent + earlier > 0]
    share = recent.sum() / cases.sum()
    squares = (recent[recent + earlier > 0] - share * cases) ** 2 / (cases * share * (1 - share))
    return max(float(np.minimum(squares, _OUTLIER).mean()), 1.0)


def _two_sided(table: Floats) -> float:
    """Of [inside or outside, recent or earlier], by Fisher's exact test with the smaller tail doubled."""
    from scipy import stats  # it is slow to load

    (recent, earlier), (recent_outside, _) = table = np.rint(table)
    chance = stats.hypergeom(table.sum(), recent + recent_outside, recent + earlier)
    return min(2 * min(chance.cdf(recent), chance.sf(recent - 1)), 1.0)


def _holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def changes_of(
    spots: Sequence[Ints], recent: Floats, earlier: Floats, squares: Floats, base: Floats, alpha: float
) -> list[Change]:
    """Returns the change in each of these groups of cells. With no hot spot, events would follow `base`.

    `squares` add up the squared sizes of each cell's batches: the events of one place and date. The spots
    were chosen on all the events together, which says nothing of how those divide.
    """
    inflation = max(_inflation(recent, earlier), squares.sum() / (recent + earlier).sum())
    whole = np.array([recent.sum(), earlier.sum()])
    insides = [np.array([recent[cells].sum(), earlier[cells].sum()]) for cells in spots]
    inflations = [max(inflation, squares[cells].sum() / own.sum()) for cells, own in zip(spots, insides)]
    tables = (np.array([own, whole - own]) / each for own, each in zip(insides, inflations))
    p_values = _holm(np.array(list(map(_two_sided, tables))))
    changes = []
    for cells, inside, p_value in zip(spots, insides, p_values):
        rise, fall = inside * (whole - inside)[::-1]
        ratio = rise / fall if fall else math.inf if rise else math.nan
        due = earlier.sum() * base[cells].sum() / base.sum()
        was_hot = inside[1] > max(due + _CLEAR * math.sqrt(due * inflation), _LEAST_CHANGE * due)
        trend = "lasting" if inside.sum() * whole.min() / whole.sum() >= _FEWEST else None
        if p_value <= alpha and ratio >= _LEAST_CHANGE:
            trend = "growing" if was_hot else "new"
        elif p_value <= alpha and ratio <= 1 / _LEAST_CHANGE:
            trend = "fading"
        changes.append(Change(trend, float(inside[0]), float(ratio), float(p_value)))
    return changes
