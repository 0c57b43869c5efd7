"""The minimum-p Besag–Newell test."""

from __future__ import annotations

from collections.abc import Sequence

from ..inputs.numbers import read_list
from ..job import Job, Outputs
from ..monitor import Monitor
from ..report.scan import Account, describe_caps
from ..results import ScanResult
from ..scan import run_scan
from ..scan_outputs import scan_outputs
from ..search.besagnewell import MinimumPSearch, default_ks
from ..settings import Caps, Simulation
from ..study import Study


def besag_newell_min_p(
    study: Study,
    *,
    ks: Sequence[int] = (),
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Each cluster's statistic is -ln of its circle's own p-value."""
    search, monitor = MinimumPSearch(study, caps or Caps(), ks), monitor or Monitor()
    if not len(ks) and search.ks[-1] > default_ks(0)[-1]:
        monitor.info(
            f"The map has far more cases than the 600 for which k of 2 to 30 was proposed, so k takes "
            f"{len(search.ks)} steps from 2 to {search.ks[-1]:,}. Set K to choose otherwise."
        )
    return run_scan(search, simulation, monitor, max_clusters)


def task(job: Job) -> Outputs:
    ks = read_list(job["K"] or "", "K", whole=True)
    result = besag_newell_min_p(job.study, ks=ks, **job.scan_options)
    used = ks or default_ks(job.study.total)
    search = (
        f"Circles holding k cases (Besag and Newell 1991), for k from {min(used)} to {max(used):,}, were "
        f"searched for {describe_caps('high', job.caps)}; the statistic was their smallest Poisson p-value "
        "(Costa and Assunção)."
    )
    account = Account(
        "Minimum-p Besag–Newell test", search, ["besag", "costa"], "−ln of the smallest p-value"
    )
    return scan_outputs(job, result, account, fields=["k"])
