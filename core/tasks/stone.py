"""clusterscan:stone"""

from __future__ import annotations

from ..methods.stone import stone_test
from ..report.sentences import describe_simulation
from .focused_outputs import focused_outputs, read_sources
from .job import Job, Outputs


def task(job: Job) -> Outputs:
    sources = read_sources(job)
    result = stone_test(job.study, sources, simulation=job.simulation, monitor=job.monitor)
    method = (
        "Stone's test (Assunção 2003) took the largest ratio of observed to expected cases over all "
        f"distances from the source. {describe_simulation(job.simulation)}"
    )
    return focused_outputs(job, sources, result, "Stone's test", method)
