"""Joins, cuts and measures nested windows."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..arrays import Floats, Ints, runs
from ..kernels.windows.growth import Windows, running_totals


def joined(parts: Iterable[Windows]) -> Windows:
    starts, areas, measures = zip(*parts)
    start = np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))
    return Windows(start, np.concatenate(areas), np.concatenate(measures))


def selected(windows: Windows, firsts: Ints, lengths: Ints) -> Windows:
    """A row for each of these runs of entries."""
    start = np.concatenate([[0], np.cumsum(lengths)])
    kept = runs(firsts, lengths)
    return Windows(start, windows.area[kept], windows.measure[kept])


def shortened(windows: Windows, lengths: Ints) -> Windows:
    """Only each centre's first `lengths` entries."""
    return selected(windows, windows.start[:-1], lengths)


def hollowed(windows: Windows, count: int) -> Windows:
    """Without each centre's first `count` entries. They are still to be remeasured."""
    return selected(windows, windows.start[:-1] + count, np.maximum(np.diff(windows.start) - count, 0))


def remeasured(windows: Windows, measure: Floats) -> Windows:
    """The same windows, summing another measure."""
    return Windows(windows.start, windows.area, running_totals(windows, measure))
