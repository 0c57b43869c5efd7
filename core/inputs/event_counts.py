"""A table's counts of events: corrections, running totals, and a field of counts that was not chosen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, counted, first_few
from ..periods import DAY
from . import roles
from .doubts import Doubts
from .ids import as_text

_FEWEST_RISES = 12
_FALLS = 0.08  # of a running total's changes, at most, are corrections
_BACKLOG = 4  # times the new cases of the dates that follow
_FEWEST_CELLS = 20


def without_corrections(counts: Floats, subject: str, rows: Sequence[str], doubts: Doubts) -> Floats:
    negative = np.flatnonzero(counts < 0)
    if not len(negative):
        return counts
    shown = first_few(f"{rows[at]} ({counts[at]:g})" for at in negative.tolist())
    finding = f"{subject} is negative in {counted(len(negative), 'row')}: {shown}."
    if "negative_counts" not in doubts.accepted:
        raise InputError(
            f"{finding} That may be a correction of earlier dates, or a code for 'unknown'. Take each "
            "correction from the dates that it belongs to, or go on with ACCEPT=negative_counts, which "
            "counts them as zero."
        )
    doubts.monitor.warn(f"{finding} They were counted as zero, so the cases that they correct stay in.")
    return np.maximum(counts, 0)


def _by_series(series: Ints, days: Any, counts: Floats) -> tuple[Ints, Floats, Any, Any]:
    """Each series' dates in order: a row of each, its sum, its day, and whether it follows one of its own."""
    keys = np.column_stack([series, days.astype(np.int64)])
    keys, rows, cell = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    follows = np.append(False, np.diff(keys[:, 0]) == 0)
    return rows, np.bincount(cell.ravel(), counts), days[rows], follows


def _is_new_year(days: Any) -> Any:
    # A week that begins in the last days of December is the new year's first.
    years = (days + 3 * DAY).astype("M8[Y]")
    return np.append(False, years[1:] != years[:-1])


def check_not_cumulative(series: Ints, days: Any, counts: Floats, subject: str, doubts: Doubts) -> None:
    _, totals, dates, follows = _by_series(series, days, counts)
    changes = np.diff(totals, prepend=0)[follows & ~_is_new_year(dates)]
    rises = np.count_nonzero(changes > 0)
    falls = int(np.count_nonzero(changes < 0))
    if rises >= _FEWEST_RISES and falls <= _FALLS * rises and len(np.unique(dates)) > 3:
        doubts.stop(
            "cumulative",
            f"{subject} looks cumulative: within an area it rises {rises:,} times from one date to the next, "
            f"and falls {counted(falls, 'time')}. Running totals would count each case again and again.",
            "Set COUNTS=cumulative to read their differences.",
        )


def new_cases(series: Ints, days: Any, counts: Floats, subject: str, doubts: Doubts) -> tuple[Floats, bool]:
    """Each row's share of running totals, and whether the first date holds the cases of earlier times too.

    A fall takes back the latest cases before it, so that a series adds up to its last total.
    """
    rows, totals, dates, follows = _by_series(series, days, counts)
    turns = follows & _is_new_year(dates)
    before = np.roll(totals, 1)
    if totals[turns].sum() < before[turns].sum() / 2:
        doubts.monitor.record(f"{subject} starts again from zero each year.")
        follows &= ~turns
    starts = np.flatnonzero(~follows)
    settled = np.concatenate([np.minimum.accumulate(run[::-1])[::-1] for run in np.split(totals, starts[1:])])
    new = np.where(follows, np.diff(settled, prepend=0), settled)
    doubts.monitor.record(
        f"{subject} was read as running totals, whose differences are {new.sum():,.10g} cases."
    )
    if falls := int(np.count_nonzero(follows & (totals < before))):
        doubts.monitor.warn(
            f"{subject} falls {counted(falls, 'time')} from one date to the next. Each fall was taken as a "
            "correction of the area's latest cases before it."
        )
    by_date = np.bincount(np.unique(dates, return_inverse=True)[1], new)
    usual = by_date[1:8].mean() if len(by_date) > 1 else np.inf
    cases = np.zeros(len(counts))
    cases[rows] = new
    return cases, bool(by_date[0] > _BACKLOG * usual + 5)


def check_count_field(area: Ints, days: Any, others: Mapping[str, Sequence[Any]], doubts: Doubts) -> None:
    """For rows that are each taken as one case."""
    tiers = roles.likely("cases", others)
    values = {name: set(map(as_text, others[name])) - {""} for tier in tiers for name in tier}
    fields = [
        f"'{name}'"
        for name, texts in values.items()
        if all(map(str.isdecimal, texts)) and texts - {"0", "1"} and 2 * len(texts) < len(area)
    ]
    remedy = f"Choose the field of counts as CASES{f', such as {first_few(fields)}' * bool(fields)}."
    dates = np.zeros(len(area), np.int64) if days is None else np.unique(days, return_inverse=True)[1]
    places = np.unique(area, return_inverse=True)[1]
    times = np.unique(places * (dates.max() + 1) + dates, return_counts=True)[1]
    fill = len(times) / ((places.max() + 1) * (dates.max() + 1))
    is_even = np.mean(times == np.median(times)) > 0.98
    # Single cases that filled so many cells would often share one.
    if (
        is_even
        and len(times) >= _FEWEST_CELLS
        and (fill > 0.9 or (fields and fill * len(times) > _FEWEST_CELLS))
    ):
        each = counted(int(np.median(times)), "row") + " for each of its dates" * (days is not None)
        doubts.stop(
            "count_field", f"CASES is empty, so each row is one case; but every area has {each}.", remedy
        )
    elif fields and any(roles.is_plainly("cases", name.strip("'")) for name in fields):
        doubts.note("count_field", f"CASES is empty, so each row was taken as one case. {remedy}")
