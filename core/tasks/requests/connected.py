"""What the scans of connected zones share."""

from __future__ import annotations

from typing import Any, Callable

from ...neighbours import Graph, find_neighbours
from ...regularity import Regularity
from ...report.methods_text import describe_caps
from ...report.scan import Account
from ...results import ScanResult
from ..outputs.scan import scan_outputs
from .job import Job, Outputs


def graph_of(job: Job) -> Graph:
    return find_neighbours(job.study.areas, job.neighbourhood, job.monitor)


def describe_links(job: Job, graph: Graph) -> str:
    source = "a supplied table of links" if "LINKS" in job.layers else f"{job['CONTIGUITY']} contiguity"
    return source + " with islands linked" * bool(graph.bridges.any())


def connected_outputs(
    job: Job, scan: Callable[..., ScanResult], title: str, how: str, sources: list[str], **settings: Any
) -> Outputs:
    """`scan` is the method, which takes its own `settings`; `how` is the sentence on how it forms zones."""
    graph = graph_of(job)
    result = scan(
        job.study, graph=graph, direction=job["DIRECTION"], caps=job.caps, **settings, **job.scan_options
    )
    sought = describe_caps(job.study, job["DIRECTION"], job.caps)
    text = f"{how} Zones were connected under {describe_links(job, graph)}, and were searched for {sought}."
    account = Account(title, text, ["kulldorff", *sources])
    return scan_outputs(job, result, account, Regularity(job.study, graph))
