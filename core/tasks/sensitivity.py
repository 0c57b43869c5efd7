"""clusterscan:sensitivity"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import texts
from ..inputs.tables.numbers import read_list
from ..methods.sensitivity import Sensitivity, sensitivity
from ..report.document import Report
from ..report.sensitivity import sensitivity_report
from ..results import Table
from .outputs import publishing
from .outputs.scan import scan_outputs
from .requests.connected import graph_of
from .requests.job import Job, Outputs


def _results(found: Sensitivity) -> Table:
    analyses = found.analyses
    return Table(
        {
            "analysis": np.arange(len(analyses)) + 1,
            "method": texts(each.method for each in analyses),
            "cap": np.array([each.cap for each in analyses], float),
            "background": texts(each.background for each in analyses),
            "adjusted": np.array([each.is_adjusted for each in analyses], int),
            "n_found": np.array([len(each.clusters) for each in analyses], int),
            "p_value": np.array([each.p_value for each in analyses], float),
            "quote": (np.arange(len(analyses)) == 0).astype(int),
        }
    )


def task(job: Job) -> Outputs:
    study = job.study
    job.check_publishing()
    found = sensitivity(
        study,
        methods=job["METHODS"],
        caps=read_list(job["CAPS"] or "", "CAPS"),
        graph=graph_of(job) if study.areas.has_borders or "LINKS" in job.layers else None,
        direction=job["DIRECTION"],
        simulation=job.simulation,
        monitor=job.monitor,
    )
    primary = found.primary
    count = len(found.analyses)
    job.about["analyses"] = count
    outputs = scan_outputs(job, primary, lambda: {"cs_agree": found.by_area})

    def clusters() -> Table:
        table = outputs["CLUSTERS"]()
        # No analysis but the first looks at the same region, so a place within it has nothing to agree with.
        agreement = np.ma.masked_all(len(primary.with_places.clusters), int)
        agreement[: len(primary.clusters)] = [found.agree(cluster).sum() for cluster in primary.clusters]
        return replace(
            table,
            columns={**table.columns, "agreement": agreement, "n_analyses": np.full(len(agreement), count)},
        )

    def report() -> Report:
        every = replace(primary, clusters=[*primary.significant, *found.elsewhere], places=())
        return sensitivity_report(
            found, publishing.safely_named(job, every, publishing.naming_areas(job)).clusters
        )

    numbers = {name: outputs[name] for name in ("P_VALUE", "N_SIGNIFICANT")}
    return {
        "CLUSTERS": clusters,
        "AREAS": outputs["AREAS"],
        "RESULTS": lambda: _results(found),
        "REPORT": report,
        **numbers,
    }
