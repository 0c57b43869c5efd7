"""The layers of a surveillance run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import texts
from ...listing.cautions import crowded_spot
from ...monitor import Monitor
from ...names import WHOLE_MAP
from ...results import SpaceTimeResult, Table
from ...surveillance.morning import SurveillanceResult
from ...surveillance.signals import Signal
from ..requests.job import Job
from . import publishing
from .cluster_fields import cluster_columns
from .tables import rows_of

_OWN = (
    *("signal", "group", "status", "day", "first_seen", "last_case", "new_cases", "note"),
    *("merged_to", "split_from"),
)
# Those of CLUSTERS. They are listed so that a day with no signal has the same fields.
_OF_CLUSTERS = (
    *("name", "date_from", "date_to", "n_areas", "population", "observed", "expected", "rel_risk", "rr_adj"),
    *("rr_low", "rr_high", "p_value", "recurrence", "rate", "rate_low", "rate_high", "llr", "statistic"),
    *("p_gumbel", "log10_pg", "centre_id", "centre_x", "centre_y", "radius", "alpha", "per", "map_rate"),
    *("map_low", "map_high", "map_pop", "added", "round", "n_cores", "cores"),
    *("least_n", "method", "map_from", "map_to", "adjusted", "cautions", "map_cases", "years", "n_sims"),
    *("n_found", "filtered", "private", "suppress", "run", "cluster", "searched", "place", "n_others"),
    "compared",
)
_DATES = {"day", "first_seen", "last_case", "date_from", "date_to"}
_TEXTS = {
    *("group", "status", "note", "name", "centre_id", "cores", "method", "map_from", "map_to", "adjusted"),
    *("cautions", "run", "searched", "place", "compared", "scope"),
}
_WHOLE = {
    *("signal", "merged_to", "split_from", "n_areas", "added", "round", "n_cores", "n_sims", "n_found"),
    *("filtered", "private", "suppress", "cluster", "n_others"),
}
_AT_A_HOME = ("centre_id", "centre_x", "centre_y", "radius")


def described(
    job: Job, result: SpaceTimeResult, monitor: Monitor
) -> tuple[SpaceTimeResult, list[dict[str, Any]]]:
    """One group's result, safely named, and the fields of each of its signals."""
    job = job.varied(monitor, SUPPRESS=None)
    if text := crowded_spot(result.scan):
        job.doubts.note("one_spot", text)
    is_whole = result.clusters[0].place is WHOLE_MAP
    scan = result.scan if is_whole else publishing.safely_named(job, result.scan)
    rows = rows_of(cluster_columns(job, scan))
    for row in rows:
        if job.has_people:
            row.update(dict.fromkeys(_AT_A_HOME))
        if row["place"] is None and not is_whole:
            row["name"] = None  # a signal has a number of its own
    return replace(result, scan=scan), rows


def _column(name: str, values: list[Any]) -> Any:
    if name in _TEXTS:
        return texts(value or None for value in values)
    kind, blank = ("M8[D]", "1970-01-01") if name in _DATES else (int if name in _WHOLE else float, 0)
    filled = np.array([blank if value is None else value for value in values], kind)
    return np.ma.array(filled, mask=[value is None for value in values])


def _row(signal: Signal, cautions: list[str]) -> Mapping[str, Any]:
    kinds = dict.fromkeys([*(signal.fields.get("cautions") or "").split(), *cautions])
    return {
        **signal.fields,
        **{name: getattr(signal, name) for name in (*_OWN, "scope")},
        "cautions": " ".join(kinds),
    }


def signals_table(job: Job, result: SurveillanceResult) -> Table:
    cautions = job.monitor.cautions
    rows = [_row(signal, cautions if signal.day == result.days[-1] else []) for signal in result.signals]
    outlines = np.empty(len(rows), object)
    outlines[:] = [signal.outline for signal in result.signals]
    columns = {
        name: _column(name, [row.get(name) for row in rows]) for name in (*_OWN, *_OF_CLUSTERS, "scope")
    }
    return Table(columns, outlines)


def case_list(job: Job, result: SurveillanceResult) -> Table:
    position = {feature: row for row, feature in enumerate(job.layers["EVENTS"].features)}
    rows: list[int] = []
    signals: list[int] = []
    cases: list[float] = []
    new_cases: list[float] = []
    for day_scan, followed in zip(result.looks, result.followed):
        if day_scan.events is None:
            continue
        for day_cluster, signal, new in zip(day_scan.day_clusters, followed.signals, followed.new_cases):
            # A row's label begins with its feature.
            rows += [position[label.partition(" ")[0]] for label in day_scan.events.labels[day_cluster.rows]]
            signals += [signal.signal] * len(new)
            cases += day_cluster.cases.tolist()
            new_cases += new.tolist()
    columns = {
        "signal": np.array(signals, int),
        "is_new": (np.array(new_cases) > 0).astype(int),
        "cs_cases": np.array(cases, float),
        "cs_new": np.array(new_cases, float),
    }
    return Table(columns, extends="EVENTS", rows=rows)
