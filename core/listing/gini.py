"""The Gini rule's clusters as SaTScan lists them: marked, and beside any others."""

from __future__ import annotations

from dataclasses import replace

from .. import defaults
from ..errors import first_few
from ..messages import say
from ..monitor import Monitor, Silent
from ..results import ScanResult
from ..search.base import Search
from .run import run_scan
from .significance import RankTest


def _marked(search: Search, result: ScanResult) -> ScanResult:
    """Returns the Gini rule's result with its clusters marked, and then the weaker ones under its cap."""
    clusters = result.clusters
    alpha = result.simulation.alpha
    if result.reporting_cap is not None:
        capped = search.remade(search.data, replace(search.caps, population=result.reporting_cap))
        fewest = result.spec.max_clusters or defaults.LISTED_CLUSTERS
        under_cap = RankTest(capped, result.nulls, alpha).clusters(capped.observed(0), fewest)
        clusters = clusters + under_cap[len(clusters) :]
    marked = [replace(each, extra={**each.extra, "gini": each.p_value <= alpha}) for each in clusters]
    return replace(result, clusters=marked)


def with_gini(search: Search, result: ScanResult, alpha: float, monitor: Monitor) -> ScanResult:
    """Returns both rules' clusters, best first. Each one's "gini" says whether that rule chose it."""
    spec = result.spec
    if spec.secondary == "gini":
        return _marked(search, result)
    own = replace(spec, secondary="gini", simulation=replace(spec.simulation, alpha=alpha), border_runs=0)
    gini = _marked(search, run_scan(search, own, Silent()))
    chosen = {cluster.members.tobytes() for cluster in gini.significant}
    listed = {cluster.members.tobytes() for cluster in result.clusters}
    others = [each for each in gini.clusters if each.members.tobytes() not in listed]
    clusters = sorted([*result.clusters, *others], key=lambda cluster: -cluster.statistic)
    keys = [cluster.members.tobytes() for cluster in clusters]
    if added := [at for at, key in enumerate(keys, 1) if key in chosen - listed]:
        text = say(
            "ReportGiniClusters is on, so the list has two views of the map, whose clusters overlap. Those "
            "of the Gini rule alone: {numbers}. To count places, go by one rule: the field 'gini' marks that "
            "one's.",
            numbers=first_few(added),
        )
        monitor.warn(text)
    marked = [replace(each, extra={**each.extra, "gini": key in chosen}) for key, each in zip(keys, clusters)]
    sloping = {each.findings[at - 1].members.tobytes() for each in (result, gini) for at in each.on_trend}
    both = replace(result, clusters=marked)
    on_trend = (at for at, cluster in enumerate(both.findings, 1) if cluster.members.tobytes() in sloping)
    return replace(both, on_trend=tuple(on_trend))
