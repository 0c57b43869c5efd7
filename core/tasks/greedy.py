"""clusterscan:greedy"""

from __future__ import annotations

from ..errors import counted
from ..methods.greedy import greedy_scan
from .requests.connected import connected_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    patience = job["PATIENCE"]
    until = f"until {counted(patience, 'step')} brought no new best" if patience else "up to the cap"
    how = (
        "A zone was grown from each area by adding the neighbour that gave the highest log likelihood ratio "
        f"(Assunção et al. 2006; Yiannakoulias et al. 2007), {until}."
    )
    return connected_outputs(
        job, greedy_scan, "Greedy growth scan", how, ["trees", "yiannakoulias"], patience=patience
    )
