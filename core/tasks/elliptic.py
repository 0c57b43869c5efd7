"""clusterscan:elliptic"""

from __future__ import annotations

from ..inputs.numbers import read_list
from ..methods.elliptic import elliptic_scan
from ..report.scan import Account
from ..report.sentences import describe_caps
from .shared.job import Job, Outputs
from .shared.scan_outputs import scan_outputs


def task(job: Job) -> Outputs:
    ratios = read_list(job["SHAPES"], "SHAPES")
    angles = read_list(job["ANGLES"], "ANGLES", whole=True)
    result = elliptic_scan(
        job.study,
        direction=job["DIRECTION"],
        ratios=ratios,
        angles=angles,
        penalty=job["PENALTY"],
        caps=job.caps,
        **job.scan_options,
    )
    search = (
        "The elliptic spatial scan statistic (Kulldorff et al. 2006) searched circles and ellipses (axis "
        f"ratios {job['SHAPES']} at {job['ANGLES']} angles; penalty exponent {job['PENALTY']:g}) for "
        f"{describe_caps(job.study, job['DIRECTION'], job.caps, 'semi-minor axis')}."
    )
    statistic = "Penalised log likelihood ratio" if job["PENALTY"] else "Log likelihood ratio"
    account = Account("Elliptic scan", search, ["kulldorff", "elliptic"], statistic)
    return scan_outputs(job, result, account)
