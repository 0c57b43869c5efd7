"""The morning run: a prospective scan of each group, with a memory of its signals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, counted
from ..inputs.events.census import Census, fixed_census
from ..inputs.events.places import is_map_of_points
from ..inputs.events.rows import Events
from ..inputs.maps.series import is_one_area
from ..messages import joined
from ..monitor import Monitor
from ..periods import DAY
from ..results import SpaceTimeResult
from ..study import AreaMap
from ..surveillance import memory
from ..surveillance.day_scans import DayScan, Describe, Scanner
from ..surveillance.groups import split_by
from ..surveillance.morning import SurveillanceResult, remember
from ..surveillance.signals import plain_fields
from ..surveillance.watch import Watch, WatchPlan, comparison_of, plan_of, run_days


def _plainly(result: SpaceTimeResult, monitor: Monitor) -> tuple[SpaceTimeResult, list[dict[str, Any]]]:
    unnamed = {"name": None} if result.history.areas.is_private else {}
    return result, [{**plain_fields(cluster), **unnamed} for cluster in result.significant]


def _record(plan: WatchPlan, events: Events, days: Sequence[Any], monitor: Monitor) -> None:
    day = plan.earlier(days[-1], plan.watch.delay)
    later = int((events.days > days[-1]).sum())
    sentences = [f"The day scanned is {day}."]
    if plan.watch.delay:
        sentences.append(f"DELAY left out the {counted(plan.watch.delay, plan.unit)} to {days[-1]}.")
    if later:
        sentences.append(f"The {counted(later, 'row')} dated after {days[-1]} will count in later runs.")
    monitor.record(joined(sentences))
    if plan.compare == "lookback" and (begin := events.days.min()) > plan.earlier(day, plan.lookback) + DAY:
        monitor.record(f"The events begin on {begin}, so the baseline is shorter than LOOKBACK.")


def scan_days(
    areas: AreaMap,
    events: Events,
    census: Census | None,
    group: str | None,
    watch: Watch,
    dates: tuple[Any, Any],
    monitor: Monitor,
    describe: Describe,
    are_places_events: bool,
    unread: Mapping[str, str] | None = None,
) -> tuple[WatchPlan, list[DayScan]]:
    """`dates` are AS_OF and REPLAY_FROM. `unread` says why each of some further groups could not be read."""
    if events.days is None:
        raise InputError("Choose the field that holds the events' dates (DATE).")
    plan = plan_of(watch, events.unit, census is not None)
    days = run_days(plan, events, *dates, monitor)
    groups = split_by(events, group)
    one_group = replace(events, strata=next(iter(groups.values())).strata)
    compare = comparison_of(watch, one_group, days[-1], are_places_events, monitor)
    plan = plan_of(watch, events.unit, census is not None, compare, len(areas))
    _record(plan, events, days, monitor)
    scanner = Scanner(areas, groups, events, census, plan, describe, are_places_events)
    day_scans = scanner.day_scans(days, monitor)
    if all(day_scan.problem for day_scan in day_scans):
        raise InputError(day_scans[-1].about(day_scans[-1].problem))
    for name, problem in (unread or {}).items():
        day_scans += [DayScan(name, day, plan.earlier(day, watch.delay), problem) for day in days]
    return plan, sorted(day_scans, key=lambda day_scan: (day_scan.day, day_scan.group))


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
    dates = as_of, replay_from
    plan, day_scans = scan_days(
        areas, events, population, group, watch or Watch(), dates, monitor, _plainly, are_homes
    )
    with memory.remembering(history, crs) as remembered:
        return remember(day_scans, plan, plan.settings(), remembered, monitor)
