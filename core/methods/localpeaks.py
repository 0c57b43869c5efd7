"""The local scan, for places that stand above their own surroundings."""

from __future__ import annotations

from ..monitor import Monitor
from ..neighbours import Graph
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


def local_scan(
    study: Study,
    *,
    graph: Graph | None = None,
    direction: str = "high",
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Finds the circles and bands whose risk is a step above what their surroundings predict.

    Parameters
    ----------
    study : Study
        From `make_study`, under the Poisson model, with at most 2,000 areas.
    graph : Graph, optional
        From `find_neighbours`, which is the default for polygons. Points are linked to those beside them.
    direction : {"high", "low"}
        A peak, or a hollow.
    caps : Caps, optional
        By default, 40 areas and a quarter of the population at risk.
    simulation, max_clusters, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first. Their expected cases and relative risks are against their surroundings.

    References
    ----------
    The manual, docs/methods.md.

    Examples
    --------
    >>> from clusterscan import core
    >>> areas = core.make_map(x=range(1000, 1030), y=[0] * 30)
    >>> cases = [20 + 2 * at + 45 * (at == 5) for at in range(30)]
    >>> [peak.ids for peak in core.local_scan(core.make_study(areas, cases, [5000] * 30)).significant]
    [['5']]
    """
    return scan(
        study,
        spec_from("local", {"graph": graph}, direction, caps, simulation, max_clusters),
        monitor=monitor,
    )
