"""The greedy growth scan."""

from __future__ import annotations

from .. import defaults
from ..listing.run import run_scan
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..results import ScanResult
from ..search.adaptive.greedy import GreedySearch
from ..settings import Caps, Simulation
from ..study import Study


def greedy_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    patience: int = defaults.PATIENCE,
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Grows a zone from each area, by the neighbour that raises its likelihood most.

    Parameters
    ----------
    study : Study
        From `make_study`.
    graph : Graph, optional
        From `find_neighbours`, which is the default.
    direction : {"high", "low"}
        The risk to look for.
    patience : int
        A zone stops after so many steps without a new best; with 0, only at the cap.
    caps : Caps, optional
        The largest cluster. By default, a tenth of the population at risk.
    simulation, max_clusters, secondary, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first.

    References
    ----------
    Yiannakoulias N, Rosychuk RJ, Hodgson J (2007). Adaptations for finding irregularly shaped disease
    clusters. International Journal of Health Geographics 6, 28.
    """
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = GreedySearch(study, graph, direction, caps or Caps(defaults.QUICK_MAX_POPULATION), patience)
    return run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
