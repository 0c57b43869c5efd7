"""clusterscan:elliptic"""

from __future__ import annotations

from ..inputs.tables.numbers import read_list
from ..methods.circular import circular_scan
from ..report.scan import window_account
from ..settings import Shapes
from .outputs.scan import scan_outputs
from .requests.job import Job, Outputs
from .requests.windows import read_centres, read_study


def task(job: Job) -> Outputs:
    ratios = read_list(job["SHAPES"], "SHAPES")
    angles = read_list(job["ANGLES"], "ANGLES", whole=True)
    study = read_study(job)
    shapes = Shapes("ellipse", read_centres(job), None, ratios, angles, job["PENALTY"])
    result = circular_scan(
        study, direction=job["DIRECTION"], caps=job.caps, shapes=shapes, **job.scan_options
    )
    return scan_outputs(job, result, window_account(study, shapes, job["DIRECTION"], job.caps))
