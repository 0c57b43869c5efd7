"""Duarte's genetic scans with one objective: NP, GC, NC and DN."""

from __future__ import annotations

from .. import defaults
from ..listing.run import run_scan
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..results import ScanResult
from ..search.adaptive.genetic import DEFAULT_CAPS, GeneticSearch
from ..settings import Caps, Evolution, Simulation
from ..study import Study


def genetic_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    regularity: str = defaults.REGULARITY,
    penalty: float = defaults.GENETIC_PENALTY,
    caps: Caps = DEFAULT_CAPS,
    evolution: Evolution | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """`graph` is from `find_neighbours(study.areas)`, which is also the default."""
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = GeneticSearch(study, graph, direction, caps, regularity, False, penalty, evolution)
    return run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
