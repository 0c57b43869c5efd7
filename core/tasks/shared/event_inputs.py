"""The events, their areas and their population, as a request describes them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs import roles
from ...inputs.census import Census, fixed_census, make_census
from ...inputs.dates import dates_in_names, read_date
from ...inputs.events import Events, make_events, map_of_points
from ...periods import shifted
from ...study import AreaMap
from .job import Job, Layer


def _options(job: Job, **fields: str) -> dict[str, Any]:
    return {**job.reading, "field_names": {role: job[name] for role, name in fields.items() if job[name]}}


def _strata(job: Job, layer: Layer) -> dict[str, list[Any]]:
    remedy = "The events and the population table need the same stratum fields."
    return {name: layer.field(name, remedy) for name in job["STRATA"] or ()}


def read_areas(job: Job) -> AreaMap:
    if "INPUT" in job.layers:
        return job.areas
    events = job.layers.get("EVENTS")
    if events is None or events.wkb is None:
        raise InputError("Choose a layer of areas (INPUT). Only events that are points can do without one.")
    field = job["EVENT_ID"] or roles.obvious("name", events.fields)
    names = events.field(field) if field else None
    return map_of_points(events.wkb, events.crs, names, accept=job.doubts.accepted, monitor=job.monitor)


def _from_fields(job: Job, areas: AreaMap) -> Events:
    """Of a layer with a field of cases for each period."""
    layer = job.layers["INPUT"]
    names = job["PERIOD_FIELDS"]
    unit = job["TIME_UNIT"]
    if dates := dates_in_names(names):
        days, unit = dates
    elif (first := read_date(job["START"], "START")) and unit != "auto":
        days = shifted(first.days, unit, np.arange(len(names)))
    else:
        raise InputError(
            "The names in PERIOD_FIELDS do not give their dates. Set START and TIME_UNIT, to take the "
            "fields as periods in the order chosen."
        )
    job.monitor.info(
        f"'{names[0]}' is the {unit} from {days[0]}, and '{names[-1]}' the {unit} from {days[-1]}."
    )
    if len(gaps := np.setdiff1d(shifted(np.sort(days)[:-1], unit, 1), days)):
        raise InputError(
            f"PERIOD_FIELDS has no field for the {unit} from {gaps[0]}. Choose a field for every period."
        )
    events = make_events(
        areas,
        area_ids=areas.row_ids * len(names),
        cases=[value for name in names for value in layer.field(name)],
        features=[name for name in names for _ in areas.row_ids],
        **{**job.reading, "field_names": {"cases": "PERIOD_FIELDS"}},
    )
    return replace(events, days=np.repeat(days, len(areas.row_ids)), unit=unit)


def read_events(job: Job, areas: AreaMap) -> Events:
    layer = job.layers.get("EVENTS")
    if bool(job.values.get("PERIOD_FIELDS")) == (layer is not None):
        raise InputError("Give either EVENTS, or the areas' fields of cases for each period (PERIOD_FIELDS).")
    if layer is None:
        return _from_fields(job, areas)
    by_id = bool(job["EVENT_ID"]) and "INPUT" in job.layers
    if by_id and not job["ID_FIELD"]:
        raise InputError("EVENT_ID is set, so choose the areas' field that it matches (ID_FIELD).")
    if not by_id and layer.wkb and (layer.crs is None) != (areas.space.crs is None):
        job.monitor.warn(
            "Only one of the two layers has a CRS, so their coordinates were taken to be in the same one."
        )
    return make_events(
        areas,
        job.column("DATE", "EVENTS"),
        area_ids=job.column("EVENT_ID", "EVENTS") if by_id else None,
        points=layer.wkb,
        cases=job.counts("CASES", "EVENTS", "EVENT_ID"),
        strata=_strata(job, layer),
        date_order=job["DATE_ORDER"],
        week_ending=job["WEEK_ENDING"],
        unmatched=job["UNMATCHED"],
        features=layer.features,
        **_options(job, dates="DATE", area_ids="EVENT_ID", cases="CASES"),
    )


def read_census(job: Job, areas: AreaMap) -> Census | None:
    table = job.layers.get("POPULATION_TABLE")
    if table is None:
        people = job.counts("POPULATION") if "INPUT" in job.layers else None
        return (
            None
            if people is None
            else fixed_census(areas, people, missing=job.values.get("MISSING", "stop"), **job.reading)
        )
    if not ("INPUT" in job.layers and job["ID_FIELD"] and job["POPULATION_ID"] and job["POPULATION_COUNT"]):
        raise InputError(
            "POPULATION_TABLE needs the areas (INPUT) with their ID_FIELD, and its own POPULATION_ID and "
            "POPULATION_COUNT."
        )
    if job["POPULATION"]:
        job.monitor.info("POPULATION_TABLE is used in place of POPULATION.")
    used = {job[name] for name in ("POPULATION_ID", "POPULATION_COUNT", "POPULATION_DATE")}
    return make_census(
        areas,
        table.field(job["POPULATION_ID"]),
        table.field(job["POPULATION_COUNT"]),
        job.column("POPULATION_DATE", "POPULATION_TABLE"),
        strata=_strata(job, table),
        other_fields={name: values for name, values in table.fields.items() if name not in used},
        date_order=job["DATE_ORDER"],
        **_options(job, area_ids="POPULATION_ID", counts="POPULATION_COUNT", dates="POPULATION_DATE"),
    )
