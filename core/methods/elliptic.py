"""The elliptic scan."""

from __future__ import annotations

from collections.abc import Sequence

from .. import defaults
from ..inputs.numbers import read_list
from ..job import Job, Outputs
from ..monitor import Monitor
from ..report.scan import Account, describe_caps
from ..results import ScanResult
from ..scan import run_scan
from ..scan_outputs import scan_outputs
from ..search.windows import WindowSearch
from ..settings import Caps, Simulation
from ..study import Study


def elliptic_scan(
    study: Study,
    *,
    direction: str = "high",
    ratios: Sequence[float] = defaults.ELLIPSE_RATIOS,
    angles: Sequence[int] = defaults.ELLIPSE_ANGLES,
    penalty: float = defaults.ELLIPSE_PENALTY,
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """The circle is always scanned too. A radius cap limits the semi-minor axis."""
    search = WindowSearch(study, direction, caps or Caps(), ratios, angles, penalty)
    return run_scan(search, simulation, monitor, max_clusters)


def task(job: Job) -> Outputs:
    ratios, angles = read_list(job["SHAPES"], "SHAPES"), read_list(job["ANGLES"], "ANGLES", whole=True)
    result = elliptic_scan(
        job.study,
        direction=job["DIRECTION"],
        ratios=ratios,
        angles=angles,
        penalty=job["PENALTY"],
        **job.scan_options,
    )
    search = (
        "The elliptic spatial scan statistic (Kulldorff et al. 2006) searched circles and ellipses (axis "
        f"ratios {job['SHAPES']} at {job['ANGLES']} angles; penalty exponent {job['PENALTY']:g}) for "
        f"{describe_caps(job['DIRECTION'], job.caps)}."
    )
    account = Account("Elliptic scan", search, ["kulldorff", "elliptic"], "Penalised log likelihood ratio")
    return scan_outputs(job, result, account)
