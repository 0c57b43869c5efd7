"""The sources that the focused tests read, and the outputs that they share."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, texts
from ..figures import number
from ..inference.focused import JOINT, FocusedResult
from ..inputs.ids import read_labels
from ..report import comparisons, maps
from ..report.document import Report, Section
from ..report.sentences import describe_data
from ..results import Table
from ..sources import Sources, locate_sources
from ..study import Study
from .job import Job, Outputs
from .tables import area_table

_CAUTION = "These p-values hold only if the sources were chosen before anyone looked at where the cases are."
_TITLES = {
    "source": "Source",
    "k": "k",
    "statistic": "Statistic",
    "n_areas": "Areas",
    "observed": "Cases",
    "expected": "Expected",
    "z": "z",
    "p_value": "p",
    "p_normal": "Normal p",
    "p_exact": "Exact p",
}


def read_sources(job: Job) -> Sources:
    layer, names = job.layers["SOURCES"], job.column("SOURCE_NAME", "SOURCES")
    if (layer.crs is None) != (job.layers["INPUT"].crs is None):
        job.monitor.warn(
            "Only one of the two layers has a CRS, so their coordinates were taken to be in the same one. "
            "If they are not, set it with 'Assign projection'."
        )
    labels = [f"source {feature}" for feature in layer.features]
    if names is not None:
        labels = read_labels(names, f"Field '{job['SOURCE_NAME']}' of SOURCES", layer.features)
    return locate_sources(job.study, layer.wkb or [], labels, job["MAX_DISTANCE"], job.monitor)


def _distance_sections(study: Study, sources: Sources) -> list[Section]:
    near, distances, unit = sources.rings(-1)[0], sources.distances[-1], study.areas.space.unit
    if unit == "metre":
        distances, unit = distances / 1000, "km"
    label = f"Distance to the nearest source ({unit})"
    chart = comparisons.ratio_by_distance(distances[near], study.cases[near], study.expected[near], label)
    return [
        Section(
            "Risk by distance",
            "Bands of distance, with 95% intervals. A source's effect falls towards 1.",
            chart,
        ),
        Section("Map", "The sources are black.", maps.source_map(study, sources.geometries)),
    ]


def focused_outputs(
    job: Job,
    sources: Sources | None,
    result: FocusedResult,
    title: str,
    method: str,
    exposure: Floats | None = None,
) -> Outputs:
    study, alpha = job.study, job["ALPHA"]
    named = result.significant_sources(alpha)

    def areas() -> Table:
        columns = {} if exposure is None else {"cs_expose": exposure}
        if sources:
            columns["cs_dist"] = sources.distances[-1]
            columns["cs_source"] = texts(sources.names[at] for at in sources.distances[:-1].argmin(axis=0))
        return area_table(study, columns)

    def report() -> Report:
        where = "near the sources taken together" if sources else "where exposure is higher"
        finding = (
            f"Risk is {'' if result.p_value <= alpha else 'not '}significantly raised {where} (p = "
            f"{number(result.p_value)})"
        )
        if sources and len(sources.names) > 1:
            finding += f"; one by one, allowing for their number, {', '.join(named) or 'none'} "
            finding += "stand out" if len(named) > 1 else "stands out"
        columns = result.table().columns
        shown = {
            title: columns[name]
            for name, title in _TITLES.items()
            if name in columns and np.ma.count(columns[name])
        }
        note = (
            f"{_CAUTION} '{JOINT}' tests all sources at once. A single source's p makes no allowance for "
            "the others; Bonferroni's does. Fisher's combination is valid only for well separated sources."
        )
        sections = [
            Section(
                "Results",
                note,
                table=shown,
                stressed=list((columns["kind"] == "joint") & (columns["p_value"] <= alpha)),
            )
        ]
        sections += _distance_sections(study, sources) if sources else []
        limit = (
            f" Areas beyond {job['MAX_DISTANCE']} counted as unexposed."
            if sources and job["MAX_DISTANCE"]
            else ""
        )
        return Report(title, finding + ".", sections, f"{describe_data(study)} {method}{limit}", ["assuncao"])

    job.monitor.info(_CAUTION)
    numbers = {"P_VALUE": result.p_value, "N_SIGNIFICANT": len(named)}
    return {"RESULTS": result.table, "AREAS": areas, "REPORT": report, **numbers}
