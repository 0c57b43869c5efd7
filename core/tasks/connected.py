"""What the scans of connected zones share."""

from __future__ import annotations

from ..neighbours import Graph, find_neighbours
from ..regularity import Regularity
from ..report.scan import Account
from ..report.sentences import describe_caps
from ..search.base import Search
from ..search.scan import run_scan
from .job import Job, Outputs
from .scan_outputs import scan_outputs


def graph_of(job: Job) -> Graph:
    return find_neighbours(job.study.areas, job.neighbourhood, job.monitor)


def describe_links(job: Job, graph: Graph) -> str:
    source = "a supplied table of links" if "LINKS" in job.layers else f"{job['CONTIGUITY']} contiguity"
    return source + " with islands linked" * bool(graph.bridges.any())


def connected_outputs(
    job: Job, search: Search, graph: Graph, title: str, how: str, sources: list[str]
) -> Outputs:
    """`how` is the sentence on how zones were formed."""
    sought = describe_caps(job.study, search.direction, search.caps)
    text = f"{how} Zones were connected under {describe_links(job, graph)}, and were searched for {sought}."
    account = Account(title, text, ["kulldorff", *sources])
    return scan_outputs(job, run_scan(search, **job.scan_options), account, Regularity(job.study, graph))
