"""clusterscan:circular"""

from __future__ import annotations

from ..methods.circular import circular_scan
from ..report.scan import window_account
from .outputs.scan import scan_outputs
from .requests.job import Job, Outputs
from .requests.windows import read_shapes, read_study


def task(job: Job) -> Outputs:
    study = read_study(job)
    shapes = read_shapes(job, study.areas)
    result = circular_scan(
        study, direction=job["DIRECTION"], caps=job.caps, shapes=shapes, **job.scan_options
    )
    return scan_outputs(job, result, window_account(study, shapes, job["DIRECTION"], job.caps))
