"""Tango and Takahashi's flexible scan."""

from __future__ import annotations

from .. import defaults
from ..listing.run import run_scan
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..results import ScanResult
from ..search.adaptive.flexible import FlexibleSearch
from ..settings import Caps, Simulation
from ..study import Study


def flexible_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    nearest: int = defaults.NEAREST,
    restriction: float | None = None,
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Finds the best of all connected zones among each area's nearest.

    Parameters
    ----------
    study : Study
        From `make_study`.
    graph : Graph, optional
        From `find_neighbours`, which is the default.
    direction : {"high", "low"}
        The risk to look for.
    nearest : int
        The areas that a zone may lie in, its first included.
    restriction : float, optional
        Zones hold only areas whose own mid-p is under it.
    caps, simulation, max_clusters, secondary, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first.

    References
    ----------
    Tango T, Takahashi K (2005). A flexibly shaped spatial scan statistic for detecting clusters.
    International Journal of Health Geographics 4, 11.
    """
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = FlexibleSearch(study, graph, direction, caps or Caps(), nearest, restriction)
    return run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
