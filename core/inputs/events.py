"""Events, a row for each case or for a count, matched with areas and dates."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..arrays import Bools, Floats, Geometries, Ints
from ..errors import InputError, counted, first_few, require_choice
from ..monitor import Monitor
from ..periods import DAY, MEAN_DAYS, shifted
from ..study import AreaMap
from .checks import make_map
from .dates import read_date, read_dates
from .doubts import Doubts
from .ids import as_text, locate
from .numbers import read_counts, require_present
from .roles import words
from .strata import Strata, read_strata
from .totals import grand_total, stratum_totals

UNMATCHED = ("warn", "stop")
_FEWEST_DATES = 20
_SURELY_SOME = 14  # a stretch that expects so many events is empty once in a million times


@dataclass(frozen=True)
class Events:
    """`row` is each one's area, as a row of the input. `days` is None for undated events."""

    row: Ints
    cases: Floats
    days: Any
    unit: str  # how precise the dates are
    strata: Strata
    labels: Any  # for messages
    unmatched: float = 0.0  # the cases that were in no area

    def without(self, lost: Bools, problem: str = "", monitor: Monitor | None = None) -> Events:
        if monitor and (lost & (self.cases > 0)).any():
            monitor.warn(f"{self.describe(lost, problem)} They were left out.")
        days = None if self.days is None else self.days[~lost]
        kept = {name: getattr(self, name)[~lost] for name in ("row", "cases", "labels")}
        return replace(self, days=days, strata=self.strata.take(~lost), **kept)

    def describe(self, which: Bools, problem: str) -> str:
        return (
            f"{problem} {counted(int(which.sum()), 'row')} of the events, with "
            f"{self.cases[which].sum():,.10g} of the cases: {first_few(self.labels[which])}."
        )

    def span(self, start: Any = None, end: Any = None) -> tuple[Any, Any]:
        """The first and last day: as given, or the events' own; widened to the dates' whole units."""
        first = read_date(start, "START")
        last = read_date(end, "END")
        low = first.days if first else self.days.min()
        high = shifted(last.days, last.unit, 1) - DAY if last else self.days.max()
        if self.unit == "week":
            low, high = (day - (day - self.days[0]) % (7 * DAY) for day in (low, high))
        else:
            low, high = (
                day.astype(f"M8[{'D' if self.unit == 'day' else self.unit[0].upper()}]").astype("M8[D]")
                for day in (low, high)
            )
        return low, shifted(high, self.unit, 1) - DAY

    def strays(self, start: Any = None, end: Any = None) -> str:
        """Describes a few dates far from the rest, at an end of the study that the user has left open."""
        first, last = self.span(start, end)
        days = np.sort(self.days[(self.days >= first) & (self.days <= last) & (self.cases > 0)])
        if len(days) < _FEWEST_DATES:
            return ""
        few = max(len(days) // 200, 3)
        bulk = (days[-few - 1] - days[few]) / DAY
        least_gap = max(bulk / 4, bulk * _SURELY_SOME / len(days), 4 * MEAN_DAYS[self.unit])
        for name, given, inward in (("START", start, days[: few + 1]), ("END", end, days[: -few - 2 : -1])):
            if not given and len(gaps := np.flatnonzero(np.abs(np.diff(inward)) / DAY > least_gap)):
                problem = f"Dates as far out as {inward[0]}, apart from all the others, are in"
                rows = self.describe(np.isin(self.days, inward[: gaps[-1] + 1]), problem)
                rest = inward[gaps[-1] + 1]
                return (
                    f"{rows} They stretch the study over empty time. Correct them; or set {name} to {rest} "
                    f"to leave them out, or to {inward[0]} if they are right."
                )
        return ""

    def within(self, start: Any, end: Any, monitor: Monitor, asked: tuple[Any, Any] = (None, None)) -> Events:
        """`asked` are START and END as they were given."""
        for name, given, day in zip(("START", "END"), asked, (start, end)):
            if (date := read_date(given, name)) and date.unit == "day" and date.days != day:
                monitor.warn(
                    f"The dates are by {self.unit}, so {name} was moved to {day}, to take a whole one."
                )
        outside = (self.days < start) | (self.days > end)
        if outside.all():
            raise InputError(
                f"No event lies from {start} to {end}; their dates run from {self.days.min()} to "
                f"{self.days.max()}. Correct START and END."
            )
        return self.without(outside, f"The period from {start} to {end} does not hold", monitor)


def _as_points(points: Sequence[Any]) -> Geometries:
    shapes = np.array(
        [shapely.from_wkb(point) if isinstance(point, (str, bytes)) else point for point in points], object
    )
    if (shapely.get_num_coordinates(shapes) > 1).any():
        raise InputError(
            "Each feature of EVENTS must be one point. Run 'Multipart to singleparts' or 'Centroids'."
        )
    return shapes


def map_of_points(
    points: Sequence[Any],
    crs: str | None = None,
    names: Sequence[Any] | None = None,
    *,
    accept: Collection[str] = (),
    monitor: Monitor | None = None,
) -> AreaMap:
    """Makes a map of the distinct places of events that have no areas.

    Parameters
    ----------
    points : sequence of shapely geometries or WKB
        One for each event.
    names : sequence of str, optional
        A place is named by its first event, or else by its coordinates.
    crs, accept, monitor
        As for `make_map`.

    Returns
    -------
    AreaMap
        For `make_events`.

    References
    ----------
    The manual, docs/space-time.md.
    """
    xy, owner = shapely.get_coordinates(_as_points(points), return_index=True)
    places, first = np.unique(xy, axis=0, return_index=True)
    ids = [f"{x:.12g} {y:.12g}" for x, y in places]
    labels = [
        (as_text(names[at]).strip() if names else "") or f"({x:.7g}, {y:.7g})"
        for at, (x, y) in zip(owner[first], places)
    ]
    ids = ids if len(set(ids)) == len(ids) else [f"{x!r} {y!r}" for x, y in places.tolist()]
    return make_map(shapely.points(places), ids=ids, names=labels, crs=crs, accept=accept, monitor=monitor)


def _rows_at(areas: AreaMap, points: Sequence[Any]) -> Ints:
    shapes = _as_points(points)
    event, position = shapely.STRtree(areas.geometries).query(shapes, "intersects")
    # A point on a border counts once, in the first of its areas in the map's own order.
    first = np.full(len(shapes), len(areas))
    np.minimum.at(first, event, position)
    return np.append(areas.rows, -1)[first]


def _without_totals(events: Events, strata: Mapping[str, Sequence[Any]], doubts: Doubts) -> Events:
    """Only a table of counts can have them."""
    amounts = np.column_stack([events.cases, events.cases])
    lost = np.zeros(len(amounts), bool)
    if (at := grand_total(amounts)) is not None and events.row[at] < 0:
        lost[at] = doubts.mends(
            "totals", f"Row {events.labels[at]} is the sum of all the others. It was left out."
        )
    if strata:
        days = np.zeros(len(lost)) if events.days is None else events.days.astype(np.int64)
        cell = np.unique(np.column_stack([events.row, days]), axis=0, return_inverse=True)[1].ravel()
        texts = {name: list(map(as_text, values)) for name, values in strata.items()}
        lost |= ~stratum_totals(texts, list(texts), cell, amounts, doubts)
    return events.without(lost)


def _week_starts(days: Any, week_ending: bool, subject: str, monitor: Monitor) -> Any:
    text = (
        f"{subject} is weekly, and each date was taken as its week's {'last' if week_ending else 'first'} "
        "day."
    )
    if not week_ending and re.search(r"\b(end|ending|ended|fim|fin|ende)\b", words(subject)):
        monitor.warn(f"{text} If it is the last, as its name suggests, set WEEK_ENDING.")
    else:
        monitor.info(text)
    return days - 6 * DAY * week_ending


def make_events(
    areas: AreaMap,
    dates: Sequence[Any] | None = None,
    *,
    area_ids: Sequence[Any] | None = None,
    points: Sequence[Any] | None = None,
    cases: Sequence[Any] | None = None,
    strata: Mapping[str, Sequence[Any]] | None = None,
    date_order: str = "auto",
    week_ending: bool = False,
    decimal: str = "auto",
    unmatched: str = "warn",
    features: Sequence[str] | None = None,
    field_names: Mapping[str, str] | None = None,
    accept: Collection[str] = (),
    monitor: Monitor | None = None,
) -> Events:
    """Matches events with areas and dates. Rows with no area or no date are named in a warning and left out.

    Parameters
    ----------
    areas : AreaMap
        From `make_map` or `map_of_points`.
    dates : sequence, optional
        Days, ISO weeks, months or years.
    area_ids : sequence, optional
        Each row's area.
    points : sequence of shapely geometries or WKB, optional
        In place of `area_ids`, in the map's CRS.
    cases : sequence, optional
        Each row's cases. By default, one.
    strata : mapping of sequences, optional
        Such as age and sex, by name.
    date_order : {"auto", "day", "month"}
        What comes first in a date such as 03/04/2007.
    week_ending : bool
        Whether weekly dates are their weeks' last days.
    unmatched : {"warn", "stop"}
        What to do with events in no area.
    decimal, features, field_names, accept, monitor
        As for `make_map`.

    Returns
    -------
    Events
        For `make_history`.

    References
    ----------
    The manual, docs/space-time.md.
    """
    monitor = monitor or Monitor()
    require_choice("UNMATCHED", unmatched, UNMATCHED)

    def subject(role: str) -> str:
        return f"Field '{(field_names or {}).get(role, role)}' of EVENTS"

    if area_ids is not None:
        row = locate(list(map(as_text, area_ids)), areas.row_ids, subject("area_ids"), monitor)
    elif points is not None:
        row = _rows_at(areas, points)
    else:
        raise InputError("EVENTS has no points. Choose the field that holds each event's area (EVENT_ID).")
    if not len(row):
        raise InputError("EVENTS has no rows. Check its filter and selection.")
    labels = list(features or map(str, range(len(row))))
    labels = (
        labels
        if area_ids is None
        else [f"{label} ('{as_text(id_)}')" for label, id_ in zip(labels, area_ids)]
    )
    counts = np.ones(len(row))
    if cases is not None:
        counts = require_present(
            read_counts(cases, subject("cases"), labels, decimal, monitor), subject("cases"), labels
        )
    days, unit = (
        (None, "day") if dates is None else read_dates(dates, subject("dates"), labels, date_order, monitor)
    )
    if unit == "week":
        days = _week_starts(days, week_ending, subject("dates"), monitor)
    elif week_ending:
        raise InputError(f"WEEK_ENDING is set, but the dates are by {unit}. Clear it.")
    events = Events(
        row, counts, days, unit, read_strata(strata or {}, len(row), monitor), np.array(labels, object)
    )
    events = events if cases is None else _without_totals(events, strata or {}, Doubts(accept, monitor))

    lost = events.row < 0
    if lost.all() or (lost.any() and unmatched == "stop"):
        remedy = "Correct their ids or locations, and check both layers' CRS"
        remedy += "." if lost.all() else ", or set UNMATCHED to 'warn' to go on without them."
        if area_ids is None and not areas.has_borders:
            remedy = "The areas are points, so choose the field that holds each event's area (EVENT_ID)."
        raise InputError(f"{events.describe(lost, 'No area was found for')} {remedy}")
    events = replace(
        events.without(lost, "No area was found for", monitor), unmatched=float(events.cases[lost].sum())
    )
    if events.days is None:
        return events
    if np.isnat(events.days).all():
        raise InputError(f"{subject('dates')} holds no date. Choose another field (DATE).")
    return events.without(np.isnat(events.days), "There is no date in", monitor)
