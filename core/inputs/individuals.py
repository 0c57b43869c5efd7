"""Individuals, each with a value and an area."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import defaults
from ..errors import InputError, flagged, refuse
from ..model_lookup import model_named
from ..monitor import Monitor
from ..study import AreaMap, Individuals, Study
from .ids import as_text, locate
from .numbers import read_counts, read_numbers, require_present


def make_values(
    areas: AreaMap,
    area_ids: Sequence[Any],
    values: Sequence[Any],
    *,
    model: str,
    cases: Sequence[Any] | None = None,
    decimal: str = "auto",
    monitor: Monitor | None = None,
    **columns: Sequence[Any],
) -> Study:
    """Checks individuals' values, for the circular or the elliptic scan.

    Parameters
    ----------
    areas : AreaMap
        From `make_map`.
    area_ids : sequence
        Each row's area.
    values : sequence
        Each row's value.
    model : str
        The name of a model of individuals.
    cases : sequence, optional
        How many individuals each row stands for. By default, one.
    decimal, monitor
        As for `make_map`.
    **columns : sequence
        What else the model reads of each row, such as `weights`.

    Returns
    -------
    Study
        Its caps count individuals. Its clusters have the model's own figures in `extra`.

    References
    ----------
    The manual, docs/methods.md.
    """
    monitor = monitor or Monitor()
    chosen = model_named(model, "individuals")
    if unknown := sorted(columns.keys() - chosen.optional_columns.keys()):
        raise InputError(f"The {model} model takes no {', '.join(unknown)}. Leave that out.")
    # Rows are people, so messages name them by number alone.
    rows = [f"row {at}" for at in range(1, len(area_ids) + 1)]
    given = {name: [value] * len(rows) for name, value in chosen.optional_columns.items()}
    read = {}
    subjects = {}
    for name, column in {"values": values, **given, **columns}.items():
        subjects[name] = f"Field '{name}'"
        read[name] = read_numbers(column, subjects[name], rows, decimal, monitor)
        require_present(read[name], subjects[name], rows, "Fill them in, or remove those rows.")

    times = read_counts([1] * len(rows) if cases is None else cases, "Field 'cases'", rows, decimal, monitor)
    require_present(times, "Field 'cases'", rows)
    refuse(
        "Field 'cases'", "is fractional", flagged(rows, times % 1 > 0), "It repeats a row: use whole numbers."
    )
    if not 3 <= times.sum() <= defaults.LIMIT_EVENTS:
        raise InputError(
            f"There are {times.sum():,.0f} individuals; the scan takes 3 to {defaults.LIMIT_EVENTS:,}."
        )

    position = np.full(len(areas.row_ids) + 1, -1)
    position[areas.rows] = np.arange(len(areas))
    area = position[locate(list(map(as_text, area_ids)), areas.row_ids, "Field 'area_ids'", monitor)]
    refuse(
        "Field 'area_ids'", "names no area", flagged(rows, area < 0), "Correct them, or remove those rows."
    )
    present = times > 0
    chosen.check({name: column[present] for name, column in read.items()}, subjects, flagged(rows, present))

    # Sorted, so that the order of the rows changes no shuffle.
    order = np.lexsort((*read.values(), area))
    individuals = Individuals(area, read).take(np.repeat(order, times[order].astype(np.int64)))
    counts = np.bincount(individuals.area, minlength=len(areas)).astype(float)
    return Study(areas, counts, counts, None, model, individuals=individuals)
