"""The best cone under any model: a circle whose radius changes steadily from its first period to its last."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inline, kernel, model_inline, model_kernel
from ..likelihood import TIE
from ..scoring import Lanes, score
from ..windows.growth import Windows
from ..windows.nested import Sums
from ..windows.screened import Runs, Scratch, ScreenedCells, add_lanes, clear_lanes, examine
from ..windows.window_scan import Best

_SAME_RADIUS = 1 + 1e-8
_MOST_RUNGS = 40


class Tapers(NamedTuple):
    """`radii` are those of the windows' entries, and `lengths` the periods that a cone may last."""

    radii: Floats
    lengths: Ints


@inline
def _fill_rungs(windows: Windows, centre: int, rungs: Ints) -> int:
    """The sizes that a cone may begin or end with: each half as large again as the last, and the largest."""
    count = 0
    wanted = 1
    largest = 0
    for w in range(windows.start[centre], windows.start[centre + 1]):
        if windows.measure[w] > 0:
            largest = w - windows.start[centre] + 1
            if largest >= wanted:
                rungs[count] = largest
                count += 1
                wanted = (3 * largest + 1) // 2
    if count and rungs[count - 1] < largest:
        rungs[count] = largest
        count += 1
    return count


@inline
def _fill_sizes(radii: Floats, first: int, last: int, sizes: Ints) -> None:
    """The areas in each period of a cone that goes from the `first` so many to the `last`."""
    small = min(first, last)
    large = max(first, last)
    size = small
    steps = len(sizes) - 1
    for step in range(steps + 1):
        radius = radii[small - 1] + (radii[large - 1] - radii[small - 1]) * step / steps
        while size < large and radii[size] <= radius * _SAME_RADIUS:
            size += 1
        sizes[step if first < last else steps - step] = size


@kernel
def sizes_of(radii: Floats, first: int, last: int, length: int) -> Ints:
    """Returns the areas in each period of one cone. `radii` are its centre's."""
    sizes = np.empty(length, np.int64)
    _fill_sizes(radii, first, last, sizes)
    return sizes


@model_kernel
def best_cones(windows: Windows, rows: Ints, tapers: Tapers, rule: Any, sums: Sums) -> tuple[Floats, Ints]:
    """For these centres: the highest score with no barred cell, and that cone's two sizes and its span."""
    best = np.zeros(len(rows))
    shapes = np.zeros((len(rows), 3), np.int64)
    _, edges, columns = sums.columns.shape
    earliest = sums.spans[:, 0].min()
    # By size and period. The last column counts the barred cells.
    table = np.zeros((np.diff(windows.start).max() + 1, edges - 1 - earliest, columns + 1))
    inside = np.empty(columns + 1)
    rungs = np.empty(_MOST_RUNGS, np.int64)
    all_sizes = np.empty(edges, np.int64)
    span_lengths = sums.spans[:, 1] - sums.spans[:, 0]
    spans_of = [np.flatnonzero(span_lengths == length) for length in tapers.lengths]
    for at, row in enumerate(rows):
        origin = windows.start[row]
        for size in range(1, windows.start[row + 1] - origin + 1):
            area = windows.area[origin + size - 1]
            for period in range(table.shape[1]):
                edge = earliest + period
                for column in range(columns):
                    own = sums.columns[area, edge + 1, column] - sums.columns[area, edge, column]
                    table[size, period, column] = table[size - 1, period, column] + own
                barred = sums.barred[area, edge + 1] - sums.barred[area, edge]
                table[size, period, columns] = table[size - 1, period, columns] + barred
        count = _fill_rungs(windows, row, rungs)
        for pair in range(count * count):
            first = rungs[pair // count]
            last = rungs[pair % count]
            for which in range(len(tapers.lengths) if first != last else 0):
                sizes = all_sizes[: tapers.lengths[which]]
                _fill_sizes(tapers.radii[origin:], first, last, sizes)
                for span in spans_of[which]:
                    start = sums.spans[span, 0] - earliest
                    for column in range(columns + 1):
                        total = 0.0
                        for step in range(len(sizes)):
                            total += table[sizes[step], start + step, column]
                        inside[column] = total
                    value = 0.0 if inside[columns] else score(rule, inside[:columns], sums.whole[span])
                    if value > best[at] * (1 + TIE):
                        best[at] = value
                        shapes[at, 0] = first
                        shapes[at, 1] = last
                        shapes[at, 2] = span
    return best, shapes


@inline
def _tabulate(windows: Windows, centre: int, cells: ScreenedCells, varying: Floats, fixed: Floats) -> None:
    """Sums a centre's windows, as [size, period, ...]."""
    origin = windows.start[centre]
    for size in range(1, windows.start[centre + 1] - origin + 1):
        for period in range(varying.shape[1]):
            clear_lanes(varying[size, period])
            add_lanes(varying[size - 1, period], varying[size, period])
            for column in range(fixed.shape[2]):
                fixed[size, period, column] = fixed[size - 1, period, column]
        area = windows.area[origin + size - 1]
        for cell in range(cells.start[area], cells.start[area + 1]):
            add_lanes(cells.varying[cell], varying[size, cells.period[cell]])
            for column in range(fixed.shape[2]):
                fixed[size, cells.period[cell], column] += cells.fixed[cell, column]


@model_inline
def _examine_starts(
    rule: Any,
    sizes: Ints,
    varying: Floats,
    fixed: Floats,
    runs: Runs,
    lanes: Lanes,
    scratch: Scratch,
    best: Best,
) -> None:
    """One shape of cone, at every time."""
    length = len(sizes)
    latest = varying.shape[1] - length
    largest = max(sizes[0], sizes[length - 1])
    for start in range(latest if runs.end_today else 0, latest + 1):
        clear_lanes(lanes.varying)
        lanes.fixed[:] = 0.0
        for step in range(length):
            add_lanes(varying[sizes[step], start + step], lanes.varying)
            for column in range(len(lanes.fixed)):
                lanes.fixed[column] += fixed[sizes[step], start + step, column]
        for column in range(len(lanes.whole) if runs.by_period else 0):
            lanes.whole[column] = runs.before[start + length, column] - runs.before[start, column]
        examine(rule, lanes, runs.by_period, 1.0, largest, scratch, best)


@model_kernel
def raise_best(
    windows: Windows,
    tapers: Tapers,
    rule: Any,
    cells: ScreenedCells,
    runs: Runs,
    lanes: Lanes,
    scratch: Scratch,
    best: Best,
) -> None:
    """Raises `best`, by lane. It follows `screened.raise_best`, which has set the bars."""
    shape = (np.diff(windows.start).max() + 1, len(scratch.is_held))
    varying = np.zeros((*shape, *lanes.varying.shape), lanes.varying.dtype)
    fixed = np.zeros((*shape, len(lanes.fixed)))
    rungs = np.empty(_MOST_RUNGS, np.int64)
    all_sizes = np.empty(shape[1], np.int64)
    for centre in range(len(windows.start) - 1):
        _tabulate(windows, centre, cells, varying, fixed)
        count = _fill_rungs(windows, centre, rungs)
        for pair in range(count * count):
            first = rungs[pair // count]
            last = rungs[pair % count]
            for which in range(len(tapers.lengths) if first != last else 0):
                sizes = all_sizes[: tapers.lengths[which]]
                _fill_sizes(tapers.radii[windows.start[centre] :], first, last, sizes)
                _examine_starts(rule, sizes, varying, fixed, runs, lanes, scratch, best)
