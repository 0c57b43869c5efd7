"""Duarte's genetic scans with one objective: NP, GC, NC and DN."""

from __future__ import annotations

from .. import defaults
from ..job import Job, Outputs
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..report.scan import Account, describe_caps
from ..results import ScanResult
from ..scan import run_scan
from ..scan_outputs import scan_outputs
from ..search.genetic import DEFAULT_CAPS, Evolution, GeneticSearch
from ..settings import Caps, Simulation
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
    monitor: Monitor | None = None,
) -> ScanResult:
    """`graph` is from `find_neighbours(study.areas)`, which is also the default."""
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = GeneticSearch(study, graph, direction, caps, regularity, False, penalty, evolution)
    return run_scan(search, simulation, monitor, max_clusters)


def genetic_outputs(job: Job, pareto: bool, title: str, aim: str) -> Outputs:
    study, evolution = job.study, Evolution(job["POOL_SIZE"], job["GENERATIONS"], job["MUTATIONS"])
    graph, penalty = (
        find_neighbours(study.areas, job.neighbourhood, job.monitor),
        job.values.get("PENALTY", 1.0),
    )
    search = GeneticSearch(
        study, graph, job["DIRECTION"], job.caps, job["REGULARITY"], pareto, penalty, evolution
    )
    result = run_scan(search, job.simulation, job.monitor, job.values.get("MAX_CLUSTERS", 0))
    if not pareto and result.significant and len(result.clusters[0].ids) == job.caps.areas:
        job.monitor.warn(
            f"Cluster 1 fills the cap of {job.caps.areas} areas, so the true cluster may be larger. To see "
            "its extent raise MAX_AREAS, but quote the p-value of the cap that you chose beforehand."
        )
    source = "a supplied table of links" if "LINKS" in job.layers else f"{job['CONTIGUITY']} contiguity"
    text = (
        f"A genetic algorithm (scan {search.name} of Duarte 2009; {evolution.population} zones, "
        f"{evolution.generations} generations) searched connected zones under {source} for "
        f"{describe_caps(job['DIRECTION'], job.caps)}, maximising {aim}. The observed map and every "
        "replicate received the same search."
    )
    account = Account(f"{title} ({search.name})", text, ["kulldorff", "duarte"], "Scan statistic")
    return scan_outputs(job, result, account, search.regularity)


def task(job: Job) -> Outputs:
    aim = "the log likelihood ratio"
    if job["REGULARITY"] != "none":
        aim += f" times the zone's {job['REGULARITY']} to the power {job['PENALTY']:g}"
    return genetic_outputs(job, False, "Genetic scan", aim)
