"""The outputs that the focused tests share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Floats, texts
from ...background.dispersion import overdispersion_outside
from ...inference.focused import FocusedResult
from ...report import focused
from ...report.document import Report
from ...report.methods_text import describe_data
from ...results import Table
from ...sources import Sources
from ...study import Study
from ..requests.job import Job, Outputs
from .tables import area_table


def _warn_of_dispersion(study: Study, exposure: Any, job: Job) -> None:
    if dispersion := overdispersion_outside(study, exposure > np.median(exposure), "high"):
        job.monitor.warn(
            f"Even in the less exposed half of the areas, risks differ by about {dispersion.variation:.0%}, "
            "beyond what chance explains (overdispersion). These p-values assume that they do not, so they "
            "are too small: many places chosen at random would also look significant on this map."
        )


def focused_outputs(
    job: Job,
    study: Study,
    sources: Sources | None,
    result: FocusedResult,
    title: str,
    method: str,
    exposure: Floats | None = None,
    cited: Sequence[str] = (),
    extent: str = "",
) -> Outputs:
    alpha = job["ALPHA"]
    by_distance = result.rows[0]["kind"] == "source"

    def areas() -> Table:
        columns = {} if exposure is None else {"cs_expose": exposure}
        if sources:
            columns["cs_dist"] = sources.distances[-1]
            columns["cs_source"] = texts(sources.names[at] for at in sources.distances[:-1].argmin(axis=0))
        return area_table(study, columns)

    def report() -> Report:
        sections = [focused.results_section(result, alpha)]
        sentences = [describe_data(study), method]
        if job["STUDY_RADIUS"]:
            sentences.insert(0, f"The study region was the areas within {job['STUDY_RADIUS']} of a source.")
        if sources and by_distance:
            sections += focused.distance_sections(study, sources)
            if job["MAX_DISTANCE"]:
                sentences.append(f"Areas beyond {job['MAX_DISTANCE']} counted as unexposed.")
            if len(sources.names) > 1:
                sentences.append(
                    "Single sources were judged by ranking each one's p-value among the replicates' "
                    "smallest over all sources."
                )
        finding = focused.finding(result, study, job.simulation, extent)
        return Report(title, finding, sections, " ".join(sentences), [*cited, "assuncao"])

    if min(row.get("p_adjusted", 1) for row in result.rows) <= alpha:
        _warn_of_dispersion(study, exposure if sources is None else -sources.distances[-1], job)
    job.monitor.info(focused.caution(result))
    numbers = {"P_VALUE": result.p_value, "N_SIGNIFICANT": len(result.significant_sources(alpha))}
    return {"RESULTS": result.table, "AREAS": areas, "REPORT": report, **numbers}
