"""What the two genetic scans share."""

from __future__ import annotations

from ...errors import counted
from ...kernels.genetic.evolution import DEEPER, Effort
from ...methods.genetic import genetic_scan
from ...methods.paretogenetic import pareto_genetic_scan
from ...regularity import Regularity
from ...report.methods_text import describe_caps
from ...report.scan import Account
from ...search.adaptive.genetic import NAMES, effort_of
from ...settings import Evolution
from ..outputs.scan import scan_outputs
from .connected import describe_links, graph_of
from .job import Job, Outputs


def _operators(effort: Effort, published: bool, pareto: bool) -> str:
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
    ) + front * pareto


def genetic_outputs(job: Job, pareto: bool, title: str, aim: str) -> Outputs:
    study = job.study
    evolution = Evolution(
        job["POOL_SIZE"], job["GENERATIONS"], job["MUTATIONS"], job["OPERATORS"], job["CROSS_TRIES"]
    )
    graph = graph_of(job)
    settings = {
        "graph": graph,
        "direction": job["DIRECTION"],
        "regularity": job["REGULARITY"],
        "caps": job.caps,
        "evolution": evolution,
        **job.scan_options,
    }
    if pareto:
        result = pareto_genetic_scan(study, max_sites=settings.pop("max_clusters"), **settings)
    else:
        result = genetic_scan(study, penalty=job["PENALTY"], **settings)
    effort = effort_of(evolution, job.caps.areas, len(study))
    text = (
        f"A genetic algorithm (after scan {NAMES[pareto, job['REGULARITY']]} of Duarte 2009; "
        f"{evolution.population} zones, {evolution.generations} generations) searched connected zones under "
        f"{describe_links(job, graph)} for {describe_caps(study, job['DIRECTION'], job.caps)}, maximising "
        f"{aim}. {_operators(effort, evolution.operators == 'thesis', pareto)} The observed map and every "
        "replicate received the same search."
    )
    account = Account(title, text, ["kulldorff", "duarte"], "Scan statistic")
    return scan_outputs(job, result, account, Regularity(study, graph))
