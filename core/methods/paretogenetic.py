"""Duarte's genetic scans with two objectives: MGC, MNC, MDN and MGD."""

from __future__ import annotations

from .. import defaults
from ..monitor import Monitor
from ..neighbours import Graph
from ..results import ScanResult
from ..settings import Caps, Evolution, Simulation
from ..spec import spec_from
from ..study import Study
from ..supports import ZONES
from .scan import scan

_USUAL_CAPS = ZONES["paretogenetic"].caps


def pareto_genetic_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    regularity: str = defaults.PARETO_REGULARITY,
    caps: Caps = _USUAL_CAPS,
    evolution: Evolution | None = None,
    simulation: Simulation | None = None,
    max_sites: int = 0,
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Breeds connected zones, and keeps those that best trade likelihood against a regular shape.

    Parameters
    ----------
    study : Study
        From `make_study`.
    regularity : {"compactness", "connectivity", "cohesion", "compactness+cohesion"}
        The second objective.
    max_sites : int
        The most places to list. 0 lists every significant one.
    graph, direction, caps, evolution
        As for `genetic_scan`.
    simulation, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        Its `sites` are the fronts, each with its best cluster first.

    References
    ----------
    Duarte (2009), as for `genetic_scan`.
    """
    options = {"graph": graph, "regularity": regularity, "evolution": evolution}
    listing = max_sites, "complete", overdispersion, border_runs
    spec = spec_from("paretogenetic", options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
