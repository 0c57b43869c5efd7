"""Who each row of the events is, so that a person with several rows counts once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError, counted, first_few, flagged, refuse
from ...monitor import Monitor
from ..tables.ids import as_text, loosely
from .rows import Events

_MOST_ROWS_EACH = 20  # on average
_NO_ID = re.compile(r"|-+|\?+|n/?a|null|none|unknown|missing")


def with_patients(events: Events, values: Sequence[Any], subject: str, monitor: Monitor) -> Events:
    """Returns the events with each row's person. No message quotes an id."""
    labels = events.labels.tolist()
    remedy = "With PATIENT_ID each row is one person. Clear one of PATIENT_ID and CASES."
    refuse("The count of people", "is above 1", flagged(labels, events.people > 1), remedy)
    ids, patients = np.unique([loosely(as_text(value)) for value in values], return_inverse=True)
    rows = np.bincount(patients)
    if rows[ids != ""].sum() > _MOST_ROWS_EACH * len(ids):
        raise InputError(
            f"{subject} has only {counted(len(ids), 'different value')} in {len(patients):,} rows, so it "
            "does not tell people apart. Choose the field of the patients' own numbers as PATIENT_ID."
        )
    # As one person, the rows of a stand-in such as 9999 could hide an outbreak.
    is_crowded = rows > _MOST_ROWS_EACH * np.quantile(rows, 0.9, method="lower")
    is_blank = (is_crowded | [bool(_NO_ID.fullmatch(id_)) for id_ in ids])[patients]
    if is_blank.any():
        monitor.warn(
            f"{subject} is blank, or stands for an unknown id, in {counted(int(is_blank.sum()), 'row')}. "
            "Each was taken as a different person: "
            f"{first_few(flagged(labels, is_blank))}."
        )
    patients[is_blank] = len(ids) + np.arange(is_blank.sum())
    return replace(events, patients=patients, patient_ids=[*ids.tolist(), *[""] * int(is_blank.sum())])


def _people_of(events: Events, patients: Ints) -> Ints:
    """A person's negative test does not stand in for their positive one."""
    return 2 * patients + (events.cases > 0)


def _repeats(people: Ints, days: Any, span: int, priority: Floats) -> Bools:
    """Returns the rows to drop. Of a person's rows within `span` days of a first, the highest is kept."""
    is_repeat = np.zeros(len(people), bool)
    _, person, rows = np.unique(people, return_inverse=True, return_counts=True)
    several = np.flatnonzero(rows[person] > 1)
    days = days.astype(np.int64)
    first = kept = -1
    for row in several[np.lexsort((days[several], person[several]))].tolist():
        if first < 0 or person[row] != person[first] or days[row] - days[first] >= span:
            first = kept = row
        elif priority[row] > priority[kept]:
            is_repeat[kept] = True
            kept = row
        else:
            is_repeat[row] = True
    return is_repeat


def _without(events: Events, is_repeat: Bools) -> Events:
    return events.without(is_repeat) if is_repeat.any() else events


def once_in_each_area(events: Events, span: int) -> Events:
    """Returns the events without a person's further rows in one area, within `span` days of a first."""
    if events.patients is None:
        return events
    people = _people_of(events, events.patients) * (events.row.max(initial=0) + 1) + events.row
    return _without(events, _repeats(people, events.days, span, np.zeros(len(people))))


def once_on_the_map(events: Events, span: int) -> Events:
    """Likewise, wherever the rows lie."""
    if events.patients is None:
        return events
    people = _people_of(events, events.patients)
    return _without(events, _repeats(people, events.days, span, np.zeros(len(people))))


def once_in(events: Events, areas: Ints, excess: Floats, dates: tuple[Any, Any], span: int) -> Events:
    """Likewise within these rows of the map, if anybody has several rows there between these dates.

    A person stays in the area with the most `excess` cases, where the outbreak is likeliest to be.
    """
    if events.patients is None:
        return events
    inside = np.flatnonzero(np.isin(events.row, areas))
    people = _people_of(events, events.patients)[inside]
    days = events.days[inside]
    during = people[(days >= dates[0]) & (days <= dates[1])]
    if len(np.unique(during)) == len(during):
        return events
    priority = np.zeros(areas.max() + 1)
    priority[areas] = excess
    is_repeat = np.zeros(len(events.row), bool)
    is_repeat[inside] = _repeats(people, days, span, priority[events.row[inside]])
    return _without(events, is_repeat)
