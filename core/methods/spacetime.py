"""Kulldorff's space-time scan."""

from __future__ import annotations

from .. import defaults
from ..errors import require_choice
from ..history import History
from ..monitor import Monitor
from ..results import SpaceTimeResult
from ..settings import Caps, Shapes, Simulation
from ..spec import Timing, spec_from, zones_of
from .scan import scan


def space_time_scan(
    history: History,
    *,
    analysis: str = "retrospective",
    direction: str = "high",
    caps: Caps | None = None,
    shapes: Shapes | None = None,
    min_duration: int = 1,
    max_duration: int = 0,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> SpaceTimeResult:
    """Finds the circles of areas, over runs of periods, whose cases differ most from those expected.

    Parameters
    ----------
    history : History
        From `make_history` or `make_values`.
    analysis : {"retrospective", "prospective"}
        A prospective cluster lasts to the study's end.
    min_duration, max_duration : int
        In periods. The default longest is half the study, and less when prospective.
    secondary : {"complete", "satscan", "iterative", "by_centre", "unrestricted", or a rule about centres}
        The rule for the clusters after the first. "complete" allows for the earlier ones.
    overdispersion : {"warn", "allow"}
        "allow" keeps the p-values true when cases come in households or batches.
    direction, caps, shapes, simulation, max_clusters, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    SpaceTimeResult
        The clusters, best first, with their dates.

    References
    ----------
    Kulldorff M (2001). Prospective time periodic geographical disease surveillance using a scan statistic.
    Journal of the Royal Statistical Society A 164, 61–72.

    Examples
    --------
    >>> from clusterscan import core
    >>> areas = core.make_map(x=range(1000, 1010), y=[0] * 10)
    >>> years = [year for year in range(2011, 2021) for _ in range(10)]
    >>> events = core.make_events(areas, years, area_ids=list(range(10)) * 10, cases=[5] * 99 + [30])
    >>> history = core.make_history(areas, events, population=[1000] * 10)
    >>> best = core.space_time_scan(history).clusters[0]
    >>> best.ids, str(best.extra["date_from"]), best.p_value
    (['9'], '2020-01-01', 0.001)
    """
    require_choice("ANALYSIS", analysis, defaults.ANALYSES)
    timing = Timing(analysis, min_duration, max_duration)
    zones, options = zones_of(shapes)
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from(zones, options, direction, caps, simulation, *listing, timing)
    return SpaceTimeResult.of(history, scan(history, spec, monitor=monitor))
