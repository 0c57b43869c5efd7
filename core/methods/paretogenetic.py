"""Duarte's genetic scans with two objectives: MGC, MNC, MDN and MGD."""

from __future__ import annotations

from .. import defaults
from ..job import Job, Outputs
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..results import ScanResult
from ..scan import run_scan
from ..search.genetic import DEFAULT_CAPS, Evolution, GeneticSearch
from ..settings import Caps, Simulation
from ..study import Study
from .genetic import genetic_outputs


def pareto_genetic_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    regularity: str = defaults.PARETO_REGULARITY,
    caps: Caps = DEFAULT_CAPS,
    evolution: Evolution | None = None,
    simulation: Simulation | None = None,
    monitor: Monitor | None = None,
) -> ScanResult:
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = GeneticSearch(study, graph, direction, caps, regularity, pareto=True, evolution=evolution)
    return run_scan(search, simulation, monitor)


def task(job: Job) -> Outputs:
    aim = f"both the log likelihood ratio and the zone's {job['REGULARITY']}"
    if "+" in job["REGULARITY"]:
        aim = "the log likelihood ratio times the zone's compactness and times its cohesion"
    return genetic_outputs(job, True, "Multi-objective genetic scan", f"{aim} by NSGA-II")
