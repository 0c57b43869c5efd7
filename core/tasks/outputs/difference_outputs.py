"""The layers of a scan of values, survival, categories or trends."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import texts
from ...report import differences
from ...report.differences import Scope, individuals_in, kind_of, model_of
from ...report.document import Report
from ...report.spacetime import when
from ...report.suppressed import bare_report, large_enough
from ...results import Cluster, ScanResult, Table
from ..requests.job import Job, Outputs
from . import publishing
from .cluster_rows import breakdown_table, date_columns, identity_columns, window_columns, windows_table
from .scan import membership_columns, nulls_table, scan_numbers
from .tables import areas_table, dissolved


def figure_columns(result: ScanResult) -> dict[str, Any]:
    """What a cluster is like, in the model's own terms."""
    clusters = result.clusters
    terms = model_of(result).terms
    columns = {
        "finding": texts(kind_of(terms, cluster) for cluster in clusters),
        "is_high": np.array([cluster.is_high for cluster in clusters], int),
    }
    if result.study.individuals:
        columns["n_values"] = np.array(list(map(individuals_in, clusters)), int)
    columns.update({name: result.column(name) for name in ("observed", "expected", *terms.fields)})
    return columns


def verdict_columns(result: ScanResult) -> dict[str, Any]:
    names = ["llr", "statistic", "p_value", "p_gumbel", "log10_pg"]
    names += ["recurrence"] * any("recurrence" in cluster.extra for cluster in result.clusters)
    count = len(result.clusters)
    shared = {
        "alpha": np.full(count, result.simulation.alpha),
        "n_sims": np.full(count, result.nulls.replicates),
    }
    return {**{name: result.column(name) for name in names}, **shared}


def _clusters(result: ScanResult) -> Table:
    areas = result.study.areas
    clusters = result.clusters
    columns = {
        **identity_columns(result),
        "name": texts(cluster.name for cluster in clusters),
        **date_columns(result),
        "n_areas": np.array([len(cluster.ids) for cluster in clusters], int),
        **figure_columns(result),
        **verdict_columns(result),
        **window_columns(areas, [cluster.window for cluster in clusters if cluster.window]),
    }
    return dissolved(areas, [cluster.members for cluster in clusters], columns)


def _members(result: ScanResult, figures: Any) -> Table:
    study = result.study
    pairs = [
        (at, area)
        for at, cluster in enumerate(result.clusters, 1)
        for area in sorted(cluster.members, key=study.areas.rows.item)
    ]
    ranks, areas = np.array(pairs, int).reshape(-1, 2).T
    names = {
        "area_id": texts(study.areas.ids[at] for at in areas),
        "name": texts(map(study.areas.name, areas)),
    }
    own = {"count": study.cases[areas], "value": figures[areas]}
    return Table({"cluster": ranks, **names, **own, "p_value": result.column("p_value")[ranks - 1]})


def _outlines(job: Job, result: ScanResult) -> Table:
    shown = large_enough(result, job["SUPPRESS"] or 0)
    own = replace(result, clusters=[cluster for _, cluster in shown])
    figures = figure_columns(own)
    columns = {
        "cluster": np.array([at for at, _ in shown], int),
        "name": texts(
            f"Cluster {at}" if job.has_people and not cluster.has_own_name else cluster.name
            for at, cluster in shown
        ),
        **{name: figures[name] for name in ("finding", "is_high")},
        **date_columns(own),
    }
    return publishing.outlined(result.study.areas, own.clusters, columns, job.has_people)


def difference_outputs(job: Job, result: ScanResult, scope: Scope) -> Outputs:
    result = publishing.safely_named(job, result)
    study = result.study
    model = model_of(result)
    shading = differences.shading_of(result, scope.are_people)
    if reading := model.describe_reading(result.data):
        job.monitor.info(reading)
    job.about.update(shading=[shading.title, shading.overall, shading.is_reversed])

    def areas() -> Table:
        columns = {"cs_count": study.cases, "cs_value": shading.values, **membership_columns(result)}
        return areas_table(
            job, study.areas, columns | ({} if result.border is None else {"cs_border": result.border})
        )

    def in_words(cluster: Cluster) -> dict[str, str]:
        dates = {"When": when(cluster)} if cluster.span else {}
        return {"Place": cluster.name, **dates, "It has": kind_of(model.terms, cluster)}

    def report() -> Report:
        if (job["SUPPRESS"] or 0) > 1:
            return bare_report(result, job["SUPPRESS"], in_words, has_map=True)
        made = differences.difference_report(result, scope)
        return replace(made, methods=f"{made.methods} {publishing.describe_inputs(job)}".strip())

    return {
        "CLUSTERS": lambda: _clusters(result),
        "OUTLINES": lambda: _outlines(job, result),
        "AREAS": areas,
        "MEMBERS": lambda: _members(result, shading.values),
        "NULLS": lambda: nulls_table(result),
        "WINDOWS": lambda: windows_table(
            result, {name: figure_columns(result)[name] for name in ("finding", "is_high")}
        ),
        "BREAKDOWN": lambda: breakdown_table(result),
        "REPORT": report,
        **scan_numbers(result, job),
    }
