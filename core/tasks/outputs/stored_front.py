"""The report and the chart of any step that reads a stored front."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Callable

from ...inference.fronts import NullFronts
from ...report.document import Report, Section
from ...report.front_run import FrontRun
from ...report.stored_front import stored_front_report
from ...sharing.cautions import cautions_of
from ...sharing.summary import summarise
from ..requests.job import Job, Outputs
from ..requests.stored_fronts import front_rows, stored_front, with_columns
from .charts import first_site_chart


def front_outputs(
    job: Job,
    columns: Mapping[str, Any],
    nulls: NullFronts | None,
    title: str,
    methods: str = "",
    sources: Sequence[str] = (),
    sections: Callable[[FrontRun], list[Section]] = lambda run: [],
) -> Outputs:
    """`columns` are the fields of CLUSTERS that the step changes, and `sections` its part of the report."""
    layer = job.layers["CLUSTERS"]
    if not layer.has("objective1") and nulls and not {"REPORT", "CHART"} & set(job.wanted):
        return {"N_SITES": None}  # a model has kept only the fields that the p-values need
    rows = with_columns(front_rows(layer), columns)
    if "ALPHA" in job.values:  # the scan counted its findings at its own level
        rows = [{**row, "alpha": job["ALPHA"], "n_found": None} for row in rows]
    summary = summarise(rows)
    run = cache(lambda: stored_front(job, layer, rows, nulls))

    def report() -> Report:
        for text in cautions_of(summary):
            job.monitor.warn(text)
        return stored_front_report(title, run(), summary, sections(run()), methods, list(sources))

    return {
        "REPORT": report,
        "CHART": lambda: first_site_chart(job, run()),
        "N_SITES": len(summary.findings) + summary.withheld,
    }
