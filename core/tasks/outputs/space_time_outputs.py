"""The layers and the report of a space-time scan of cases."""

from __future__ import annotations

from dataclasses import replace

from ...report.spacetime import space_time_report
from ...results import SpaceTimeResult
from ..requests.job import Job, Outputs
from .scan import scan_outputs


def space_time_outputs(job: Job, result: SpaceTimeResult) -> Outputs:
    fields = ["recurrence"] if result.analysis == "prospective" else []
    is_stale = "stale" in job.monitor.cautions
    return scan_outputs(
        job,
        result.scan,
        lambda named: space_time_report(
            replace(result, scan=named, history=named.history or result.history), job["PER"], is_stale
        ),
        fields=fields,
    )
