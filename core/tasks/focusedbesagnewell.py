"""clusterscan:focusedbesagnewell"""

from __future__ import annotations

from ..inputs.numbers import read_list
from ..methods.focusedbesagnewell import focused_besag_newell
from .focused_outputs import focused_outputs, read_sources
from .job import Job, Outputs


def task(job: Job) -> Outputs:
    sources = read_sources(job)
    result = focused_besag_newell(job.study, sources, read_list(job["K"], "K", whole=True))
    method = (
        f"Around each source a circle grew until it held k cases (k = {job['K']}); its p-value is the "
        "Poisson chance of that many (Besag and Newell's focused test; Assunção 2003), with Bonferroni's "
        "allowance over k."
    )
    return focused_outputs(job, sources, result, "Focused Besag–Newell test", method)
