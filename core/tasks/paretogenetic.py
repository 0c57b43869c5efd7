"""clusterscan:paretogenetic"""

from __future__ import annotations

from .requests.connected import connected_scan, evolution_of
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    return connected_scan(job, "paretogenetic", "REGULARITY", evolution=evolution_of(job))
