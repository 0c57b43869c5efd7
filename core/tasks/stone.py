"""clusterscan:stone"""

from __future__ import annotations

from ..methods.stone import stone_test
from ..report.sentences import describe_simulation
from .focused_inputs import read_sources
from .focused_outputs import focused_outputs
from .job import Job, Outputs


def task(job: Job) -> Outputs:
    study, sources = read_sources(job)
    result = stone_test(study, sources, simulation=job.simulation, monitor=job.monitor)
    method = (
        "Stone's test (Assunção 2003) took the largest ratio of observed to expected cases over all "
        f"distances from the source. {describe_simulation(job.simulation, study)}"
    )
    return focused_outputs(job, study, sources, result, "Stone's test", method)
