"""clusterscan:besagnewellminp"""

from __future__ import annotations

from ..inputs.tables.numbers import read_list
from .outputs.scan import scan_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    spec = job.spec("besagnewellminp", ks=read_list(job["K"] or "", "K", whole=True))
    return scan_outputs(job, job.scan(job.study, spec))
