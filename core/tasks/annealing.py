"""clusterscan:annealing"""

from __future__ import annotations

from .requests.connected import connected_scan
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    return connected_scan(job, "annealing", "REGULARITY", "PENALTY", "STARTS", "PATIENCE")
