"""Scans each group on each day. A day's scan knows nothing of later events, or of other days' signals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, Callable

import numpy as np

from ..errors import InputError
from ..executors import gather, open_executor, thread_count
from ..history import History
from ..inputs.events import feed
from ..inputs.events.census import Census
from ..inputs.events.histories import make_history
from ..inputs.events.placed import StudyPeriod, place_events
from ..inputs.events.rows import Events
from ..listing import late_reports
from ..messages import caution, joined, kind_of
from ..methods.scan import scan, with_graph
from ..monitor import Monitor, Progress, Silent
from ..periods import DAY, shifted
from ..results import SpaceTimeResult
from ..settings import Simulation
from ..spec import ScanSpec, Timing
from ..study import AreaMap
from . import joining
from .against_past import PastComparison
from .signals import LOCAL, WHOLE, DayCluster, day_clusters_of
from .watch import WatchPlan

_FIRST_TRIES = (127, 767)  # replicates
_NO_LEVEL = 1e-9

# From a group's result and the monitor that heard its scan, to the result as named and each signal's fields.
Describe = Callable[[SpaceTimeResult, Monitor], tuple[SpaceTimeResult, list[dict[str, Any]]]]


class Notes(Monitor):
    """Keeps what is said of one group and day, to be passed on or not."""

    def show(self, kind: str, value: Any) -> None:
        if kind == "info" and value not in self.records:
            self.records.append(value)

    def tell(self, monitor: Monitor, subject: str = "") -> None:
        """With the `subject` before each text."""
        for text in self.warnings:
            monitor.warn(caution(kind_of(text), joined([subject, text], ": ")))
        for text in self.records:
            monitor.record(joined([subject, text], ": "))


@dataclass(frozen=True)
class DayScan:
    """One group's scan of the periods that end on `day`, from the events up to `as_of`.

    Only the last day's look keeps its `events`, and the `results` that have signals: the local
    ones, and then the whole map's.
    """

    group: str
    as_of: Any
    day: Any
    problem: str = ""  # why it could not be scanned
    is_stale: bool = False  # the whole feed had stopped
    is_gone: bool = False  # the table has long lacked the group
    day_clusters: Sequence[DayCluster] = ()
    recent: Mapping[str, float] = field(default_factory=dict)  # the last days' cases, by date
    newest: Any = None  # event's date
    cases: float = 0.0
    notes: Notes = field(default_factory=Notes)
    results: Sequence[SpaceTimeResult] = ()
    events: Events | None = None
    is_map_up: bool = False  # beyond its local signals

    @property
    def result(self) -> SpaceTimeResult | None:
        return next(iter(self.results), None)

    def about(self, text: str) -> str:
        """With the group's name before it."""
        return f"{self.group}: {text}" if self.group else text


def _stale_words(events: Events, as_of: Any, day: Any) -> str:
    """Empty unless a working feed would have had later rows."""
    known = events.without(events.days > as_of)
    if not len(known.days):
        return ""
    newest = known.span()[1]
    if newest >= day or not feed.is_missed(known, newest, day):
        return ""
    return (
        f"The newest event is dated {newest}, although more were due by {day}, so this is no all-clear. "
        "Check that the feed has not stopped. If its reports always come so late, raise DELAY."
    )


def _scanned(
    history: History, plan: WatchPlan, spec: ScanSpec, threads: int, notes: Monitor
) -> SpaceTimeResult:
    """Most days' best cluster is beaten by enough of the first replicates, and the rest are not drawn."""
    watch = plan.watch
    timing = Timing("prospective", watch.min_duration, plan.longest_among(len(history.periods)))

    def attempt(replicates: int, alpha: float, most: int, monitor: Monitor) -> SpaceTimeResult:
        simulation = Simulation(replicates, watch.seed, alpha, threads)
        own = replace(spec, timing=timing, simulation=simulation, max_clusters=most)
        return SpaceTimeResult.of(history, scan(history, own, monitor=monitor))

    for replicates in _FIRST_TRIES:
        heard = Notes()
        result = attempt(replicates, _NO_LEVEL, 1, heard)
        if not result.clusters or round(result.clusters[0].p_value * (replicates + 1)) > plan.local_ranks:
            notes.records += heard.records
            notes.warnings += [text for text in heard.warnings if kind_of(text) != "few_replicates"]
            return result
        if result.clusters[0].p_gumbel < plan.local_alpha:  # it will all but surely need them all
            break
    return attempt(plan.replicates, plan.local_alpha, 0, notes)


@dataclass(frozen=True)
class Scanner:
    areas: AreaMap
    groups: Mapping[str, Events]
    every: Events  # of all the groups
    census: Census | None
    plan: WatchPlan
    describe: Describe
    are_places_events: bool  # the map is that of the events' own points

    @cached_property
    def _spec(self) -> ScanSpec:
        return with_graph(self.plan.spec, self.areas, Silent())

    def _spec_on(self, areas: AreaMap) -> ScanSpec:
        """The whole map's neighbours are found once."""
        return self._spec if len(areas) == len(self.areas) else self.plan.spec

    @property
    def _unit(self) -> str:
        return self.plan.watch.unit if self.plan.unit != "day" else "day"

    def _history(self, events: Events, first: Any, day: Any, notes: Monitor) -> History:
        watch = self.plan.watch
        areas = self.areas
        if self.are_places_events:
            areas = areas.take(np.flatnonzero(np.isin(areas.rows, events.row)))
        return make_history(
            areas,
            events,
            self.census,
            start=str(first),
            end=str(day),
            unit=self._unit,
            model=watch.model,
            trend=watch.trend,
            weekdays=watch.weekdays,
            monitor=notes,
        )

    def _found(
        self, events: Events, first: Any, day: Any, threads: int, notes: Monitor
    ) -> tuple[dict[str, SpaceTimeResult], bool]:
        """Returns the results that have signals, by scope; and whether the map is up beside them."""
        plan = self.plan
        past = None
        if plan.compare == "past":
            timing = StudyPeriod(str(first), str(day), self._unit)
            areas = self.census.areas if self.census else self.areas
            past = PastComparison(place_events(areas, events, self.census, timing, notes), plan)
        elif not plan.has_map:
            raise InputError(
                "A feed with no places can only be compared with its own past. Clear MODEL, STRATA, TREND "
                "and OVERDISPERSION, and give at least four times MAX_DURATION of events."
            )
        history = past.history if past else self._history(events, first, day, notes)
        found = {}
        if len(history.areas) == 1:
            late_reports.warn(history, True, notes)
        elif (local := _scanned(history, plan, self._spec_on(history.areas), threads, notes)).significant:
            found[LOCAL] = joining.joined(local)
        if not (past and (whole := past.whole_map())):
            return found, False
        return {**found, WHOLE: whole}, past.is_up_beside(
            whole.history, found[LOCAL].significant if found else []
        )

    def day_scan(self, group: str, as_of: Any, stale: str, threads: int, is_last: bool) -> DayScan:
        plan = self.plan
        day = plan.earlier(as_of, plan.watch.delay)
        first = max(plan.earlier(day, plan.lookback) + DAY, self.every.days.min())
        own = self.groups[group]
        known = own.days[own.days <= as_of]
        events = own.without((own.days < first) | (own.days > day) | ~np.isfinite(own.cases))
        is_recent = events.days > plan.earlier(day, 2 * plan.longest)
        dates, date = np.unique(events.days[is_recent], return_inverse=True)
        day_scan = DayScan(
            group,
            as_of,
            day,
            is_stale=bool(stale),
            recent=dict(zip(map(str, dates), np.bincount(date, events.cases[is_recent]).tolist())),
            newest=shifted(known.max(), own.unit, 1) - DAY if len(known) else None,
            cases=float(events.cases.sum()),
        )
        if not stale and len(self.groups) > 1 and (text := _stale_words(own, as_of, day)):
            day_scan.notes.warn(caution("stale", text))
        if first > plan.earlier(day, plan.watch.min_duration):
            return replace(
                day_scan, problem=f"The events begin on {first}, too late for a baseline before {day}."
            )
        is_one_place = self.are_places_events and len(np.unique(events.row)) < 3
        if day_scan.cases < 2 or is_one_place:
            day_scan.notes.record(f"From {first} to {day} there are too few cases to make a signal.")
            return day_scan
        if plan.shuffles_dates and plan.has_map and len(np.unique(events.row[events.cases > 0])) == 1:
            problem = (
                f"All its {day_scan.cases:,.0f} cases are in one area, and without a population places are "
                "only compared with each other. Look at those cases yourself, or give a population."
            )
            return replace(day_scan, problem=problem)
        try:
            found, is_map_up = self._found(events, first, day, threads, day_scan.notes)
        except InputError as error:
            return replace(day_scan, problem=str(error))
        heard = Notes()
        heard.warnings = [*day_scan.notes.warnings, *([caution("stale", stale)] if stale else [])]
        day_clusters = []
        for scope in found:
            found[scope], fields = self.describe(found[scope], heard)
            day_clusters += day_clusters_of(found[scope], events, fields, scope)
        day_scan.notes.warnings += [
            text for text in heard.warnings if text not in (*day_scan.notes.warnings, stale)
        ]
        day_scan = replace(day_scan, day_clusters=day_clusters, is_map_up=is_map_up)
        return (
            replace(day_scan, results=list(found.values()), events=events) if is_last and found else day_scan
        )

    def day_scans(self, days: Sequence[Any], monitor: Monitor) -> list[DayScan]:
        """Day after day, and in each the groups in their order."""
        plan = self.plan
        stale = {day: _stale_words(self.every, day, plan.earlier(day, plan.watch.delay)) for day in days}
        if stale[days[-1]]:
            monitor.warn(caution("stale", stale[days[-1]]))
        work = list(product(days, self.groups))
        threads = thread_count(plan.watch.threads)
        # A scan has stretches that use one core, so many scans are better run side by side.
        side_by_side, each = (threads, 1) if len(work) >= 2 * threads else (1, threads)

        def day_scan(_: None, item: tuple[Any, str]) -> DayScan:
            day, group = item
            return self.day_scan(group, day, stale[day], each, day == days[-1])

        with open_executor(side_by_side) as executor:
            return gather(executor, day_scan, None, work, Progress(monitor, 1), 1)
