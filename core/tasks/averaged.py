"""clusterscan:averaged"""

from __future__ import annotations

from ..methods.averaged import averaged_scan
from ..regularity import Regularity
from ..report.scan import Account
from ..report.sentences import describe_caps
from .connected import describe_links, graph_of
from .job import Job, Outputs
from .scan_outputs import scan_outputs


def task(job: Job) -> Outputs:
    study = job.study
    graph = graph_of(job) if study.areas.has_borders or "LINKS" in job.layers else None
    result = averaged_scan(study, graph=graph, direction=job["DIRECTION"], caps=job.caps, **job.scan_options)
    zones = "circles and ellipses"
    if graph:
        zones = (
            "circles, ellipses, rings and random chains of areas (connected under "
            f"{describe_links(job, graph)})"
        )
    text = (
        "An averaged scan (after Gangnon and Clayton 2001) sought "
        f"{describe_caps(study, job['DIRECTION'], job.caps)}. "
        f"Its statistic was the logarithm of one plus a weighted mean of the likelihood ratios of {zones}, "
        "all fixed "
        "without regard to the cases. Each area's membership score came from the share of that mean in zones "
        "that hold it, and from its own count. A cluster is the set of highest scores with the best "
        "expected overlap, by population; "
        "its p-value belongs to the averaged statistic, not to that outline's own likelihood ratio."
    )
    account = Account("Averaged scan", text, ["kulldorff", "gangnon"], "Averaged statistic")
    return scan_outputs(job, result, account, Regularity(study, graph) if graph else None)
