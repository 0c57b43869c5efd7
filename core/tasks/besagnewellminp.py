"""clusterscan:besagnewellminp"""

from __future__ import annotations

from ..inference.ks import listed
from ..inputs.tables.numbers import read_list
from ..methods.besagnewellminp import besag_newell_min_p
from ..report.methods_text import describe_caps
from ..report.scan import Account
from ..search.adaptive.besagnewell import default_ks
from .outputs.scan import scan_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    ks = read_list(job["K"] or "", "K", whole=True)
    result = besag_newell_min_p(job.study, ks=ks, caps=job.caps, **job.scan_options)
    used = sorted(set(ks)) or list(default_ks(job.study.total, job.study.expected.max()))
    values = (
        f"k = {listed(used)}" if len(used) < 6 else f"{len(used)} values of k from {used[0]} to {used[-1]:,}"
    )
    search = (
        f"Circles holding k cases (Besag and Newell 1991), for {values}, were searched for "
        f"{describe_caps(job.study, 'high', job.caps)}; the statistic was their smallest Poisson p-value "
        "(Costa and Assunção)."
    )
    account = Account(
        "Minimum-p Besag–Newell test", search, ["besag", "costa"], "−ln of the smallest p-value"
    )
    return scan_outputs(job, result, account, fields=["k"])
