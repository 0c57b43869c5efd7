"""The averaged scan, for clusters of any shape."""

from __future__ import annotations

from ..listing.run import run_scan
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..results import ScanResult
from ..search.fast.averaged import AveragedSearch
from ..settings import Caps, Simulation
from ..study import Study


def averaged_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Points without a `graph` get circles and ellipses alone. The result's `membership` is `cs_prob`."""
    if graph is None and study.areas.has_borders:
        graph = find_neighbours(study.areas, monitor=monitor)
    search = AveragedSearch(study, graph, direction, caps or Caps())
    return run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
