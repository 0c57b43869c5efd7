"""Patil and Taillie's upper level set scan."""

from __future__ import annotations

from ..monitor import Monitor
from ..neighbours import Graph
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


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
    options = {"graph": graph}
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from("levelsets", options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
