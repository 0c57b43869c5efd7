"""Kulldorff's circular scan."""

from __future__ import annotations

from ..monitor import Monitor
from ..results import ScanResult
from ..settings import Caps, Shapes, Simulation
from ..spec import spec_from, zones_of
from ..study import Study
from .scan import scan


def circular_scan(
    study: Study,
    *,
    direction: str = "high",
    caps: Caps | None = None,
    shapes: Shapes | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Finds the circles of areas whose risk differs most from the rest's, as SaTScan does.

    Parameters
    ----------
    study : Study
        From `make_study`, `make_sets` or `make_values`.
    direction : {"high", "low", "both"}
        The risk to look for.
    caps : Caps, optional
        The largest cluster. By default, half of the population at risk.
    shapes : Shapes, optional
        Given centres, a network, or the isotonic scan.
    simulation : Simulation, optional
        The replicates, the seed and the significance level.
    max_clusters : int
        The most to list. 0 lists every significant one, and at least the ten best.
    secondary : {"complete", "satscan", "iterative", "gini", "unrestricted", or a rule about centres}
        The rule for the clusters after the first.
    overdispersion : {"warn", "allow"}
        What to do if risks differ between areas for reasons that are not spatial.
    border_runs : int
        Resamples for the result's `border` scores. 0 skips them.
    monitor
        As for `make_map`.

    Returns
    -------
    ScanResult
        The clusters, best first.

    References
    ----------
    Kulldorff M (1997). A spatial scan statistic. Communications in Statistics: Theory and Methods 26,
    1481–1496.

    Examples
    --------
    >>> from clusterscan import core
    >>> areas = core.make_map(x=range(1000, 1020), y=[0] * 20)
    >>> study = core.make_study(areas, [30] * 3 + [10] * 17, [5000] * 20)
    >>> best = core.circular_scan(study).clusters[0]
    >>> best.ids, round(best.relative_risk, 2), best.p_value
    (['0', '1', '2'], 3.0, 0.001)
    """
    zones, options = zones_of(shapes)
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from(zones, options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
