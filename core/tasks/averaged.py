"""clusterscan:averaged"""

from __future__ import annotations

from ..errors import first_few
from ..methods.averaged import averaged_scan
from ..regularity import Regularity
from ..report.methods_text import describe_caps
from ..report.scan import Account
from ..results import ScanResult
from ..zones.mixture import CHAINS, THOROUGH_CHAINS
from .outputs.scan import scan_outputs
from .requests.connected import describe_links, graph_of
from .requests.job import Job, Outputs


def _warn_of_pieces(job: Job, result: ScanResult, regularity: Regularity) -> None:
    pieces = (regularity.measure(cluster.members)["pieces"] for cluster in result.significant)
    if broken := [f"cluster {at} is in {count:.0f}" for at, count in enumerate(pieces, 1) if count > 1]:
        job.monitor.warn(
            "An averaged cluster can be in separate pieces, across water or a narrow gap: "
            f"{first_few(broken)}. "
            "See the map before you name it as one place."
        )


def task(job: Job) -> Outputs:
    study = job.study
    graph = graph_of(job) if study.areas.has_borders or "LINKS" in job.layers else None
    result = averaged_scan(
        study,
        graph=graph,
        direction=job["DIRECTION"],
        caps=job.caps,
        thorough=job["THOROUGH"],
        **job.scan_options,
    )
    regularity = Regularity(study, graph) if graph else None
    zones = "circles and ellipses"
    if regularity:
        _warn_of_pieces(job, result, regularity)
    else:
        job.monitor.warn(
            "Points have no borders, so only circles and ellipses were tried. For any shape, use polygons "
            "or LINKS."
        )
    if graph:
        chains = sum(kind.each for kind in (THOROUGH_CHAINS if job["THOROUGH"] else CHAINS))
        zones = (
            f"circles, ellipses, rings and {chains} random chains from each area (connected under "
            f"{describe_links(job, graph)})"
        )
    text = (
        "An averaged scan (after Gangnon and Clayton 2001) sought "
        f"{describe_caps(study, job['DIRECTION'], job.caps)}. "
        f"Its statistic was the logarithm of one plus a weighted mean of the likelihood ratios of {zones}, "
        "all fixed "
        "without regard to the cases. Each area's membership score came from the share of that mean in zones "
        "that hold it, and from its own count. A cluster is the areas of highest score, as many as "
        "best match the outlines that fit the cases. "
        "Where those were several hot cores with ordinary ground between them, the strongest was outlined "
        "alone. A cluster's p-value belongs to the averaged statistic, not to that outline's own likelihood "
        "ratio."
    )
    account = Account("Averaged scan", text, ["kulldorff", "gangnon"], "Averaged statistic")
    return scan_outputs(job, result, account, regularity)
