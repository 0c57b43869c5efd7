"""clusterscan:greedy"""

from __future__ import annotations

from ..errors import counted
from ..search.greedy import GreedySearch
from .connected import connected_outputs, graph_of
from .job import Job, Outputs


def task(job: Job) -> Outputs:
    graph, patience = graph_of(job), job["PATIENCE"]
    until = f"until {counted(patience, 'step')} brought no new best" if patience else "up to the cap"
    how = (
        "A zone was grown from each area by adding the neighbour that gave the highest log likelihood ratio "
        f"(Assunção et al. 2006; Yiannakoulias et al. 2007), {until}."
    )
    search = GreedySearch(job.study, graph, job["DIRECTION"], job.caps, patience)
    return connected_outputs(job, search, graph, "Greedy growth scan", how, ["trees", "yiannakoulias"])
