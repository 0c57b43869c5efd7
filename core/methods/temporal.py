"""The purely temporal and the seasonal scan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import defaults
from ..errors import InputError, require_choice
from ..history import History
from ..inputs.maps.series import over_time, seasons
from ..listing import late_reports
from ..listing.recurrence import with_recurrence
from ..listing.run import run_scan
from ..listing.time_cautions import warn_of_empty_start
from ..monitor import Monitor
from ..periods import Periods, mean_days
from ..results import Cluster, TemporalResult
from ..search.spans import Spans
from ..settings import Caps, Simulation
from ..zones.runs import RunsOfPeriods
from .nested import nested_search


def _dated(cluster: Cluster, periods: Periods) -> Cluster:
    """A run ends with its window's centre, and may begin in the year before."""
    stop = cluster.window.centre + 1 if cluster.window else int(cluster.members.max()) + 1
    start = (stop - len(cluster.members)) % len(periods)
    first, last = periods.dates(start, stop)
    return replace(
        cluster, extra={**cluster.extra, "date_from": first, "date_to": last, "start": start, "stop": stop}
    )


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
    direction, simulation, max_clusters, monitor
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
    >>> events = core.make_events(area, range(2011, 2021), area_ids=["all"] * 10, cases=[20, 22] * 4 + [55,
    21]) >>> best = core.temporal_scan(core.make_history(area, events, population=[1])).clusters[0]
    >>> str(best.extra["date_from"]), best.p_value
    ('2019-01-01', 0.001)
    """
    monitor = monitor or Monitor()
    require_choice("ANALYSIS", analysis, defaults.TEMPORAL_ANALYSES)
    is_seasonal = analysis == "seasonal"
    periods, position = (
        seasons(history.periods, season_unit or history.periods.unit)
        if is_seasonal
        else (history.periods, np.arange(len(history.periods)))
    )
    if len(np.unique(position)) < len(periods):
        raise InputError("A seasonal scan needs at least a whole year. Check START and END.")
    if len(periods) > defaults.LIMIT_PERIODS:
        raise InputError(
            f"There are {len(periods):,} periods; the scan takes {defaults.LIMIT_PERIODS:,}. Choose a "
            "longer TIME_UNIT."
        )
    study = over_time(history, periods, position)
    spans = Spans.within(periods, min_duration, max_duration, end_today=analysis == "prospective")
    runs = RunsOfPeriods(len(periods), spans.shortest, spans.longest, spans.end_today, is_seasonal)
    given = caps or Caps()
    limits = Caps(100, min_cases=given.min_cases, min_risk=given.min_risk, max_risk=given.max_risk)
    search = nested_search(study, [runs], direction, limits)
    search.adjusts_risks = False  # the correction is known to hold only for searches of maps
    scan = run_scan(search, simulation, monitor, max_clusters)
    scan = replace(scan, clusters=[_dated(cluster, periods) for cluster in scan.clusters])
    if history.probability_model.counts_cases:
        late_reports.warn(history, spans.end_today, monitor)
        warn_of_empty_start(history, monitor)
    if spans.end_today:
        scan = with_recurrence(scan, mean_days(periods.unit))
    return TemporalResult(history, periods, scan, analysis, direction, (spans.shortest, spans.longest))
