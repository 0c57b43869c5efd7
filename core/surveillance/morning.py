"""Enters a run's looks in the memory, and says what has changed since the last run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import counted, first_few
from ..inputs.dates.suspect_dates import SELDOM_EMPTY
from ..inputs.tables.ids import loosely
from ..messages import caution, joined, plural, say
from ..monitor import Monitor
from ..periods import DAY
from .day_scans import DayScan
from .memory import Memory, Run
from .signals import ENDED, NEW, ONGOING, Signal
from .tracking import Followed, follow
from .watch import WatchPlan

_END_OF_TIME = "9999-12-31"


@dataclass(frozen=True)
class SurveillanceResult:
    """What a run, or a replay of many, found.

    `signals` has each day's, the last day's first and the strongest first in each. `looks` has each group's
    last scan, and `courses` the days so far of each of that day's signals.
    """

    plan: WatchPlan
    signals: list[Signal]
    looks: list[DayScan]
    followed: list[Followed]  # for each of the looks
    courses: Mapping[int, list[Signal]]
    days: list[str]  # scanned
    unscanned: int  # of a replay's earlier looks

    @property
    def today(self) -> list[Signal]:
        return [signal for signal in self.signals if signal.day == self.days[-1]]

    @property
    def new(self) -> list[Signal]:
        return [signal for signal in self.signals if signal.status == NEW]

    @property
    def unchecked(self) -> list[DayScan]:
        """The groups whose lack of a signal is no all-clear."""
        return [
            day_scan
            for day_scan in self.looks
            if day_scan.problem or day_scan.is_stale or "stale" in day_scan.notes.cautions
        ]

    @property
    def yearly_alarms(self) -> float:
        """The days in a year on which chance alone gives a signal, added over the groups."""
        return len(self.looks) * self.plan.yearly_alarms

    @property
    def promise(self) -> str:
        promise = plural(
            "Expect false alarms at about {alarms} a year, with a run every {unit}.",
            "Expect false alarms at about {alarms} a year, over the {count} groups, with a run every {unit}.",
            len(self.looks),
            alarms=float(f"{self.yearly_alarms:.2g}"),
            unit=self.plan.unit,
        )
        return joined([promise, say("A higher RECURRENCE gives fewer, and finds outbreaks later.")])


def _strength(signal: Signal) -> tuple[Any, ...]:
    tail = signal.fields.get("log10_pg")
    tail = tail if tail is not None and np.isfinite(tail) else 0.0
    return signal.status == ENDED, not signal.is_seen, signal.fields["p_value"], tail, signal.signal


class _Changes:
    """Since each group's last run. They are gathered, so that thirty groups make one warning."""

    def __init__(self, plan: WatchPlan, settings: Mapping[str, Any], monitor: Monitor) -> None:
        self._plan = plan
        self._settings = settings
        self._monitor = monitor

    def note(self, day_scan: DayScan, memory: Memory) -> None:
        if latest := memory.last_run(day_scan.group, str(day_scan.day)):
            self._note_settings(latest)
        if last := memory.last_run(day_scan.group, str(day_scan.day - DAY)):
            if not memory.is_trial:
                self._note_gap(day_scan, last)
            self._note_late_reports(day_scan, last)

    def _note_settings(self, last: Run) -> None:
        before = {"COMPARE": "lookback", **last.settings}  # release 1.2 had no other
        changed = [
            f"{name} from {_shown(before[name])} to {_shown(value)}"
            for name, value in self._settings.items()
            if before.get(name, value) != value
        ]
        if changed:
            self._monitor.warn(
                f"Settings have changed since the run of {last.day}: {'; '.join(changed)}. Signals keep "
                "their ids, but one may be new, or have ended, for that reason alone."
            )

    def _note_gap(self, day_scan: DayScan, last: Run) -> None:
        due = self._plan.earlier(day_scan.day, 1)
        if np.datetime64(last.day) < due:
            self._monitor.warn(
                f"HISTORY has no run after {last.day}, and this one is of {day_scan.day}. Statuses compare "
                "those two days, and a signal that came and went between them is missed. To fill the gap, "
                f"set REPLAY_FROM to {np.datetime64(last.day) + DAY} and run this day again."
            )

    def _note_late_reports(self, day_scan: DayScan, last: Run) -> None:
        since = self._plan.earlier(np.datetime64(last.day), self._plan.longest)
        if (
            day_scan.problem
            or last.outcome == "failed"
            or since < self._plan.earlier(day_scan.day, 2 * self._plan.longest)
        ):
            return
        now, then = (
            sum(cases for date, cases in recent.items() if str(since) < date <= last.day)
            for recent in (day_scan.recent, last.recent)
        )
        if change := round(now - then):
            fate = "came in late" if change > 0 else "went out of the table"
            text = f"Since the run of {last.day}, {counted(abs(change), 'case')} dated up to then {fate}."
            self._monitor.record(day_scan.about(text))


def _shown(value: Any) -> str:
    return "empty" if value is None else f"{value}".lower() if isinstance(value, bool) else f"{value}"


def _begin_trial(memory: Memory, looks: Sequence[DayScan], monitor: Monitor) -> None:
    """Later statuses rest on the days as they were, so only the last day recorded may be run again."""
    first = str(looks[0].day)
    groups = {day_scan.group for day_scan in looks}

    def latest_up_to(day: str) -> str:
        runs = (memory.last_run(group, day, only_scanned=True) for group in groups)
        return max((run.day for run in runs if run), default="")

    latest = latest_up_to(_END_OF_TIME)
    if latest > str(looks[-1].day) or (
        latest > first and latest_up_to(str(np.datetime64(latest) - DAY)) >= first
    ):
        memory.is_trial = True
        monitor.warn(
            f"HISTORY already reaches {latest}, past {first}, so it was left unchanged; runs are recorded "
            f"from {latest} on. The ids of any signals that it lacks hold for this run only."
        )


def _absent_groups(memory: Memory, looks: Sequence[DayScan], plan: WatchPlan) -> list[DayScan]:
    """Those of HISTORY that the table should hold. After a signal's longest duration, they are given up."""
    present = {loosely(day_scan.group) for day_scan in looks}
    last = looks[-1]
    absent = []
    for group in (group for group in memory.groups() if loosely(group) not in present):
        run = memory.last_run(group, str(last.day), only_scanned=True)
        has_signals = bool(memory.before(group, str(last.day), _END_OF_TIME))
        if not run or run.day < str(plan.earlier(last.day, plan.longest)):
            absent += [DayScan(group, last.as_of, last.day, is_gone=True)] * has_signals
        elif has_signals or sum(run.recent.values()) >= SELDOM_EMPTY:
            problem = (
                f"The events lack this group, which they held on {run.day}. See that the feed still has "
                "it, under the same name."
            )
            absent.append(DayScan(group, last.as_of, last.day, problem))
    return absent


def _pass_on(day_scan: DayScan, monitor: Monitor) -> None:
    if day_scan.problem:
        monitor.warn(
            caution("unscanned", day_scan.about(f"No scan, so this is no all-clear. {day_scan.problem}"))
        )
    day_scan.notes.tell(monitor, day_scan.group)


def _entered(
    day_scan: DayScan, plan: WatchPlan, settings: Mapping[str, Any], memory: Memory, monitor: Monitor
) -> Followed:
    day = str(day_scan.day)
    earlier = memory.before(day_scan.group, day, str(plan.earlier(day_scan.day, plan.longest + 1)))
    replaced = memory.on(day_scan.group, day)
    good = memory.last_run(day_scan.group, day, only_scanned=True)
    if day_scan.problem and good and good.day == day:
        return Followed(replaced, [])  # a failed run does not undo a good one of the same day
    followed = follow(day_scan, earlier, memory.announced(day_scan.group, day), memory.next_id)
    listed = {signal.signal for signal in followed.signals}
    gone = [
        signal.signal
        for signal in replaced
        if signal.status in (NEW, ONGOING) and signal.signal not in listed
    ]
    if gone and not memory.is_trial:
        monitor.warn(
            day_scan.about(f"An earlier run of {day} raised signal {first_few(gone)}, which no longer holds.")
        )
    outcome = (
        "failed" if day_scan.problem or day_scan.is_gone else "stale" if day_scan.is_stale else "scanned"
    )
    memory.record(Run(day_scan.group, day, outcome, settings, day_scan.recent), followed.signals)
    return followed


def remember(
    looks: Sequence[DayScan], plan: WatchPlan, settings: Mapping[str, Any], memory: Memory, monitor: Monitor
) -> SurveillanceResult:
    """`settings` are by parameter, and are compared with the last run's."""
    _begin_trial(memory, looks, monitor)
    changes = _Changes(plan, settings, monitor)
    for day_scan in looks:
        if day_scan.day == looks[0].day:
            changes.note(day_scan, memory)
    looks = [*looks, *_absent_groups(memory, looks, plan)]
    every = [_entered(day_scan, plan, settings, memory, monitor) for day_scan in looks]
    first_of_last = [day_scan.day for day_scan in looks].index(looks[-1].day)
    for day_scan in looks[first_of_last:]:
        _pass_on(day_scan, monitor)
    signals = sorted((signal for followed in every for signal in followed.signals), key=_strength)
    signals.sort(key=lambda signal: signal.day, reverse=True)
    day = str(looks[-1].day)
    return SurveillanceResult(
        plan,
        signals,
        list(looks[first_of_last:]),
        every[first_of_last:],
        {signal.signal: memory.course(signal.signal, day) for signal in signals if signal.day == day},
        list(dict.fromkeys(str(day_scan.day) for day_scan in looks)),
        sum(bool(day_scan.problem) for day_scan in looks[:first_of_last]),
    )
