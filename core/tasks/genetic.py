"""clusterscan:genetic"""

from __future__ import annotations

from ..neighbours import find_neighbours
from ..report.scan import Account
from ..report.sentences import describe_caps
from ..search.genetic import Evolution, GeneticSearch
from ..search.scan import run_scan
from .job import Job, Outputs
from .scan_outputs import scan_outputs


def genetic_outputs(job: Job, pareto: bool, title: str, aim: str) -> Outputs:
    study, evolution = job.study, Evolution(job["POOL_SIZE"], job["GENERATIONS"], job["MUTATIONS"])
    graph, penalty = (
        find_neighbours(study.areas, job.neighbourhood, job.monitor),
        job.values.get("PENALTY", 1.0),
    )
    search = GeneticSearch(
        study, graph, job["DIRECTION"], job.caps, job["REGULARITY"], pareto, penalty, evolution
    )
    result = run_scan(search, **job.scan_options)
    source = "a supplied table of links" if "LINKS" in job.layers else f"{job['CONTIGUITY']} contiguity"
    text = (
        f"A genetic algorithm (scan {search.name} of Duarte 2009; {evolution.population} zones, "
        f"{evolution.generations} generations) searched connected zones under {source} for "
        f"{describe_caps(job['DIRECTION'], job.caps)}, maximising {aim}. The observed map and every "
        "replicate received the same search."
    )
    account = Account(title, text, ["kulldorff", "duarte"], "Scan statistic")
    return scan_outputs(job, result, account, search.regularity)


def task(job: Job) -> Outputs:
    aim = "the log likelihood ratio"
    if job["REGULARITY"] != "none":
        aim += f" times the zone's {job['REGULARITY']} to the power {job['PENALTY']:g}"
    return genetic_outputs(job, False, "Genetic scan", aim)
