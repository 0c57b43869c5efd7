"""Kulldorff's circular scan."""

from __future__ import annotations

from ..job import Job, Outputs
from ..monitor import Monitor
from ..report.scan import Account, describe_caps
from ..results import ScanResult
from ..scan import run_scan
from ..scan_outputs import scan_outputs
from ..search.windows import WindowSearch
from ..settings import Caps, Simulation
from ..study import Study


def circular_scan(
    study: Study,
    *,
    direction: str = "high",
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    return run_scan(WindowSearch(study, direction, caps or Caps()), simulation, monitor, max_clusters)


def task(job: Job) -> Outputs:
    result = circular_scan(job.study, direction=job["DIRECTION"], **job.scan_options)
    search = (
        "The spatial scan statistic (Kulldorff 1997) searched circles around every area's centre for "
        f"{describe_caps(job['DIRECTION'], job.caps)}."
    )
    return scan_outputs(job, result, Account("Circular scan", search, ["kulldorff"]))
