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
    """A zone stops growing after `patience` steps without a new best; with 0, only at the cap."""
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = GreedySearch(study, graph, direction, caps or Caps(defaults.QUICK_MAX_POPULATION), patience)
    return run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
