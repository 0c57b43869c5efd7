"""clusterscan:greedy"""

from __future__ import annotations

from .outputs.scan import scan_outputs
from .requests.connected import connected_scan
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    result = connected_scan(job, "greedy", "PATIENCE")
    return scan_outputs(job, result)
