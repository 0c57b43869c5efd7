"""Strip p-values for the stored front of any Pareto scan."""

from __future__ import annotations

from ..inference.strips import Strips
from ..report.chance import WHICH_P, strips_section
from ..report.document import Report
from .job import Job, Outputs
from .stored_run import StoredRun


def task(job: Job) -> Outputs:
    run = StoredRun(job, fronts=True)
    fronts, first, second = run.null_fronts()
    strips = Strips(fronts, job["STRIPS"], job["MIN_POINTS"])
    p_strip, adjusted = strips.p_values(first, second), fronts.assess(first, second)["p_value"]

    def report() -> Report:
        sections = [
            run.table({"Adjusted p": adjusted, "Strip p": p_strip}, WHICH_P),
            strips_section(strips, fronts),
        ]
        methods = (
            f"The points of {fronts.count:,} null Pareto fronts were divided into {len(strips.fits)} strips "
            "of regularity, and a Gumbel distribution fitted by moments in each gave pointwise p-values "
            "(Moura 2006)."
        )
        finding = run.finding(adjusted, "an adjusted p-value")
        return Report("Strip inference", finding, sections, methods, ["moura"])

    # A model's branches get the adjusted value: a pointwise one would raise too many alarms.
    return run.outputs({"p_strip": p_strip}, adjusted, report)
