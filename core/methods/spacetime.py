"""Kulldorff's space-time scan."""

from __future__ import annotations

from .. import defaults
from ..errors import require_choice, require_range
from ..history import History
from ..inference.montecarlo import warn_if_too_few
from ..monitor import Monitor, Stage
from ..results import ScanResult
from ..search import time_cautions
from ..search.cylinder_nulls import null_cylinders
from ..search.cylinders import CylinderSearch, SpaceTimeResult, usual_caps
from ..search.scan import run_id
from ..settings import Caps, Simulation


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
    monitor: Monitor | None = None,
) -> SpaceTimeResult:
    """Durations are in periods. The default longest is half the study, and less when prospective."""
    simulation, monitor, prospective = (
        simulation or Simulation(),
        monitor or Monitor(),
        analysis == "prospective",
    )
    require_choice("ANALYSIS", analysis, defaults.ANALYSES)
    require_range("MAX_CLUSTERS", max_clusters, 0, defaults.LIMIT_AREAS)
    warn_if_too_few(simulation.replicates, simulation.alpha, monitor)
    caps = usual_caps(caps or Caps(), len(history.areas), monitor)
    search = CylinderSearch(
        history, prospective, direction, caps, (min_duration, max_duration), simulation.threads, monitor
    )
    nulls = null_cylinders(
        history, search.frame, search.windows, prospective, simulation, Stage(monitor, 0, 0.9)
    )
    clusters = search.clusters(
        nulls, simulation.alpha, max_clusters or defaults.LISTED_CLUSTERS, Stage(monitor, 0.9, 1)
    )

    significant = [cluster for cluster in clusters if cluster.p_value <= simulation.alpha]
    time_cautions.warn_if_incomplete(history, monitor)
    time_cautions.warn_of_empty_start(history, monitor)
    time_cautions.warn_if_lasting(history, significant, search.frame.longest, monitor)
    time_cautions.warn_of_shifting_population(history, monitor)
    time_cautions.warn_of_season(history, significant, monitor)
    dispersion = time_cautions.warn_of_patchiness(history, significant, direction, monitor)
    title = f"space-time {analysis} {direction} {simulation.seed} {history.periods.dates()}"
    run, listed = run_id(title, [history.cases], [nulls]), clusters[: max_clusters or None]
    unlisted = max(len(significant) - len(listed), 0)
    scan = ScanResult(
        run,
        history.study,
        simulation,
        ("statistic",),
        listed,
        nulls,
        unlisted=unlisted,
        dispersion=dispersion,
    )
    return SpaceTimeResult(
        history, scan, analysis, direction, caps, (search.frame.shortest, search.frame.longest)
    )
