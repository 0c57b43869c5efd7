"""What a request's layers hold, as the run itself would read them."""

from __future__ import annotations

from typing import Any

from ...inputs.events.rows import Events
from ...inputs.maps.series import is_one_area
from ...messages import joined, plural, say
from .case_table import read_case_table
from .events import read_areas, read_events
from .grouped_events import read_groups
from .job import Job
from .points import read_points


def _dates(first: Any, last: Any) -> str:
    return say("They run from {first} to {last}.", first=first, last=last)


def _of_points(job: Job) -> list[str]:
    points = read_points(job)
    count = say("The layer has {events} events with a place.", events=points.total)
    return [count, _dates(*points.period) if points.period else ""]


def _of_counts(areas: int, cases: float) -> str:
    return say("The data have {areas} areas and {cases} cases.", areas=areas, cases=round(cases, 1))


def _of_events(job: Job) -> list[str]:
    areas = read_areas(job, needs_map="GROUP" not in job.values)
    events: Events = read_groups(job, areas)[0] if "GROUP" in job.values else read_events(job, areas)
    cases = float(events.cases.sum())
    count = _of_counts(len(areas), cases)
    if "INPUT" not in job.layers:
        count = say(
            "The data have {cases} cases at {places} places.", cases=round(cases, 1), places=len(areas)
        )
    if is_one_area(areas):
        count = say("The data have {cases} cases, with no places.", cases=round(cases, 1))
    return [count, "" if events.days is None else _dates(*events.span())]


def understood(job: Job) -> str:
    """Returns a sentence or two, and the number of warnings. Raises where the run would."""
    if "ZONE" in job.values:
        table = read_case_table(job)
        sentences = [_of_counts(len(table.areas), float(table.cases.sum()))]
    elif "EVENTS" in job.layers and "EVENT_ID" not in job.values:
        sentences = _of_points(job)
    elif "EVENT_ID" in job.values:
        sentences = _of_events(job)
    else:
        sentences = [_of_counts(len(job.study), job.study.total)]
    if count := len(job.monitor.warnings):
        sentences.append(
            plural(
                "Reading them gave a warning: {first}",
                "Reading them gave {count} warnings. The first: {first}",
                count,
                first=job.monitor.warnings[0],
            )
        )
    return job.redact(joined(sentences))
