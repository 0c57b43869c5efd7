"""Lets each of a person's addresses count, and yet counts that person once in any cluster."""

from __future__ import annotations

from typing import Callable, Optional

from ..errors import counted
from ..inputs.events.patients import once_in, once_in_each_area, once_on_the_map
from ..inputs.events.rows import Events
from ..monitor import Monitor
from ..results import ScanResult

_MOST_SCANS = 8

Scan = Callable[[Events], Optional[ScanResult]]


def _once_in_clusters(events: Events, result: ScanResult | None, span: int) -> Events:
    if result is None:  # there was no map to scan
        return events
    for cluster in result.clusters:
        cases, expected = cluster.counts(result.data)
        dates = cluster.extra["date_from"], cluster.extra["date_to"]
        events = once_in(events, result.study.areas.rows[cluster.members], cases - expected, dates, span)
    return events


def _settled(events: Events, span: int, scanned: Scan) -> Events:
    if once_on_the_map(events, span) is events:
        return events
    for _ in range(_MOST_SCANS):
        fewer = _once_in_clusters(events, scanned(events), span)
        if fewer is events:
            return events
        events = fewer
    return once_on_the_map(events, span)


def counted_once(events: Events, span: int, scanned: Scan, monitor: Monitor) -> Events:
    """Returns events whose scan lists no cluster that holds a person twice.

    Where one does, its areas keep one row for each person at all times, so that its expected cases count
    people too, and the scan is made again. `span` is the days of the longest cluster.
    """
    if events.patients is None:
        return events
    kept = _settled(once_in_each_area(events, span), span, scanned)
    if repeats := len(events.row) - len(kept.row):
        monitor.record(
            f"By PATIENT_ID, {counted(repeats, 'row')} repeated a person, and did not count again."
        )
    return kept
