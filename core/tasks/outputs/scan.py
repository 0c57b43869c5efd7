"""The layers and numbers that every scan gives."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, Callable

import numpy as np

from ...arrays import ratio, texts
from ...inference.adjusted_risk import AdjustedRisk
from ...inference.rates import rate_in
from ...listing.cautions import crowded_spot
from ...neighbours import find_neighbours
from ...periods import YEAR_DAYS
from ...regularity import Regularity
from ...report.basis import Basis
from ...report.document import Report
from ...report.scan import Account, scan_report
from ...report.suppressed import suppressed_report
from ...results import Cluster, Nulls, ScanResult, Table
from ...study import Study
from ..requests.job import Job, Outputs
from . import publishing
from .cluster_rows import (
    breakdown_table,
    date_columns,
    identity_columns,
    no_window_columns,
    window_columns,
    windows_table,
)
from .tables import areas_table, dissolved

_REGULARITY = ("compact", "connect", "cohesion", "pieces")
_WHOLE = {"pieces", "knee", "set_size", "k", "site", "outline", "added", "round", "iso_rank", "gini"}
# The order that the space-time scan's fields were released in, for the scripts that go by position.
_DATED_ORDER = (
    *("run", "cluster", "name", "date_from", "date_to", "n_areas", "population", "observed", "expected"),
    *("rel_risk", "llr", "rate", "rate_low", "rate_high", "statistic", "p_value", "p_gumbel", "log10_pg"),
    *("recurrence", "centre_id", "centre_x", "centre_y", "radius", "alpha", "per", "map_rate", "map_low"),
    "map_high",
)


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


def _regularity_among(job: Job, study: Study, clusters: Sequence[Cluster]) -> Regularity | None:
    if not clusters or not (study.areas.has_borders or "LINKS" in job.layers):
        return None
    members = np.unique(np.concatenate([cluster.members for cluster in clusters]))
    return Regularity(study, find_neighbours(study.areas, job.neighbourhood, job.monitor, among=members))


def _place_columns(result: ScanResult, basis: Basis) -> dict[str, Any]:
    study = result.study
    count = len(result.clusters)
    per = basis.people
    own = np.array([basis.yearly(rate_in(result, each, per)) for each in result.clusters]).reshape(-1, 3).T
    people = math.nan if study.population is None else study.population.sum()
    whole = zip(
        ("per", "map_pop", "map_rate", "map_low", "map_high"),
        (per, people, *basis.yearly(rate_in(result, None, per))),
    )
    return {
        "name": texts(cluster.name for cluster in result.clusters),
        **dict(zip(("rate", "rate_low", "rate_high"), own)),
        **{name: np.full(count, float(value)) for name, value in whole},
    }


def _core_columns(result: ScanResult) -> dict[str, Any]:
    findings = set(map(id, result.findings))
    counts = np.array([max(len(cluster.cores), 1) for cluster in result.clusters], int)
    names = ("; ".join(core.place for core in cluster.cores) or None for cluster in result.clusters)
    unexamined = [id(cluster) not in findings for cluster in result.clusters]
    return {"n_cores": np.ma.array(counts, mask=unexamined), "cores": texts(names)}


def _area_cores(result: ScanResult) -> Any:
    numbers = np.zeros(len(result.study), int)
    for cluster in reversed(result.findings):
        numbers[cluster.members] = cluster.core_numbers
    return np.ma.masked_equal(numbers, 0)


def _area_steps(result: ScanResult) -> Any:
    steps = np.zeros(len(result.study), int)
    for cluster in reversed(result.clusters):
        steps[cluster.members] = [(cluster.steps or {})[area] for area in cluster.members.tolist()]
    return np.ma.masked_equal(steps, 0)


def cluster_columns(
    job: Job, result: ScanResult, regularity: Regularity | None, fields: Sequence[str]
) -> dict[str, Any]:
    clusters = result.clusters
    study = result.study
    columns = {**identity_columns(result), **count_columns(clusters)}
    names = ["statistic", "p_value", "p_gumbel", "log10_pg"]
    names += ["p_attain", "p_strip", "knee", *result.objectives] if result.is_front else []
    columns.update({name: _column(name, list(result.column(name))) for name in (*names, *fields)})
    if "CONTIGUITY" in job.values:
        measured = regularity_columns(regularity or _regularity_among(job, study, clusters), clusters)
        columns.update({name: values for name, values in measured.items() if name not in columns})
    if "MAX_RADIUS" in job.values:
        windows = [cluster.window for cluster in clusters if cluster.window]
        columns.update(window_columns(study.areas, windows) if windows else no_window_columns(len(clusters)))
    if result.is_front:
        columns.update(
            {f"objective{at}": texts([name] * len(clusters)) for at, name in enumerate(result.objectives, 1)}
        )
    columns["alpha"] = np.full(len(clusters), result.simulation.alpha)
    # After the released fields, for the scripts that go by position.
    columns.update(_place_columns(result, publishing.basis_of(job, result)))
    own = (
        ["site", "outline", "p_in_strip", "p_isoline", "iso_rank"] if result.is_front else ["added", "round"]
    )
    own += ["tested"] * any("tested" in cluster.extra for cluster in clusters)
    columns.update({name: _column(name, [c.extra.get(name, math.nan) for c in clusters]) for name in own})
    columns.update({name: result.column(name) for name in AdjustedRisk._fields})
    columns.update(_core_columns(result))
    columns.update(publishing.run_columns(job, result))
    if result.history:
        columns.update(date_columns(result))
        columns = {**{name: columns[name] for name in _DATED_ORDER if name in columns}, **columns}
    return columns


def membership_columns(result: ScanResult) -> dict[str, Any]:
    study = result.study
    ranks = np.ma.masked_all(len(study), int)
    p_values = np.full(len(study), np.nan)
    # A site's best outline keeps its areas, even where an earlier site's lesser outlines reach them.
    ranked = sorted(enumerate(result.clusters, 1), key=lambda pair: pair[1].extra.get("outline", 1) > 1)
    for rank, cluster in reversed(ranked):
        ranks[cluster.members] = rank
        p_values[cluster.members] = cluster.p_value
    return {"cs_cluster": ranks, "cs_p": p_values}


def _own_risks(study: Study) -> Any:
    """Returns each area's risk over that of the rest of the map."""
    total = study.total
    return ratio(study.cases * (total - study.expected), study.expected * (total - study.cases))


def _areas(job: Job, result: ScanResult, own: Mapping[str, Any]) -> Table:
    study = result.study
    exposure = np.zeros(len(study)) if study.population is None else study.population
    columns: dict[str, Any] = {}
    if result.history:
        exposure = exposure * (result.history.periods.days.sum() / YEAR_DAYS)
        columns["cs_cases"] = study.cases
    columns["cs_expect"] = study.expected
    columns["cs_ratio"] = ratio(study.cases, study.expected)
    columns.update(membership_columns(result))
    if result.is_front:
        columns["cs_share"] = result.share
    columns["cs_rate"] = publishing.basis_of(job, result).factor * ratio(study.cases, exposure)
    if result.border is not None:
        columns["cs_border"] = result.border
    if (membership := result.membership) is not None:
        columns["cs_prob"] = membership
    columns.update(own)
    columns["cs_core"] = _area_cores(result)
    if any(cluster.steps for cluster in result.clusters):
        columns["cs_step"] = _area_steps(result)
    if result.trend is not None:
        columns["cs_trend"] = result.trend
    columns["cs_rr"] = _own_risks(study)
    return areas_table(job, study.areas, columns)


def members_table(result: ScanResult) -> Table:
    study = result.study
    groups = [cluster.members for cluster in result.clusters]
    ranks = np.repeat(np.arange(len(groups)) + 1, [len(members) for members in groups])
    areas = np.concatenate([np.empty(0, int), *groups])
    cores = np.concatenate([np.empty(0, int), *(cluster.core_numbers for cluster in result.clusters)])
    order = np.lexsort((study.areas.rows[areas], ranks))
    counts = [cluster.counts(result.data) for cluster in result.clusters]
    cases, expected = np.concatenate([np.empty((2, 0)), *counts], axis=1)[:, order]
    ids = texts(study.areas.ids[at] for at in areas[order])
    names = texts(map(study.areas.name, areas[order]))
    return Table(
        {
            "cluster": ranks,
            "area_id": ids,
            "name": names,
            "observed": cases,
            "expected": expected,
            "excess": cases - expected,
            "core": np.ma.masked_equal(cores[order], 0),
            "p_value": result.column("p_value")[ranks - 1],
            "rel_risk": result.column("relative_risk")[ranks - 1],
        }
    )


def nulls_table(result: ScanResult) -> Table:
    rounds = [result.nulls, *result.later_nulls]
    columns = Nulls.join(rounds).columns
    rows = [len(nulls["replicate"]) for nulls in rounds]
    columns = {
        "run": texts([result.run] * sum(rows)),
        **columns,
        "replicates": np.full(sum(rows), result.nulls.replicates),
    }
    if result.later_nulls:
        columns["round"] = np.repeat(np.arange(len(rounds)) + 1, rows)
    return Table(columns)


def scan_numbers(result: ScanResult, job: Job) -> Outputs:
    best = result.clusters[0] if result.clusters else None
    if best is None:
        job.monitor.warn("No zone within the caps departs from expectation, so there is no cluster to list.")
    return {
        "LLR": best.llr if best else 0.0,
        "P_VALUE": best.p_value if best else 1.0,
        "N_SIGNIFICANT": len(result.significant),
        **({"N_SITES": len(result.findings)} if result.is_front else {}),
    }


def scan_outputs(
    job: Job,
    result: ScanResult,
    account: Account | Callable[[ScanResult], Report],
    regularity: Regularity | None = None,
    fields: Sequence[str] = (),
    by_area: Callable[[], Mapping[str, Any]] = dict,
) -> Outputs:
    """`fields` are the method's own values to add to CLUSTERS, and `by_area` makes those for AREAS.

    A method with a report of its own gives the function that makes it as its `account`.
    """
    if text := crowded_spot(result):
        job.doubts.note("one_spot", text)
    basis = publishing.basis_of(job, result)
    result = publishing.safely_named(job, result)
    groups = [cluster.members for cluster in result.clusters]
    columns = cache(partial(cluster_columns, job, result, regularity, fields))

    def report() -> Report:
        if (job["SUPPRESS"] or 0) > 1:
            return suppressed_report(
                result, publishing.summary_of(job, result, columns()), bool(job.monitor.warnings)
            )
        made = account(result) if callable(account) else scan_report(result, account, basis)
        return replace(made, methods=f"{made.methods} {publishing.describe_inputs(job)}".strip())

    return {
        "CLUSTERS": lambda: dissolved(result.study.areas, groups, columns()),
        "OUTLINES": lambda: publishing.outlines_table(
            result, publishing.summary_of(job, result, columns()), job.has_people
        ),
        "AREAS": lambda: _areas(job, result, by_area()),
        "MEMBERS": lambda: members_table(result),
        "NULLS": lambda: nulls_table(result),
        "WINDOWS": lambda: windows_table(result),
        "BREAKDOWN": lambda: breakdown_table(result),
        "REPORT": report,
        **scan_numbers(result, job),
    }
