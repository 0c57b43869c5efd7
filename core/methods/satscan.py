"""Runs the scan that a SaTScan parameter file describes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .. import defaults
from ..errors import first_few
from ..history import History
from ..inputs.satscan.study import SatscanStudy
from ..listing.recurrence import with_recurrence
from ..listing.significance import RankTest
from ..monitor import Monitor, Silent
from ..results import ScanResult, SpaceTimeResult, TemporalResult
from ..settings import NoReplicates, Simulation
from ..study import Study
from .circular import circular_scan
from .nested import nested_search
from .spacetime import space_time_scan
from .temporal import temporal_scan
from .trends import trend_scan


def _marked_as_gini(study: SatscanStudy, result: ScanResult, fewest: int) -> ScanResult:
    """Returns the Gini rule's result with its clusters marked, and then the weaker ones under its cap."""
    clusters = result.clusters
    if result.reporting_cap is not None:
        caps = replace(study.plan.caps, population=result.reporting_cap)
        search = nested_search(result.study, study.shapes, study.plan.direction, caps)
        test = RankTest(search, result.nulls, result.simulation.alpha)
        clusters = clusters + test.clusters(search.observed(0), fewest)[len(clusters) :]
    alpha = result.simulation.alpha
    marked = [replace(each, extra={**each.extra, "gini": each.p_value <= alpha}) for each in clusters]
    return replace(result, clusters=marked)


def _with_gini(result: ScanResult, gini: ScanResult, monitor: Monitor) -> ScanResult:
    """Both rules' clusters, best first. Each one's "gini" says whether that rule chose it."""
    chosen = {cluster.members.tobytes() for cluster in gini.significant}
    listed = {cluster.members.tobytes() for cluster in result.clusters}
    others = [each for each in gini.clusters if each.members.tobytes() not in listed]
    clusters = sorted([*result.clusters, *others], key=lambda cluster: -cluster.statistic)
    keys = [cluster.members.tobytes() for cluster in clusters]
    if added := [at for at, key in enumerate(keys, 1) if key in chosen - listed]:
        monitor.warn(
            "ReportGiniClusters is on, so the list has two views of the map, whose clusters overlap. Those "
            f"of the Gini rule alone: {first_few(added)}. To count places, go by one rule: the field 'gini' "
            "marks that one's."
        )
    marked = [replace(each, extra={**each.extra, "gini": key in chosen}) for key, each in zip(keys, clusters)]
    return replace(result, clusters=marked, on_trend=())


def _spatial_scan(study: SatscanStudy, data: Study, options: dict[str, Any]) -> ScanResult:
    listing = study.plan.listing
    fewest = options["max_clusters"] or defaults.LISTED_CLUSTERS
    result = circular_scan(data, **options)
    if listing.secondary == "gini":
        return _marked_as_gini(study, result, fewest)
    if listing.gini_alpha is None:
        return result
    level = replace(options["simulation"], alpha=listing.gini_alpha)
    own = {"secondary": "gini", "simulation": level, "border_runs": 0, "monitor": Silent()}
    gini = _marked_as_gini(study, circular_scan(data, **{**options, **own}), fewest)
    return _with_gini(result, gini, options["monitor"])


def _scan_in_time(study: SatscanStudy, history: History, options: dict[str, Any]) -> Any:
    plan = study.plan
    shortest, longest = plan.time.durations
    options = {**options, "analysis": plan.analysis.timing, "min_duration": shortest, "max_duration": longest}
    result: Any
    if plan.analysis.has_places:
        # The study's own caps stand, however large the map.
        caps = replace(plan.caps, areas=len(history.areas))
        result = replace(space_time_scan(history, **{**options, "caps": caps}), caps=plan.caps)
    else:
        result = temporal_scan(history, **options)
    if plan.days_between_runs is None:
        return result
    return replace(result, scan=with_recurrence(result.scan, plan.days_between_runs))


def satscan_scan(
    study: SatscanStudy,
    *,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult | SpaceTimeResult | TemporalResult:
    """Runs a SaTScan study with its own settings, and lists its clusters by SaTScan's rule.

    Parameters
    ----------
    study : SatscanStudy
        From `read_satscan`.
    simulation : Simulation, optional
        For its seed, level and threads. The replicates are the study's.
    max_clusters : int
        How many to list, where the study does not say. By default every significant one, and at least ten.
    monitor
        As for `make_map`.

    Returns
    -------
    ScanResult, SpaceTimeResult or TemporalResult
        As from the scan of that kind.

    References
    ----------
    The manual, docs/satscan.md.
    """
    monitor = monitor or Monitor()
    plan = study.plan
    data = study.data
    listing = plan.listing
    given = simulation or Simulation()
    kind = Simulation if plan.replicates else NoReplicates
    options: dict[str, Any] = {
        "direction": plan.direction,
        "caps": plan.caps,
        "max_clusters": listing.max_clusters or max_clusters,
        "simulation": kind(
            plan.replicates, given.seed, listing.alpha or given.alpha, given.threads, given.scheduler
        ),
        "monitor": monitor,
    }
    if plan.analysis.has_places:
        options.update(shapes=study.shapes, secondary=listing.secondary, border_runs=listing.border_runs)
    if isinstance(data, Study):
        return _spatial_scan(study, data, options)
    return _scan_in_time(study, data, options) if plan.analysis.has_spans else trend_scan(data, **options)
