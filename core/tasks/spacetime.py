"""clusterscan:spacetime"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import ratio, texts
from ..errors import require_range
from ..history import History
from ..inference.rates import yearly_rate
from ..inputs.histories import make_history
from ..methods.spacetime import space_time_scan
from ..periods import MEAN_DAYS
from ..report.spacetime import space_time_report
from ..results import Table
from ..search.cylinders import SpaceTimeResult
from . import scan_outputs as shared
from .event_inputs import read_areas, read_census, read_events
from .job import Job, Outputs
from .tables import dissolved, on_input


def _history(job: Job) -> History:
    areas = read_areas(job)
    events, census = (
        read_events(job, areas),
        None if job["MODEL"] == "permutation" else read_census(job, areas),
    )
    names = ("START", "END", "MODEL", "TREND", "WEEKDAYS", "ANALYSIS")
    history = make_history(
        areas,
        events,
        census,
        unit=job["TIME_UNIT"],
        monitor=job.monitor,
        **{name.lower(): job[name] for name in names},
    )
    first, last = history.periods.dates()
    job.monitor.info(
        f"{history.study.total:,.0f} cases in {len(history.periods):,} periods of a {history.periods.unit}, "
        f"from {first} to {last}; {history.model} model."
    )
    return history


def _dates(result: SpaceTimeResult) -> dict[str, Any]:
    return {
        name: np.array([c.extra[name] for c in result.clusters], "M8[D]") for name in ("date_from", "date_to")
    }


def _clusters(result: SpaceTimeResult, per: float) -> Table:
    scan, history, count = result.scan, result.history, len(result.clusters)
    rates = np.array([yearly_rate(history, cluster, per) for cluster in result.clusters]).reshape(-1, 3).T
    whole = zip(
        ("alpha", "per", "map_rate", "map_low", "map_high"),
        (scan.simulation.alpha, per, *yearly_rate(history, per=per)),
    )
    figures = [
        "statistic",
        "p_value",
        "p_gumbel",
        "log10_pg",
        *["recurrence"] * (result.analysis == "prospective"),
    ]
    columns = {
        **shared.identity_columns(scan),
        "name": texts(cluster.name for cluster in result.clusters),
        **_dates(result),
        **shared.count_columns(result.clusters),
        **dict(zip(("rate", "rate_low", "rate_high"), rates)),
        **{name: scan.column(name) for name in figures},
        **shared.window_columns(history.areas, [c.window for c in result.clusters if c.window]),
        **{name: np.full(count, float(value)) for name, value in whole},
    }
    return dissolved(history.areas, [cluster.members for cluster in result.clusters], columns)


def _areas(result: SpaceTimeResult, job: Job) -> Table:
    study, years = result.history.study, result.history.periods.days.sum() / MEAN_DAYS["year"]
    people = np.zeros(len(study)) if study.population is None else study.population
    columns = {
        "cs_cases": study.cases,
        "cs_expect": study.expected,
        "cs_ratio": ratio(study.cases, study.expected),
    }
    columns.update(
        shared.membership_columns(result.scan), cs_rate=job["PER"] * ratio(study.cases, people * years)
    )
    if "INPUT" in job.layers:
        return on_input(study.areas, columns)
    places = {"area_id": texts(study.areas.ids), "name": texts(map(study.areas.name, range(len(study))))}
    return Table({**places, **columns}, study.areas.geometries, "Point")


def _windows(result: SpaceTimeResult) -> Table:
    table = shared.windows_table(result.scan)
    return replace(table, columns={**table.columns, **_dates(result)})


def task(job: Job) -> Outputs:
    require_range("PER", job["PER"], 1, 10**9)
    simulation, caps = job.simulation, job.caps
    result = space_time_scan(
        _history(job),
        analysis=job["ANALYSIS"],
        direction=job["DIRECTION"],
        caps=caps,
        min_duration=job["MIN_DURATION"],
        max_duration=job["MAX_DURATION"] or 0,
        simulation=simulation,
        max_clusters=job["MAX_CLUSTERS"],
        monitor=job.monitor,
    )
    return {
        "CLUSTERS": lambda: _clusters(result, job["PER"]),
        "AREAS": lambda: _areas(result, job),
        "MEMBERS": lambda: shared.members_table(result.scan, result.history.member_counts),
        "NULLS": lambda: shared.nulls_table(result.scan),
        "WINDOWS": lambda: _windows(result),
        "REPORT": lambda: space_time_report(result, job["PER"]),
        **shared.scan_numbers(result.scan, job),
    }
