"""The best of each centre's nested windows, over any spans of time and under any model."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import model_kernel
from ..likelihood import TIE
from ..scoring import score
from .growth import Windows


class Sums(NamedTuple):
    """One data set. In the first two, entry t sums the periods before t that any span holds."""

    columns: Floats  # [area, t, column]
    barred: Ints  # [area, t]
    spans: Ints  # [span, start or stop]
    whole: Floats  # [span, column]: all that a window over the span is compared with


@model_kernel
def best_windows(windows: Windows, rows: Ints, rule: Any, sums: Sums) -> tuple[Floats, Ints, Ints]:
    """For these centres, the highest score with no barred cell, and that window's size and span.

    Among ties the smaller window wins, and then the earlier of `spans`.
    """
    best = np.zeros(len(rows))
    best_size = np.zeros(len(rows), np.int64)
    best_span = np.zeros(len(rows), np.int64)
    _, edges, columns = sums.columns.shape
    running = np.empty((edges, columns))
    barred = np.empty(edges, np.int64)
    inside = np.empty(columns)
    earliest = sums.spans[:, 0].min()
    for at, row in enumerate(rows):
        running[earliest:] = 0.0
        barred[:] = 0
        for w in range(windows.start[row], windows.start[row + 1]):
            area = windows.area[w]
            for edge in range(max(earliest, 1), edges):
                barred[edge] += sums.barred[area, edge]
                for column in range(columns):
                    running[edge, column] += sums.columns[area, edge, column]
            if windows.measure[w] <= 0:
                continue
            for span in range(len(sums.spans)):
                start = sums.spans[span, 0]
                stop = sums.spans[span, 1]
                if barred[stop] > barred[start]:
                    continue
                for column in range(columns):
                    inside[column] = running[stop, column] - running[start, column]
                value = score(rule, inside, sums.whole[span])
                if value > best[at] * (1 + TIE):
                    best[at] = value
                    best_size[at] = w - windows.start[row] + 1
                    best_span[at] = span
    return best, best_size, best_span
