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
_SURELY_SOME = 20  # expected cases
_STEADY = 0.8  # of the periods have a case
_MOST_CELLS = 20_000_000


def _longest_run(absent: Any) -> tuple[int, int]:
    """Its first position and the one after it."""
    edges = np.flatnonzero(np.diff(absent, prepend=False, append=False)).reshape(-1, 2)
    start, stop = edges[np.diff(edges).argmax()] if len(edges) else (0, 0)
    return int(start), int(stop)


def _silent_stretches(rows: Any, cases: Any) -> dict[int, tuple[int, int]]:
    """By area, the periods in which it seems not to have reported. Both tables are [area, period].

    A table that writes its zeros shows this by absent rows. Otherwise an area must have had cases steadily,
    and none at all at one end of the study, while the other areas' cases went on.
    """
    has_rows = rows > 0
    writes_zeros = (has_rows & (cases == 0)).any() and has_rows[has_rows.any(axis=1)].mean() > 0.6
    totals = cases.sum(axis=0)
    periods = len(totals)
    found = {}
    suspects = ~has_rows.all(axis=1) if writes_zeros else cases.sum(axis=1) >= _SURELY_SOME
    for area in np.flatnonzero(suspects).tolist():
        start, stop = _longest_run(~has_rows[area])
        if stop - start < min(_SILENT_PERIODS, periods / 4):
            continue
        if not writes_zeros:
            others = totals - cases[area]
            silent = others[start:stop].sum()
            active = periods - (stop - start)
            is_steady = has_rows[area].sum() >= _STEADY * active and active >= max(8, periods / 4)
            is_missed = cases[area].sum() * silent >= _SURELY_SOME * (others.sum() - silent) > 0
            if not (is_steady and is_missed and (start == 0 or stop == periods)):
                continue
        found[area] = (start, stop)
    return found


def _check_silence(events: Events, areas: AreaMap, periods: Periods, doubts: Doubts) -> Events:
    shape = (len(areas.row_ids), len(periods))
    if shape[0] * shape[1] > _MOST_CELLS or not events.are_new or events.missing == "zero":
        return events
    cell = events.row * shape[1] + periods.of(events.days)
    rows, cases = (
        np.bincount(cell, part, shape[0] * shape[1]).reshape(shape) for part in (None, events.cases)
    )
    present = np.setdiff1d(areas.rows, events.omitted)
    silent = _silent_stretches(rows[present], cases[present])
    if not silent:
        return events
    omitted = present[list(silent)]
    spans = (
        "{} ({} to {})".format(areas.row_ids[row], *periods.dates(*stretch))
        for row, stretch in zip(omitted, silent.values())
    )
    finding = (
        f"There are no rows for a long stretch in {counted(len(silent), 'area')}, as if reporting had "
        f"started late or stopped: {first_few(spans)}."
    )
    if events.missing == "omit" and "absent_rows" not in doubts.accepted:
        doubts.monitor.warn(f"{finding} Those areas were left out.")
        lost = np.isin(events.row, omitted)
        return replace(events.without(lost), omitted=np.union1d(events.omitted, omitted))
    doubts.note(
        "absent_rows",
        f"{finding} Those times were taken to have no cases, so the other times can look like clusters. Add "
        "the rows, set MISSING=omit to leave those areas out, or set START and END to when all reported.",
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
