"""Looks over a study's events as a whole, for areas and dates that were not reported as the others were."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import counted, first_few
from ..monitor import Monitor
from ..periods import Periods, mean_days
from ..study import AreaMap
from .doubts import Doubts
from .event_rows import Events
from .suspect_dates import check_gaps, check_heaps

_SILENT_PERIODS = 3
_LONG_WEEKEND = 5  # days
_SURELY_SOME = 20  # expected cases
_STEADY = 0.8  # of the periods have a case
_MOST_CELLS = 20_000_000


def _longest_run(absent: Any) -> tuple[int, int]:
    """Its first position and the one after it."""
    edges = np.flatnonzero(np.diff(absent, prepend=False, append=False)).reshape(-1, 2)
    start, stop = edges[np.diff(edges).argmax()] if len(edges) else (0, 0)
    return int(start), int(stop)


def _stopped_areas(has_rows: Any, cases: Any) -> Any:
    """Steady areas with no case at one end of the study, while the others' cases went on."""
    totals = cases.sum(axis=0)
    periods = len(totals)
    is_silent = np.zeros(len(cases), bool)
    may_be_steady = has_rows.sum(axis=1) >= _STEADY * periods / 4
    for area in np.flatnonzero(may_be_steady & (cases.sum(axis=1) >= _SURELY_SOME)):
        start, stop = _longest_run(~has_rows[area])
        others = totals - cases[area]
        silent = others[start:stop].sum()
        active = periods - (stop - start)
        is_steady = has_rows[area].sum() >= _STEADY * active and active >= max(8, periods / 4)
        is_missed = cases[area].sum() * silent >= _SURELY_SOME * (others.sum() - silent) > 0
        is_long = stop - start >= _SILENT_PERIODS
        is_silent[area] = is_long and is_steady and is_missed and (start == 0 or stop == periods)
    return is_silent


def _note_empty_periods(is_empty: Any, periods: Periods, doubts: Doubts) -> None:
    """For a table that writes its zeros. Weekends and holidays pass."""
    reported = np.flatnonzero(~is_empty)
    start, stop = reported[0] + np.array(_longest_run(is_empty[reported[0] : reported[-1]]))
    if stop - start >= (_LONG_WEEKEND if periods.unit == "day" else 1):
        first, last = periods.dates(start, stop)
        doubts.note(
            "absent_rows",
            f"No area has a row from {first} to {last}, although the table writes its zeros. That time was "
            "taken to have no cases. Check that the dates were read rightly; then add the rows, or set "
            "START and END to one side of the gap.",
        )


def _check_silence(events: Events, areas: AreaMap, periods: Periods, doubts: Doubts) -> Events:
    shape = (len(areas.row_ids), len(periods))
    if shape[0] * shape[1] > _MOST_CELLS or not events.are_new or events.missing == "zero":
        return events
    cell = events.row * shape[1] + periods.of(events.days)
    present = np.setdiff1d(areas.rows, events.omitted)
    rows, cases = (
        np.bincount(cell, part, shape[0] * shape[1]).reshape(shape)[present] for part in (None, events.cases)
    )
    has_rows = rows > 0
    is_reported = has_rows.any(axis=0)
    if (events.cases == 0).any() and has_rows[has_rows.any(axis=1)][:, is_reported].mean() > 0.6:
        _note_empty_periods(~is_reported, periods, doubts)
        has_rows |= ~is_reported
        is_silent = (~has_rows).sum(axis=1) >= min(_SILENT_PERIODS, is_reported.sum() / 4)
    else:
        is_silent = _stopped_areas(has_rows, cases)
    if not is_silent.any():
        return events

    def silence(area: int) -> str:
        first, last = periods.dates(*_longest_run(~has_rows[area]))
        gaps = np.count_nonzero(np.diff(has_rows[area].astype(int), prepend=1) < 0)
        when = f"{first} to {last}" + f", the longest of {gaps} gaps" * bool(gaps > 1)
        return f"{areas.row_ids[present[area]]} ({when if rows[area].any() else 'none at all'})"

    omitted = present[is_silent]
    finding = (
        f"There are no rows for a long stretch in {counted(len(omitted), 'area')}, as if reporting had "
        f"lapsed: {first_few(map(silence, np.flatnonzero(is_silent).tolist()))}."
    )
    if events.missing == "omit" and "absent_rows" not in doubts.accepted:
        doubts.monitor.warn(f"{finding} Those areas were left out.")
        lost = np.isin(events.row, omitted)
        return replace(events.without(lost), omitted=np.union1d(events.omitted, omitted))
    remedy = "Add the rows" + ", or set MISSING=omit to leave those areas out" * (
        len(present) > len(omitted) + 1
    )
    doubts.note(
        "absent_rows",
        f"{finding} Those times were taken to have no cases, so the other times can look like clusters. "
        f"{remedy}.",
    )
    return events


def checked(
    events: Events, areas: AreaMap, periods: Periods, monitor: Monitor, in_time: bool = True
) -> Events:
    """`events` lie within the periods. Their exact days matter only to a scan `in_time`."""
    doubts = Doubts(events.accepted, monitor)
    if events.unit == "day" and in_time:
        check_gaps(events.days, events.cases, mean_days(periods.unit), doubts)
        if periods.unit in ("day", "week"):
            check_heaps(events.days, events.cases, doubts)
    return _check_silence(events, areas, periods, doubts)
