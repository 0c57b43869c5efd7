"""clusterscan:paretogenetic"""

from __future__ import annotations

from .requests.genetic import genetic_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    aim = f"both the log likelihood ratio and the zone's {job['REGULARITY']}"
    if "+" in job["REGULARITY"]:
        aim = "the log likelihood ratio times the zone's compactness and times its cohesion"
    return genetic_outputs(job, True, "Multi-objective genetic scan", f"{aim} by NSGA-II")
