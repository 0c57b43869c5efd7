"""clusterscan:localpeaks"""

from __future__ import annotations

from ..search.local import require_local_size
from .outputs.scan import scan_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    require_local_size(len(job.layers["INPUT"].features))
    study = job.study
    return scan_outputs(job, job.scan(study, job.spec("local", graph=job.graph_for(study.areas))))
