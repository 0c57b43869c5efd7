"""Kulldorff's space-time scan."""

from __future__ import annotations

from dataclasses import replace

from .. import defaults
from ..errors import require_choice
from ..history import History
from ..listing.run import run_scan
from ..monitor import Monitor
from ..periods import MEAN_DAYS
from ..results import ScanResult, SpaceTimeResult
from ..search.spans import Spans
from ..settings import Caps, Simulation
from ..zones.circles import Circles
from .nested import nested_search

_USUAL_CIRCLES = 5_000_000


def _usual_caps(caps: Caps, areas: int, monitor: Monitor) -> Caps:
    """On a very large map with no other limit, a cap on areas keeps the search within reach."""
    most = max(_USUAL_CIRCLES // areas, 25)
    if caps.areas or caps.radius or most >= areas * caps.population / 100:
        return caps
    monitor.info(
        f"With {areas:,} places, a cluster is limited to {most:,} of them. Set MAX_AREAS or MAX_RADIUS to "
        "choose otherwise."
    )
    return Caps(caps.population, most)


def _with_recurrence(scan: ScanResult, unit: str) -> ScanResult:
    clusters = [
        replace(cluster, extra={**cluster.extra, "recurrence": MEAN_DAYS[unit] / cluster.p_value})
        for cluster in scan.clusters
    ]
    return replace(scan, clusters=clusters)


def space_time_scan(
    history: History,
    *,
    analysis: str = "retrospective",
    direction: str = "high",
    caps: Caps | None = None,
    min_duration: int = 1,
    max_duration: int = 0,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> SpaceTimeResult:
    """Durations are in periods. The default longest is half the study, and less when prospective."""
    monitor = monitor or Monitor()
    require_choice("ANALYSIS", analysis, defaults.ANALYSES)
    spans = Spans.within(history.periods, min_duration, max_duration, end_today=analysis == "prospective")
    caps = _usual_caps(caps or Caps(), len(history.areas), monitor)
    search = nested_search(history, [Circles(history.areas)], direction, caps, spans)
    scan = run_scan(search, simulation, monitor, max_clusters, secondary, border_runs=border_runs)
    if spans.end_today:
        scan = _with_recurrence(scan, history.periods.unit)
    return SpaceTimeResult(history, scan, analysis, direction, caps, (spans.shortest, spans.longest))
