"""The tables of a scan in time alone."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import texts
from ...periods import DAY
from ...report.differences import model_of
from ...report.document import Report
from ...report.suppressed import bare_report
from ...report.temporal import ends_of, kind_in_time, temporal_report
from ...results import Cluster, Table, TemporalResult
from ...settings import Caps
from ..requests.job import Job, Outputs
from .cluster_rows import breakdown_table, identity_columns
from .difference_outputs import figure_columns, verdict_columns
from .scan import membership_columns, nulls_table, scan_numbers


def _ends(result: TemporalResult, firsts: Any, lasts: Any) -> dict[str, Any]:
    ends = [np.array(days, "M8[D]") for days in (firsts, lasts)]
    if result.analysis != "seasonal":
        return dict(zip(("date_from", "date_to"), ends))
    return {name: texts(str(day)[5:] for day in days) for name, days in zip(("day_from", "day_to"), ends)}


def _clusters(result: TemporalResult) -> Table:
    scan = result.scan
    if scan.study.probability_model.counts_cases:
        names = {"observed": "observed", "expected": "expected", "rel_risk": "relative_risk"}
        figures = {field: scan.column(name) for field, name in names.items()}
    else:
        figures = figure_columns(scan)
    ends = _ends(result, *([each.extra[name] for each in scan.clusters] for name in ("date_from", "date_to")))
    lengths = np.array([len(each.members) for each in scan.clusters], int)
    return Table({**identity_columns(scan), **ends, "n_periods": lengths, **figures, **verdict_columns(scan)})


def _periods(result: TemporalResult) -> Table:
    study = result.scan.study
    edges = result.periods.edges
    figures = {"observed": study.cases, "expected": study.expected}
    if not study.probability_model.counts_cases:
        shading = model_of(result.scan).shading(study, next(iter(result.clusters), None))
        figures = {"count": study.cases, "value": shading.values}
    return Table({**_ends(result, edges[:-1], edges[1:] - DAY), **figures, **membership_columns(result.scan)})


def temporal_outputs(job: Job, result: TemporalResult, caps: Caps) -> Outputs:
    job.about.update(has_people=False)

    def in_words(cluster: Cluster) -> dict[str, str]:
        first, last = ends_of(result, cluster)
        return {"From": first, "To": last, "It has": kind_in_time(result, cluster)}

    def report() -> Report:
        if (job["SUPPRESS"] or 0) > 1:
            return bare_report(result.scan, job["SUPPRESS"], in_words, has_map=False)
        return temporal_report(result, caps, "stale" in job.monitor.cautions)

    return {
        "CLUSTERS": lambda: _clusters(result),
        "PERIODS": lambda: _periods(result),
        "NULLS": lambda: nulls_table(result.scan),
        "BREAKDOWN": lambda: breakdown_table(result.scan),
        "REPORT": report,
        **scan_numbers(result.scan, job),
    }
