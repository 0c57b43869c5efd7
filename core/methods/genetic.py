"""Duarte's genetic scans with one objective: NP, GC, NC and DN."""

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

_USUAL_CAPS = ZONES["genetic"].caps


def genetic_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    regularity: str = defaults.REGULARITY,
    penalty: float = defaults.GENETIC_PENALTY,
    caps: Caps = _USUAL_CAPS,
    evolution: Evolution | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Breeds connected zones for their likelihood, weakened by an irregular shape.

    Parameters
    ----------
    study : Study
        From `make_study`.
    graph : Graph, optional
        From `find_neighbours`, which is the default.
    direction : {"high", "low"}
        The risk to look for.
    regularity : {"none", "compactness", "connectivity", "cohesion"}
        The measure of shape.
    penalty : float
        Its exponent.
    caps : Caps
        The largest cluster. It must limit the areas; by default to 15.
    evolution : Evolution, optional
        How hard to search.
    simulation, max_clusters, secondary, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first.

    References
    ----------
    Duarte AR (2009). Geometry and topology of graph based spatial clusters. Doctoral thesis, Universidade
    Federal de Minas Gerais, chapter 6.
    """
    options = {"graph": graph, "regularity": regularity, "penalty": penalty, "evolution": evolution}
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from("genetic", options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
