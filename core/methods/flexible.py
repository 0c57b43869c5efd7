"""Tango and Takahashi's flexible scan."""

from __future__ import annotations

from .. import defaults
from ..monitor import Monitor
from ..neighbours import Graph
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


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
    options = {"graph": graph, "nearest": nearest, "restriction": restriction}
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from("flexible", options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
