"""clusterscan:genetic"""

from __future__ import annotations

from ..errors import counted
from ..kernels.genetic.evolution import DEEPER
from ..report.scan import Account
from ..report.sentences import describe_caps
from ..search.genetic import Evolution, GeneticSearch
from ..search.scan import run_scan
from .connected import describe_links, graph_of
from .job import Job, Outputs
from .scan_outputs import scan_outputs


def _operators(search: GeneticSearch) -> str:
    effort, published = search.effort, search.evolution.operators == "thesis"
    start = (
        "It started from a greedy zone" + " and the best connected circle" * (not published) + " at each area"
    )
    if not effort.generations:
        breeding = ", and bred no further"
    elif published:
        breeding = (
            f", and bred by the thesis's crossover (at most {effort.attempts:,} attempts in a generation)"
        )
        breeding += " and mutation of one area" * bool(effort.mutations)
    else:
        breeding = (
            ". Unlike in the thesis, most offspring were regrown along shortest paths from a part of one "
            "parent, and the rest crossed"
        )
        breeding += f"; each was then improved by {counted(effort.mutations, 'step')} of annealing" * bool(
            effort.mutations
        )
    if published:
        return f"{start}{breeding}."
    front = " The front was taken from every zone scored, and its zones' neighbours were tried."
    return (
        f"{start}{breeding}. Any map on which the log likelihood ratio reached {effort.overwhelming:.1f} "
        f"got a deeper search, with {DEEPER} times the zones and generations."
    ) + front * (len(search.objectives) == 2)


def genetic_outputs(job: Job, pareto: bool, title: str, aim: str) -> Outputs:
    study, evolution = (
        job.study,
        Evolution(
            job["POOL_SIZE"], job["GENERATIONS"], job["MUTATIONS"], job["OPERATORS"], job["CROSS_TRIES"]
        ),
    )
    graph, penalty = (
        graph_of(job),
        job.values.get("PENALTY", 1.0),
    )
    search = GeneticSearch(
        study, graph, job["DIRECTION"], job.caps, job["REGULARITY"], pareto, penalty, evolution
    )
    result = run_scan(search, **job.scan_options)
    source = describe_links(job, graph)
    text = (
        f"A genetic algorithm (after scan {search.name} of Duarte 2009; {evolution.population} zones, "
        f"{evolution.generations} generations) searched connected zones under {source} for "
        f"{describe_caps(study, job['DIRECTION'], job.caps)}, maximising {aim}. {_operators(search)} The "
        "observed map and every "
        "replicate received the same search."
    )
    account = Account(title, text, ["kulldorff", "duarte"], "Scan statistic")
    return scan_outputs(job, result, account, search.regularity)


def task(job: Job) -> Outputs:
    aim = "the log likelihood ratio"
    if job["REGULARITY"] != "none" and job["PENALTY"]:
        aim += f" times the zone's {job['REGULARITY']} to the power {job['PENALTY']:g}"
    return genetic_outputs(job, False, "Genetic scan", aim)
