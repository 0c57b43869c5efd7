"""clusterscan:spacetime"""

from __future__ import annotations

from ..errors import InputError
from ..inputs.events.forecast import Forecast, make_forecast
from ..study import AreaMap
from .outputs.scan import scan_outputs
from .requests.events import history_of, read_areas, read_census_for_model, read_events
from .requests.job import Job, Outputs
from .requests.windows import window_spec


def _forecast(job: Job, areas: AreaMap) -> Forecast | None:
    if not (table := job.layers.get("FORECAST")):
        return None
    roles = {"area_ids": "FORECAST_ID", "dates": "FORECAST_DATE", "expected": "FORECAST_COUNT"}
    if not ("INPUT" in job.layers and job["ID_FIELD"] and all(map(job.values.get, roles.values()))):
        raise InputError(
            "FORECAST needs the areas (INPUT) with their ID_FIELD, and its own FORECAST_ID, FORECAST_DATE "
            "and FORECAST_COUNT."
        )
    if job["POPULATION"] or "POPULATION_TABLE" in job.layers:
        job.monitor.record("FORECAST was used in place of the population.")
    names = {role: job[parameter] for role, parameter in roles.items()}
    ids, dates, expected = map(table.field, names.values())
    return make_forecast(
        areas,
        job.own_ids(ids),
        dates,
        expected,
        date_order=job["DATE_ORDER"],
        week_start=job["WEEK_START"],
        decimal=job["DECIMAL"],
        field_names=names,
        monitor=job.monitor,
    )


def task(job: Job) -> Outputs:
    areas = read_areas(job)
    forecast = _forecast(job, areas)
    census = None if forecast else read_census_for_model(job, areas)
    history = history_of(job, areas, read_events(job, areas), census, forecast=forecast)
    return scan_outputs(job, job.scan(history, window_spec(job, history.areas, job.timing)))
