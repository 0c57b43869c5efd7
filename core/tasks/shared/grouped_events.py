"""Reads a table of several groups' events, so that one group's bad rows do not stop the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ...errors import InputError
from ...inputs.event_rows import Events
from ...inputs.ids import as_text, loosely
from ...monitor import Monitor
from ...study import AreaMap
from ...surveillance.groups import NO_GROUP, check_count
from ...surveillance.looks import Notes
from .event_inputs import read_events
from .job import Job


def _rows_by_group(job: Job) -> dict[str, list[int]]:
    names = list(map(as_text, job.column("GROUP", "EVENTS") or ()))
    spelling = {loosely(name): name or NO_GROUP for name in sorted(set(names))}
    group_of = {name: spelling[loosely(name)] for name in set(names)}
    rows = defaultdict(list)
    for row, name in enumerate(names):
        rows[group_of[name]].append(row)
    check_count(job["GROUP"], len(rows), len(names))
    return rows


def _read(job: Job, areas: AreaMap, rows: Sequence[int] | None, monitor: Monitor) -> Events:
    """As a stratum, the group keeps its rows from looking like repeats of another's."""
    layers = {} if rows is None else {"EVENTS": job.layers["EVENTS"].take(sorted(rows))}
    return read_events(job.varied(monitor, layers, STRATA=[job["GROUP"], *(job["STRATA"] or ())]), areas)


def _problem(job: Job, areas: AreaMap, rows: Sequence[int]) -> str:
    try:
        _read(job, areas, rows, Notes())
    except InputError as error:
        return str(error)
    return ""


def _unreadable(job: Job, areas: AreaMap, groups: dict[str, list[int]]) -> dict[str, str]:
    alone = {name: _problem(job, areas, rows) for name, rows in groups.items()}
    # A small group may only be too small to show how its dates and numbers are written.
    guide = max((groups[name] for name, problem in alone.items() if not problem), key=len, default=[])
    return {
        name: problem
        for name, problem in alone.items()
        if problem and (not guide or _problem(job, areas, [*guide, *groups[name]]))
    }


def read_groups(job: Job, areas: AreaMap) -> tuple[Events, dict[str, str]]:
    """The events that can be read, with GROUP among their strata; and why each other group cannot."""
    if not job["GROUP"]:
        return read_events(job, areas), {}
    if "EVENTS" not in job.layers:
        raise InputError("GROUP is a field of EVENTS. Choose that layer, or clear GROUP.")
    if job["GROUP"] in (job["STRATA"] or ()):
        raise InputError(f"The field '{job['GROUP']}' is GROUP, and among STRATA. Take it out of STRATA.")
    groups = _rows_by_group(job)
    notes = Notes()
    try:
        events = _read(job, areas, None, notes)
    except InputError:
        unread = _unreadable(job, areas, groups)
        rows = [row for name, own in groups.items() if name not in unread for row in own]
        if not unread or not rows:
            raise
        return _read(job, areas, rows, job.monitor), unread
    notes.tell(job.monitor)
    return events, {}
