"""Kulldorff's circular scan."""

from __future__ import annotations

from ..monitor import Monitor
from ..results import ScanResult
from ..search.scan import run_scan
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
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    return run_scan(
        WindowSearch(study, direction, caps or Caps()),
        simulation,
        monitor,
        max_clusters,
        secondary,
        overdispersion,
        border_runs,
    )
