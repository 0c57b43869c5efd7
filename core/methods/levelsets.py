"""Patil and Taillie's upper level set scan."""

from __future__ import annotations

from .. import defaults
from ..listing.run import run_scan
from ..monitor import Monitor
from ..neighbours import Graph, find_neighbours
from ..results import ScanResult
from ..search.adaptive.levelsets import LevelSetSearch
from ..settings import Caps, Simulation
from ..study import Study


def level_set_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Adds areas in order of their risk, and tests each connected piece so formed.

    Parameters
    ----------
    study : Study
        From `make_study`.
    graph : Graph, optional
        From `find_neighbours`, which is the default.
    direction : {"high", "low"}
        The risk to look for.
    caps : Caps, optional
        The largest cluster. By default, a tenth of the population at risk.
    simulation, max_clusters, secondary, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first.

    References
    ----------
    Patil GP, Taillie C (2004). Upper level set scan statistic for detecting arbitrarily shaped hotspots.
    Environmental and Ecological Statistics 11, 183–197.
    """
    graph = graph or find_neighbours(study.areas, monitor=monitor)
    search = LevelSetSearch(study, graph, direction, caps or Caps(defaults.QUICK_MAX_POPULATION))
    return run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
