"""The workflow scan, for a cluster of workplaces."""

from __future__ import annotations

from ..inputs.maps.flows import Flows
from ..monitor import Monitor
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


def workflow_scan(
    study: Study,
    flows: Flows,
    *,
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Finds the circles of workplaces whose workers' home areas have too many cases.

    Parameters
    ----------
    study : Study
        From `make_study`, under the Poisson model, with the cases by home.
    flows : Flows
        From `make_flows`.
    caps : Caps, optional
        By default, 50 areas, in which half of the population at risk works.
    simulation, max_clusters, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first. Their cases are shared out from the homes to the workplaces. Each one's
        `extra` has "rr_workers", the risk fitted to those who work there, and "home_llr", that of a circle of
        homes.

    References
    ----------
    The manual, docs/methods.md.

    Examples
    --------
    >>> from clusterscan import core
    >>> areas = core.make_map(x=range(1000, 1009), y=[0] * 9)
    >>> study = core.make_study(areas, [40, 20, 20, 20, 25, 20, 20, 20, 40], [5000] * 9)
    >>> flows = core.make_flows(study, ["0", "8"], ["4", "4"], [4000, 4000])
    >>> core.workflow_scan(study, flows).significant[0].ids
    ['4']
    """
    spec = spec_from("workflow", {"flows": flows}, "high", caps, simulation, max_clusters)
    return scan(study, spec, monitor=monitor)
