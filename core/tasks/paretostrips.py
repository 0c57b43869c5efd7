"""Strip p-values for the stored front of any Pareto scan."""

from __future__ import annotations

import numpy as np

from ..errors import counted
from ..inference.montecarlo import warn_if_too_few
from ..inference.strips import Strips
from ..report.chance import WHICH_P, isolines_section, strips_section
from ..report.cluster_tables import STRIP_TITLES
from ..report.document import Report
from .requests.job import Job, Outputs
from .requests.stored_run import StoredRun


def task(job: Job) -> Outputs:
    run = StoredRun(job, fronts=True)
    fronts, first, second = run.null_fronts()
    strips = Strips(fronts, job["STRIPS"], job["MIN_POINTS"])
    sites = run.sites
    columns = strips.assess(first, second)
    adjusted = fronts.assess(first, second)["p_value"]
    for site in np.unique(sites):
        ranks = columns["iso_rank"][sites == site]
        columns["iso_rank"][sites == site] = np.argsort(np.argsort(ranks)) + 1
    warn_if_too_few(fronts.count, run.alpha, job.monitor)

    def report() -> Report:
        sections = [
            run.table(
                {"Adjusted p": adjusted, **{title: columns[name] for name, title in STRIP_TITLES.items()}},
                WHICH_P,
            ),
            isolines_section(strips, fronts, first, second, sites, columns["iso_rank"]),
            strips_section(strips, fronts),
        ]
        methods = run.methods(
            f"The points of {fronts.count:,} null Pareto fronts were divided into "
            f"{counted(len(strips.fits), 'strip')} of regularity (Moura 2006). Pointwise p-values came from "
            "the share of a strip's points at least as strong, from a Gumbel distribution fitted to them "
            "by moments, and from the isolines that join those fits. The adjusted p-value ranks each point "
            f"among the null fronts' best."
        )
        finding = run.finding(adjusted, "an adjusted p-value")
        return Report("Strip inference", finding, sections, methods, ["moura"])

    # A model's branches get the adjusted value: a pointwise one would raise too many alarms.
    return run.outputs(columns, adjusted, report)
