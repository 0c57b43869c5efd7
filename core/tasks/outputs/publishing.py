"""What a scan gives for others to read: safe names and outlines, and the facts that a bulletin needs."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...arrays import texts
from ...coarse_map import coarse_outlines
from ...errors import InputError
from ...figures import number
from ...inputs.maps.geometry import read_geometries
from ...inputs.tables.fields import name_field
from ...inputs.tables.ids import as_text
from ...periods import DAY, YEAR_DAYS
from ...report.basis import Basis
from ...results import Cluster, ScanResult, Table, Zone
from ...sharing.summary import NAMES_PEOPLE, Summary, summarise
from ...sharing.wording import Wording
from ...study import AreaMap
from ..requests.job import Job
from .tables import dissolved, rows_of

_AREAS_NAMED = 2


def _area_names(job: Job, result: ScanResult) -> list[str]:
    """For each point, the name of the area of NAME_AREAS that it lies in; empty for none."""
    names = [""] * len(result.study)
    if layer := job.layers.get("NAME_AREAS"):
        field = job["NAME_AREAS_FIELD"] or name_field(layer.fields)
        if not field:
            raise InputError(
                "NAME_AREAS has no field that is plainly a name. Choose one as NAME_AREAS_FIELD."
            )
        shapes = read_geometries(layer.wkb or [], layer.features, "The geometry of NAME_AREAS", job.monitor)
        if (shapely.get_dimensions(shapes) < 2).any():
            raise InputError("NAME_AREAS must be polygons, such as districts. Choose another layer.")
        points = shapely.centroid(result.study.areas.geometries)
        for point, area in shapely.STRtree(shapes).query(points, "intersects").T:
            names[point] = " ".join(as_text(layer.field(field)[area]).split())
    return names


def safely_named(job: Job, result: ScanResult) -> ScanResult:
    """A cluster of people is named by the areas that it lies in, or else by its number."""
    if job.has_people and not job.is_private:
        job.monitor.warn("NAME_FIELD is set and the rows may be people, so the report names and maps them.")
    if not job.is_private and "NAME_AREAS" not in job.layers:
        return result
    names = _area_names(job, result)

    def named(cluster: Cluster, otherwise: str) -> Cluster:
        held = Counter(names[at] for at in cluster.members if names[at])
        places = [name for name, _ in sorted(held.items(), key=lambda pair: (-pair[1], pair[0]))]
        place = ", ".join(places[:_AREAS_NAMED])
        place += f" and {len(places) - _AREAS_NAMED:,} more" * (len(places) > _AREAS_NAMED)
        cores = tuple(named(core, f"core {at}") for at, core in enumerate(cluster.cores, 1))
        return replace(cluster, place=place or otherwise, has_own_name=True, cores=cores)

    clusters = [
        named(each, f"Cluster {each.extra.get('site', at)}") for at, each in enumerate(result.clusters, 1)
    ]
    return replace(result, clusters=clusters)


def period_of(job: Job, result: ScanResult) -> list[str | None]:
    if result.history:
        return list(map(str, result.history.periods.dates()))
    return [job.provenance.get("cs_from"), job.provenance.get("cs_to")]


def basis_of(job: Job, result: ScanResult) -> Basis:
    first, last = period_of(job, result)
    years = job.values.get("YEARS")
    if years and first and last:
        counted = float((np.datetime64(last) - np.datetime64(first) + DAY) / DAY / YEAR_DAYS)
        if abs(years / counted - 1) > 0.05:
            job.monitor.warn(
                f"YEARS is {years:g}, but the cases were counted from {first} to {last}, which is "
                f"{number(counted)} years. Correct it, or the rates are wrong."
            )
    return Basis(job["PER"], years, f"from {first} to {last}" * bool(first and last))


def describe_inputs(job: Job) -> str:
    """For the methods paragraph."""
    facts = job.provenance
    sentences = []
    if "cs_from" in facts and "cs_to" in facts:
        sentences.append(f"The cases are those from {facts['cs_from']} to {facts['cs_to']}.")
    if "cs_strata" in facts:
        sentences.append(f"The expected cases were adjusted for {facts['cs_strata']}.")
    if "cs_filter" in facts:
        sentences.append(f"Only part of the data was used: {facts['cs_filter']}.")
    return " ".join(sentences)


def _least_count(result: ScanResult, cluster: Cluster) -> float:
    """Of those that its relative risk rests on."""
    contrast = result.data.probability_model.contrast(
        result.data, Zone(cluster.members, {}, span=cluster.span)
    )
    compared = sum(part.total for part in cluster.parts if part.is_counted)
    counts = contrast.observed if contrast else np.array([cluster.observed, compared - cluster.observed])
    return float(min(counts[counts > 1e-6], default=math.nan))


def run_columns(job: Job, result: ScanResult) -> dict[str, Any]:
    count = len(result.clusters)
    first, last = period_of(job, result)
    strata = ", ".join(result.history.adjusted_for) if result.history else job.provenance.get("cs_strata")
    words = {
        "method": job.method,
        "map_from": first,
        "map_to": last,
        "adjusted": strata,
        "cautions": " ".join(job.monitor.cautions),
    }
    if result.data.probability_model.has_forecast:
        words["compared"] = "forecast"
    numbers = {
        "map_cases": float(result.study.total),
        "years": float(job.values.get("YEARS") or math.nan),
        "n_sims": result.nulls.replicates,
        "n_found": len(result.findings) + result.unlisted,
        "filtered": int("cs_filter" in job.provenance),
        "private": job.has_people * (1 if job.is_private or "NAME_AREAS" in job.layers else NAMES_PEOPLE),
        "suppress": job["SUPPRESS"] or 0,
    }
    return {
        "least_n": np.array([_least_count(result, cluster) for cluster in result.clusters], float),
        **{name: texts([text or None] * count) for name, text in words.items()},
        **{name: np.full(count, value) for name, value in numbers.items()},
    }


def summary_of(job: Job, result: ScanResult, columns: dict[str, Any]) -> Summary:
    """`columns` are those of CLUSTERS."""
    return summarise(rows_of(columns), job["SUPPRESS"] or 0, result.study.total)


def outlines_table(result: ScanResult, summary: Summary, has_people: bool) -> Table:
    findings = summary.findings
    areas = result.study.areas
    clusters = [result.clusters[finding.row] for finding in findings]
    names = {"observed": "cases", "rr_adj": "risk", "rr_low": "low", "rr_high": "high", "p_value": "p_value"}
    columns = {
        "cluster": np.array([finding.number for finding in findings], int),
        "name": texts(map(Wording(summary).name, findings)),
        "is_high": np.array([finding.is_high for finding in findings], int),
        **{
            field: np.array([getattr(each, name) for each in findings], float)
            for field, name in names.items()
        },
    }
    columns["rr_adj"][np.isnan(columns["rr_low"])] = np.nan
    if result.history:
        columns.update(
            {
                name: np.array([each.extra[name] for each in clusters], "M8[D]")
                for name in ("date_from", "date_to")
            }
        )
    return outlined(areas, clusters, columns, has_people)


def outlined(areas: AreaMap, clusters: list[Cluster], columns: dict[str, Any], has_people: bool) -> Table:
    groups = [cluster.members for cluster in clusters]
    if areas.has_borders and not has_people:
        return dissolved(areas, groups, columns)
    return Table(columns, coarse_outlines(areas, groups), "MultiPolygon")
