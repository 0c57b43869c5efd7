"""clusterscan:elliptic"""

from __future__ import annotations

from ..inputs.tables.numbers import read_list
from .outputs.scan import scan_outputs
from .requests.job import Job, Outputs
from .requests.windows import read_centres, read_study


def task(job: Job) -> Outputs:
    ratios = read_list(job["SHAPES"], "SHAPES")
    angles = read_list(job["ANGLES"], "ANGLES", whole=True)
    spec = job.spec(
        "ellipse", centres=read_centres(job), ratios=ratios, angles=angles, penalty=job["PENALTY"]
    )
    return scan_outputs(job, job.scan(read_study(job), spec))
