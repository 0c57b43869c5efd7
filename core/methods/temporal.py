"""The purely temporal and the seasonal scan."""

from __future__ import annotations

from .. import defaults
from ..errors import require_choice
from ..history import History
from ..monitor import Monitor
from ..results import TemporalResult
from ..settings import Caps, Simulation
from ..spec import Timing, spec_from
from .scan import scan


def temporal_scan(
    history: History,
    *,
    analysis: str = "retrospective",
    season_unit: str = "",
    direction: str = "high",
    caps: Caps | None = None,
    min_duration: int = 1,
    max_duration: int = 0,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    overdispersion: str = "warn",
    monitor: Monitor | None = None,
) -> TemporalResult:
    """Finds the runs of periods, or the season, whose risk differs most from that of the other times.

    Parameters
    ----------
    history : History
        From `make_history` or `make_values`. Its areas are taken together; see `one_area`. Without a
        population, give any one number for it, and the expected cases follow the days.
    analysis : {"retrospective", "prospective", "seasonal"}
        "seasonal" sums the years into one. A season may run across New Year.
    season_unit : {"day", "week", "month"}, optional
        The periods of that year, if the history is by day. By default, the history's.
    caps : Caps, optional
        Only its limits on cases and risk hold.
    min_duration, max_duration
        As for `space_time_scan`.
    direction, simulation, max_clusters, overdispersion, monitor
        As for `circular_scan`.

    Returns
    -------
    TemporalResult
        The clusters, best first. No two share a period.

    References
    ----------
    Kulldorff M (1997). A spatial scan statistic. Communications in Statistics: Theory and Methods 26,
    1481–1496.

    Examples
    --------
    >>> from clusterscan import core
    >>> area = core.one_area()
    >>> cases = [20, 22] * 4 + [55, 21]
    >>> events = core.make_events(area, range(2011, 2021), area_ids=["all"] * 10, cases=cases)
    >>> best = core.temporal_scan(core.make_history(area, events, population=[1])).clusters[0]
    >>> str(best.extra["date_from"]), best.p_value
    ('2019-01-01', 0.001)
    """
    require_choice("ANALYSIS", analysis, defaults.TEMPORAL_ANALYSES)
    timing = Timing(analysis, min_duration, max_duration, season_unit)
    listing = max_clusters, "complete", overdispersion, 0
    spec = spec_from("periods", {}, direction, caps, simulation, *listing, timing)
    return TemporalResult.of(history, scan(history, spec, monitor=monitor))
