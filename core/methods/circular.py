"""Kulldorff's circular scan."""

from __future__ import annotations

from ..listing.run import run_scan
from ..monitor import Monitor
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..study import Study
from ..zones.circles import Circles
from .nested import nested_search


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
    search = nested_search(study, [Circles(study.areas)], direction, caps or Caps())
    return run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
