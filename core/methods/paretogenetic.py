"""Duarte's genetic scans with two objectives: MGC, MNC, MDN and MGD."""

from __future__ import annotations

from .. import defaults
from ..listing.run import run_scan
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..results import ScanResult
from ..search.adaptive.genetic import DEFAULT_CAPS, GeneticSearch
from ..settings import Caps, Evolution, Simulation
from ..study import Study


def pareto_genetic_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    regularity: str = defaults.PARETO_REGULARITY,
    caps: Caps = DEFAULT_CAPS,
    evolution: Evolution | None = None,
    simulation: Simulation | None = None,
    max_sites: int = 0,
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Breeds connected zones, and keeps those that best trade likelihood against a regular shape.

    Parameters
    ----------
    study : Study
        From `make_study`.
    regularity : {"compactness", "connectivity", "cohesion", "compactness+cohesion"}
        The second objective.
    max_sites : int
        The most places to list. 0 lists every significant one.
    graph, direction, caps, evolution
        As for `genetic_scan`.
    simulation, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        Its `sites` are the fronts, each with its best cluster first.

    References
    ----------
    Duarte (2009), as for `genetic_scan`.
    """
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = GeneticSearch(study, graph, direction, caps, regularity, pareto=True, evolution=evolution)
    return run_scan(
        search, simulation, monitor, max_sites, overdispersion=overdispersion, border_runs=border_runs
    )
