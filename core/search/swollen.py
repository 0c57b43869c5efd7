"""Keeps in reach the areas that exceed the cap on population only because they hold an outbreak.

With no denominators an area's size is its own cases, so a large outbreak would put itself out of bounds.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..history import History
from ..settings import Caps

_STRETCHES = 3
_SWOLLEN = 2  # times its share of the cases in its quietest stretch


def with_usual_sizes(history: History, caps: Caps) -> History:
    """Returns the history, with such areas at the share of the cases that they have when they are quiet."""
    cap = caps.listed_population / 100
    if history.has_denominators or history.sets or not history.total:
        return history
    shares = history.study.cases / history.total
    stretches = [each.sum(axis=1) for each in np.array_split(history.cases, _STRETCHES, axis=1) if each.size]
    quietest = np.min([(cases + shares) / (cases.sum() + 1) for cases in stretches], axis=0)
    is_swollen = (shares > cap) & (quietest <= cap) & (shares >= _SWOLLEN * quietest)
    if not is_swollen.any():
        return history
    return replace(history, size_factors=np.where(is_swollen, quietest / np.maximum(shares, cap), 1))
