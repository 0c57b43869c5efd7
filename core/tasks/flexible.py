"""clusterscan:flexible"""

from __future__ import annotations

from ..errors import counted
from ..search.flexible import FlexibleSearch
from .connected import connected_outputs, graph_of
from .job import Job, Outputs


def task(job: Job) -> Outputs:
    graph, restriction = graph_of(job), job["RESTRICTION"]
    search = FlexibleSearch(job.study, graph, job["DIRECTION"], job.caps, job["NEAREST"], restriction)
    how = (
        "The flexible scan (Tango and Takahashi 2005) examined, for each area, every zone that holds it "
        "and lies "
        f"within the {counted(job['NEAREST'], 'area')} nearest to it, itself counted."
    )
    if restriction:
        how += f" Only areas whose own mid-p was under {restriction:g} were eligible (Tango 2008)."
    sources = ["flexible", "restricted"] if restriction else ["flexible"]
    return connected_outputs(job, search, graph, "Flexible scan", how, sources)
