"""clusterscan:levelsets"""

from __future__ import annotations

from ..search.levelsets import LevelSetSearch
from .connected import connected_outputs, graph_of
from .job import Job, Outputs


def task(job: Job) -> Outputs:
    graph, order = graph_of(job), "falling" if job["DIRECTION"] == "high" else "rising"
    how = (
        f"The upper level set scan (Patil and Taillie 2004) added areas in {order} order of cases over "
        "expected "
        "cases, and took each piece so formed as a zone."
    )
    search = LevelSetSearch(job.study, graph, job["DIRECTION"], job.caps)
    return connected_outputs(job, search, graph, "Upper level set scan", how, ["patil"])
