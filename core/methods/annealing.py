"""Duczmal and Assunção's simulated annealing."""

from __future__ import annotations

from .. import defaults
from ..monitor import Monitor
from ..neighbours import Graph
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from ..supports import ZONES
from .scan import scan

_USUAL_CAPS = ZONES["annealing"].caps


def annealing_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    regularity: str = defaults.REGULARITY,
    penalty: float = defaults.GENETIC_PENALTY,
    caps: Caps = _USUAL_CAPS,
    starts: int = defaults.ANNEALING_STARTS,
    patience: int = defaults.ANNEALING_PATIENCE,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Walks among connected zones, one area at a time: uphill while it can, and at random when it cannot.

    Parameters
    ----------
    study : Study
        From `make_study`.
    graph, direction, regularity, penalty, caps
        As for `genetic_scan`.
    starts : int
        Each area has a best circle, and a walk leaves from so many of the best of those.
    patience : int
        A walk ends after so many steps without a new best.
    simulation, max_clusters, secondary, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first.

    References
    ----------
    Duczmal L, Assunção R (2004). A simulated annealing strategy for the detection of arbitrarily shaped
    spatial clusters. Computational Statistics and Data Analysis 45, 269–286.
    """
    options = {
        "graph": graph,
        "regularity": regularity,
        "penalty": penalty,
        "starts": starts,
        "patience": patience,
    }
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from("annealing", options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
