"""The greedy growth scan."""

from __future__ import annotations

from .. import defaults
from ..monitor import Monitor
from ..neighbours import Graph
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


def greedy_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    patience: int = defaults.PATIENCE,
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Grows a zone from each area, by the neighbour that raises its likelihood most.

    Parameters
    ----------
    study : Study
        From `make_study`.
    graph : Graph, optional
        From `find_neighbours`, which is the default.
    direction : {"high", "low"}
        The risk to look for.
    patience : int
        A zone stops after so many steps without a new best; with 0, only at the cap.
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
    Yiannakoulias N, Rosychuk RJ, Hodgson J (2007). Adaptations for finding irregularly shaped disease
    clusters. International Journal of Health Geographics 6, 28.
    """
    options = {"graph": graph, "patience": patience}
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from("greedy", options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
