"""clusterscan:annealing"""

from __future__ import annotations

from ..errors import counted
from ..methods.annealing import annealing_scan
from .requests.connected import connected_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    settings = {name.lower(): job[name] for name in ("REGULARITY", "PENALTY", "STARTS", "PATIENCE")}
    aim = "the log likelihood ratio"
    if job["REGULARITY"] != "none":
        aim += f" times the zone's {job['REGULARITY']} to the power {job['PENALTY']:g}"
    how = (
        f"Simulated annealing (after Duczmal and Assunção 2004) maximised {aim}. Walks left from the best "
        f"circles of up to {counted(job['STARTS'], 'area')}. Each step added or dropped the area that "
        "improved "
        f"the zone most, or a random one if none did, until {counted(job['PATIENCE'], 'step')} brought no "
        "new best. The observed map and every replicate received the same search."
    )
    sources = ["annealing", "duarte"]
    return connected_outputs(job, annealing_scan, "Simulated annealing", how, sources, **settings)
