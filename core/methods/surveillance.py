"""The morning run: a prospective scan of each group, with a memory of its signals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..inputs.events.census import Census, fixed_census
from ..inputs.events.forecast import Forecast
from ..inputs.events.places import is_map_of_points
from ..inputs.events.rows import Events
from ..inputs.maps.series import is_one_area
from ..monitor import Monitor
from ..results import SpaceTimeResult
from ..study import AreaMap
from ..surveillance import memory
from ..surveillance.marks import marker_for
from ..surveillance.morning import remember
from ..surveillance.planning import Orders, scan_days
from ..surveillance.result import SurveillanceResult
from ..surveillance.scanner import Feed
from ..surveillance.signals import plain_fields
from ..surveillance.watch import Watch


def _plainly(result: SpaceTimeResult, monitor: Monitor) -> tuple[SpaceTimeResult, list[dict[str, Any]]]:
    unnamed = {"name": None, "cores": None} if result.history.areas.is_private else {}
    return result, [{**plain_fields(cluster), **unnamed} for cluster in result.clusters]


def surveillance_scan(
    areas: AreaMap,
    events: Events,
    population: Census | Sequence[Any] | None = None,
    *,
    group: str | None = None,
    as_of: Any = None,
    replay_from: Any = None,
    history: str | Path | None = None,
    watch: Watch | None = None,
    group_watches: Mapping[str, Watch] | None = None,
    forecast: Forecast | None = None,
    monitor: Monitor | None = None,
) -> SurveillanceResult:
    """Looks for outbreaks that are going on, and tells the new from those already known.

    Parameters
    ----------
    areas, events, population
        As for `make_history`.
    group : str, optional
        One of the events' `strata`, such as the disease. Each of its values is scanned apart.
    as_of : str or date, optional
        The last day to include. By default, yesterday.
    replay_from : str or date, optional
        Runs each period from this day on, as it would have been run.
    history : str or Path, optional
        The GeoPackage that remembers the signals. It is made if it is absent.
    watch : Watch, optional
        How to scan.
    group_watches : mapping of Watch, optional
        In its place, for these values of the `group`.
    forecast : Forecast, optional
        As for `make_history`.
    monitor
        As for `make_map`.

    Returns
    -------
    SurveillanceResult
        Each day's signals: new, ongoing or ended.

    References
    ----------
    Kulldorff M, Heffernan R, Hartman J, Assunção R, Mostashari F (2005). A space-time permutation scan
    statistic for disease outbreak detection. PLoS Medicine 2, e59.

    Examples
    --------
    >>> from clusterscan import core
    >>> areas = core.make_map(x=range(1000, 1010), y=[0] * 10)
    >>> days = [f"2024-03-{day:02}" for day in range(1, 31) for _ in range(10)]
    >>> cases = [1, 2, 3] * 99 + [1, 2, 25]
    >>> events = core.make_events(areas, days, area_ids=list(range(10)) * 30, cases=cases)
    >>> (signal,) = core.surveillance_scan(areas, events, as_of="2024-03-30").signals
    >>> signal.status, signal.first_seen, signal.new_cases
    ('new', '2024-03-30', 25.0)
    """
    monitor = monitor or Monitor()
    crs = areas.space.crs
    memory.check(history, crs)
    if population is not None and not isinstance(population, Census):
        population = fixed_census(areas, population, monitor=monitor)
    are_homes = is_map_of_points(areas) and not is_one_area(areas)
    areas = replace(areas, is_private=True) if are_homes else areas
    feed = Feed(areas, events, None if forecast else population, forecast, are_homes)
    orders = Orders(watch or Watch(), group, as_of, replay_from, group_watches or {})
    marker = marker_for(None if events.patients is None else history)
    plans, day_scans = scan_days(feed, orders, _plainly, marker, monitor)
    with memory.remembering(history, crs) as remembered:
        return remember(day_scans, plans, {}, remembered, monitor)
