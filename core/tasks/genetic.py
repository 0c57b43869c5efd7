"""clusterscan:genetic"""

from __future__ import annotations

from .requests.genetic import genetic_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    aim = "the log likelihood ratio"
    if job["REGULARITY"] != "none" and job["PENALTY"]:
        aim += f" times the zone's {job['REGULARITY']} to the power {job['PENALTY']:g}"
    return genetic_outputs(job, False, "Genetic scan", aim)
