"""clusterscan:trends"""

from __future__ import annotations

from ..errors import InputError
from ..methods.trends import trend_scan
from ..report.differences import Scope
from .outputs.difference_outputs import difference_outputs
from .requests.events import history_of, read_areas, read_census, read_events
from .requests.job import Job, Outputs
from .requests.windows import read_shapes


def task(job: Job) -> Outputs:
    caps = job.caps
    options = job.scan_options
    areas = read_areas(job)
    events = read_events(job, areas)
    if (census := read_census(job, areas)) is None:
        raise InputError(
            "A trend in risk needs the people at risk. Choose POPULATION, or better POPULATION_TABLE."
        )
    if len(census.days) == 1:
        job.monitor.warn(
            "The population is the same at all times, so a place that grew faster than the rest will look "
            "like one whose risk rose. Give its population at several dates as POPULATION_TABLE."
        )
    history = history_of(job, areas, events, census)
    shapes = read_shapes(job, history.areas)
    result = trend_scan(history, direction=job["DIRECTION"], caps=caps, shapes=shapes, **options)
    return difference_outputs(job, result, Scope(job["DIRECTION"], caps, shapes, are_people=False))
