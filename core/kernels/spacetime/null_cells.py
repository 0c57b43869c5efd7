"""A block of null histories, held case by case where they are sparse and as a table where they are not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from .. import simd
from ..draws import Tables, pick
from ..jit import inline, kernel
from ..rng import STEP, mix, scaled, stream
from ..simd import LANES


class Cells(NamedTuple):
    """Counts by [row, column, lane], in multiples of `unit`. `table` is empty where they are listed.

    Row r then has entries start[r]:start[r + 1], each being one case at column × LANES + lane.
    """

    table: Ints
    start: Ints
    entries: Ints
    unit: int
    columns: Ints  # those that can hold a case


class Shuffle(NamedTuple):
    """In each stratum, every one of its `dates` takes one of its `places`. Their sum is the cell."""

    place_start: Ints
    places: Ints
    date_start: Ints
    dates: Ints


@kernel
def draw_poisson(tables: Tables, cell_of: Ints, totals: Ints, key: int, number: int) -> Ints:
    """One history's cells. Alias table g places totals[g] cases."""
    state = stream(key, number)
    cells = np.empty(totals.sum(), np.uint32)
    at = 0
    for group in range(len(totals)):
        start = tables.start[group]
        size = tables.start[group + 1] - tables.start[group]
        for _ in range(totals[group]):
            state += STEP
            cells[at] = cell_of[start + pick(tables, start, size, state)]
            at += 1
    return cells


@kernel
def draw_shuffled(shuffle: Shuffle, key: int, number: int) -> Ints:
    """One history's cells, by as much of a Fisher–Yates shuffle as there are dates."""
    state = stream(key, number)
    places = shuffle.places.copy()
    cells = shuffle.dates.copy()
    for stratum in range(len(shuffle.place_start) - 1):
        at = np.uint64(shuffle.place_start[stratum])
        stop = np.uint64(shuffle.place_start[stratum + 1])
        for date in range(shuffle.date_start[stratum], shuffle.date_start[stratum + 1]):
            state += STEP
            chosen = at + scaled(mix(state), stop - at)[0]
            cells[date] += places[chosen]
            places[chosen] = places[at]
            at += np.uint64(1)
    return cells


@kernel
def tabulate(cells: Ints, lane: int, unit: int, table: Ints) -> None:
    for cell in cells:
        table[cell, lane] += unit


@kernel
def list_by_row(cells: Ints, lengths: Ints, rows: int, columns: int) -> tuple[Ints, Ints]:
    """`cells` are those of each lane in turn."""
    start = np.zeros(rows + 2, np.int64)
    entries = np.empty(len(cells), np.uint32)
    width = np.uint32(columns)
    for cell in cells:
        start[cell // width + 2] += 1
    start = np.cumsum(start)
    at = 0
    for lane in range(len(lengths)):
        for cell in cells[at : at + lengths[lane]]:
            row = cell // width
            entries[start[row + 1]] = (cell - row * width) * LANES + lane
            start[row + 1] += 1
        at += lengths[lane]
    return start[:-1], entries


@inline
def add_row(cells: Cells, row: int, running: Ints) -> None:
    """To running[column, lane]."""
    if len(cells.table):
        first = np.int64(row) * len(running)
        for column in cells.columns:
            simd.store(
                running, column, simd.add(simd.load(running, column), simd.load(cells.table, first + column))
            )
    else:
        for at in range(np.uint64(cells.start[row]), np.uint64(cells.start[row + 1])):
            entry = cells.entries[at]
            simd.set_element(running, entry, simd.element(running, entry) + cells.unit)
