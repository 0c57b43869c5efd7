"""clusterscan:genetic"""

from __future__ import annotations

from .outputs.scan import scan_outputs
from .requests.connected import connected_scan, evolution_of
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    result = connected_scan(job, "genetic", "REGULARITY", "PENALTY", evolution=evolution_of(job))
    return scan_outputs(job, result)
