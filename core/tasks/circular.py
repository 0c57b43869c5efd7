"""clusterscan:circular"""

from __future__ import annotations

from ..methods.circular import circular_scan
from ..report.scan import Account
from ..report.sentences import describe_caps
from .shared.job import Job, Outputs
from .shared.scan_outputs import scan_outputs


def task(job: Job) -> Outputs:
    result = circular_scan(job.study, direction=job["DIRECTION"], caps=job.caps, **job.scan_options)
    search = (
        "The spatial scan statistic (Kulldorff 1997) searched circles around every area's centre for "
        f"{describe_caps(job.study, job['DIRECTION'], job.caps)}."
    )
    return scan_outputs(job, result, Account("Circular scan", search, ["kulldorff"]))
