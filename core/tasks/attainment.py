"""Attainment inference for the stored front of any Pareto scan."""

from __future__ import annotations

from ..inference.montecarlo import warn_if_too_few
from ..report.chance import WHICH_P, cloud_section
from ..report.document import Report
from .requests.job import Job, Outputs
from .requests.stored_run import StoredRun


def task(job: Job) -> Outputs:
    run = StoredRun(job, fronts=True)
    fronts, first, second = run.null_fronts()
    columns = fronts.assess(first, second)
    warn_if_too_few(fronts.count, run.alpha, job.monitor)

    def report() -> Report:
        titles = {"Adjusted p": "p_value", "Attainment p": "p_attain", "Gumbel p": "p_gumbel"}
        sections = [
            cloud_section(fronts, first[run.order], second[run.order], run.sites[run.order], run.alpha),
            run.table({title: columns[name] for title, name in titles.items()}, WHICH_P),
        ]
        methods = run.methods(
            f"Each point of the Pareto front was compared with the attainment function of {fronts.count:,} "
            "null fronts (Duarte 2009). P-values were adjusted for the search by ranking each point's "
            f"Gumbel tail among the null fronts' own smallest tails."
        )
        finding = run.finding(columns["p_value"], "an adjusted p-value")
        return Report("Attainment inference", finding, sections, methods, ["duarte"])

    return run.outputs(columns, columns["p_value"], report)
