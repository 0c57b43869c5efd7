"""clusterscan:circular"""

from __future__ import annotations

from .outputs.scan import scan_outputs
from .requests.job import Job, Outputs
from .requests.windows import read_study, window_spec


def task(job: Job) -> Outputs:
    study = read_study(job)
    return scan_outputs(job, job.scan(study, window_spec(job, study.areas)))
