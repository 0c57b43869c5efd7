"""The layers and numbers that every scan gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import texts
from ..neighbours import find_neighbours
from ..regularity import Regularity
from ..report.scan import Account, scan_report
from ..results import Cluster, ScanResult, Table, Window
from ..study import AreaMap, Study
from .job import Job, Outputs
from .tables import area_table, dissolved

_REGULARITY = ("compact", "connect", "cohesion", "pieces")
_WHOLE = {"pieces", "knee", "set_size", "k"}


def _column(name: str, values: Sequence[Any]) -> Any:
    array = np.array(values, float)
    return np.ma.array(np.nan_to_num(array).astype(int), mask=np.isnan(array)) if name in _WHOLE else array


def count_columns(clusters: Sequence[Cluster]) -> dict[str, Any]:
    names = {name: name for name in ("population", "observed", "expected")}
    names.update(rel_risk="relative_risk", llr="llr")
    columns = {field: np.array([getattr(c, name) for c in clusters], float) for field, name in names.items()}
    return {"n_areas": np.array([len(cluster.ids) for cluster in clusters], int), **columns}


def regularity_columns(regularity: Regularity | None, clusters: Sequence[Cluster]) -> dict[str, Any]:
    measured = [regularity.measure(cluster.members) if regularity else {} for cluster in clusters]
    return {name: _column(name, [values.get(name, math.nan) for values in measured]) for name in _REGULARITY}


def _identity(result: ScanResult) -> dict[str, Any]:
    return {"run": texts([result.run] * len(result.clusters)), "cluster": np.arange(len(result.clusters)) + 1}


def _window_columns(areas: AreaMap, windows: Sequence[Window]) -> dict[str, Any]:
    centres, radii = [window.centre for window in windows], np.array([window.radius for window in windows])
    x, y = areas.space.to_layer(areas.centres[centres]).T
    columns = {"centre_id": texts(areas.ids[at] for at in centres), "centre_x": x, "centre_y": y}
    if not any(window.elliptic for window in windows):
        return {**columns, "radius": radii}
    ratios, angles = np.array([(window.ratio, window.angle) for window in windows]).T
    return {**columns, "semi_major": radii * ratios, "semi_minor": radii, "angle": np.degrees(angles)}


def _regularity_among(job: Job, study: Study, clusters: Sequence[Cluster]) -> Regularity | None:
    if not clusters or not (study.areas.has_borders or "LINKS" in job.layers):
        return None
    members = np.unique(np.concatenate([cluster.members for cluster in clusters]))
    return Regularity(study, find_neighbours(study.areas, job.neighbourhood, job.monitor, among=members))


def _clusters(job: Job, result: ScanResult, regularity: Regularity | None, fields: Sequence[str]) -> Table:
    clusters, study = result.clusters, result.study
    columns = {**_identity(result), **count_columns(clusters)}
    names = ["statistic", "p_value", "p_gumbel", "log10_pg"]
    names += ["p_attain", "p_strip", "knee", *result.objectives] if result.is_front else []
    columns.update({name: _column(name, list(result.column(name))) for name in (*names, *fields)})
    measured = regularity_columns(regularity or _regularity_among(job, study, clusters), clusters)
    columns.update({name: values for name, values in measured.items() if name not in columns})
    if "MAX_RADIUS" in job.values:
        columns.update(_window_columns(study.areas, [c.window for c in clusters if c.window]))
    if result.is_front:
        columns.update(
            {f"objective{at}": texts([name] * len(clusters)) for at, name in enumerate(result.objectives, 1)}
        )
    columns["alpha"] = np.full(len(clusters), result.simulation.alpha)
    return dissolved(study.areas, [cluster.members for cluster in clusters], columns)


def _areas(result: ScanResult) -> Table:
    ranks, p_values = np.ma.masked_all(len(result.study), int), np.full(len(result.study), np.nan)
    for rank, cluster in reversed(list(enumerate(result.clusters, 1))):
        ranks[cluster.members], p_values[cluster.members] = rank, cluster.p_value
    share = {"cs_share": result.share} if result.is_front else {}
    return area_table(result.study, {"cs_cluster": ranks, "cs_p": p_values, **share})


def _members(result: ScanResult) -> Table:
    ranks = np.repeat(np.arange(len(result.clusters)) + 1, [len(cluster.ids) for cluster in result.clusters])
    return Table(
        {"cluster": ranks, "area_id": texts(id_ for cluster in result.clusters for id_ in cluster.ids)}
    )


def _nulls(result: ScanResult) -> Table:
    rows = len(result.nulls["replicate"])
    counts = np.full(rows, result.nulls.replicates)
    return Table({"run": texts([result.run] * rows), **result.nulls.columns, "replicates": counts})


def _windows(result: ScanResult) -> Table:
    areas, windows = result.study.areas, [cluster.window for cluster in result.clusters if cluster.window]
    # A window of one area has no radius; it is drawn just large enough to exist.
    least = float(np.ptp(areas.space.to_plane(areas.centres), axis=0).max() or 1) * 1e-6
    radii = np.maximum([window.radius for window in windows], least)
    shapes = areas.space.circles(areas.centres[[window.centre for window in windows]], radii)
    for at, (window, radius) in enumerate(zip(windows, radii)):
        if window.ratio != 1:
            shapes[at] = areas.space.ellipse(
                areas.centres[window.centre], radius * window.ratio, radius, window.angle
            )
    columns = {name: result.column(name) for name in ("observed", "expected", "p_value")}
    return Table({**_identity(result), **columns, **_window_columns(areas, windows)}, shapes)


def scan_outputs(
    job: Job,
    result: ScanResult,
    account: Account,
    regularity: Regularity | None = None,
    fields: Sequence[str] = (),
) -> Outputs:
    """`fields` are the method's own values to add to CLUSTERS."""
    best = result.clusters[0] if result.clusters else None
    if best is None:
        job.monitor.warn("No zone within the caps departs from expectation, so there is no cluster to list.")
    return {
        "CLUSTERS": lambda: _clusters(job, result, regularity, fields),
        "AREAS": lambda: _areas(result),
        "MEMBERS": lambda: _members(result),
        "NULLS": lambda: _nulls(result),
        "WINDOWS": lambda: _windows(result),
        "REPORT": lambda: scan_report(result, account),
        "LLR": best.llr if best else 0.0,
        "P_VALUE": best.p_value if best else 1.0,
        "N_SIGNIFICANT": len(result.significant),
    }
