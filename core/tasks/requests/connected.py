"""What the scans of connected zones share."""

from __future__ import annotations

from typing import Any

from ...neighbours import Graph, find_neighbours
from ...settings import Evolution
from ..outputs.scan import scan_outputs
from .job import Job, Outputs


def graph_of(job: Job) -> Graph:
    return find_neighbours(job.study.areas, job.neighbourhood, job.monitor)


def connected_scan(job: Job, zones: str, *parameters: str, **options: Any) -> Outputs:
    """Runs a scan of these zones. Each of the `parameters` is the option of the same name."""
    spec = job.spec(zones, **{name.lower(): job[name] for name in parameters}, **options)
    return scan_outputs(job, job.scan(job.study, spec.with_options(graph=graph_of(job))))


def evolution_of(job: Job) -> Evolution:
    return Evolution(
        job["POOL_SIZE"], job["GENERATIONS"], job["MUTATIONS"], job["OPERATORS"], job["CROSS_TRIES"]
    )
