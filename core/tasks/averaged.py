"""clusterscan:averaged"""

from __future__ import annotations

from ..errors import first_few
from ..regularity import Regularity
from ..results import ScanResult
from .outputs.scan import scan_outputs
from .requests.connected import graph_of
from .requests.job import Job, Outputs


def _warn_of_pieces(job: Job, result: ScanResult, regularity: Regularity) -> None:
    pieces = (regularity.measure(cluster.members)["pieces"] for cluster in result.significant)
    if broken := [f"cluster {at} is in {count:.0f}" for at, count in enumerate(pieces, 1) if count > 1]:
        job.monitor.warn(
            "An averaged cluster can be in separate pieces, across water or a narrow gap: "
            f"{first_few(broken)}. See the map before you name it as one place."
        )


def task(job: Job) -> Outputs:
    study = job.study
    graph = graph_of(job) if study.areas.has_borders or "LINKS" in job.layers else None
    result = job.scan(study, job.spec("averaged", graph=graph, thorough=job["THOROUGH"]))
    if graph:
        _warn_of_pieces(job, result, Regularity(study, graph))
    else:
        job.monitor.warn(
            "Points have no borders, so only circles and ellipses were tried. For any shape, use polygons "
            "or LINKS."
        )
    return scan_outputs(job, result)
