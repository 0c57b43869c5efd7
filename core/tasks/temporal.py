"""clusterscan:temporal"""

from __future__ import annotations

from typing import Any

from .. import defaults
from ..errors import InputError
from ..inputs.maps.series import EVERYWHERE, one_area
from ..methods.temporal import temporal_scan
from ..study import AreaMap
from .outputs.temporal_outputs import temporal_outputs
from .requests.events import census_of, history_of, read_events
from .requests.job import Job, Outputs


def _population(job: Job, area: AreaMap) -> Any:
    if job["CONTROLS"]:
        return None
    if not (table := job.layers.get("POPULATION_TABLE")):
        job.monitor.record("With no POPULATION_TABLE, the population was taken to be the same at all times.")
        return [1]
    if not (job["POPULATION_COUNT"] and job["POPULATION_DATE"]):
        raise InputError("POPULATION_TABLE needs its POPULATION_COUNT and POPULATION_DATE.")
    return census_of(job, area, [EVERYWHERE] * len(table.features))


def task(job: Job) -> Outputs:
    caps = job.caps
    options = job.scan_options
    area = one_area()
    events = read_events(job, area, [EVERYWHERE] * len(job.layers["EVENTS"].features))
    unit = job["TIME_UNIT"]
    own = {}
    if job["ANALYSIS"] == "seasonal":
        # Counted by the dates' own unit first, so that a study can begin or end on any day.
        own = {
            "unit": events.unit if events.unit in defaults.TIME_UNITS else "auto",
            "analysis": "retrospective",
        }
        options["season_unit"] = unit if unit != "auto" else "month" if events.unit == "day" else events.unit
    result = temporal_scan(
        history_of(job, area, events, _population(job, area), **own),
        analysis=job["ANALYSIS"],
        direction=job["DIRECTION"],
        caps=caps,
        min_duration=job["MIN_DURATION"],
        max_duration=job["MAX_DURATION"] or 0,
        **options,
    )
    return temporal_outputs(job, result, caps)
