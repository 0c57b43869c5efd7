"""Enters a run's looks in the memory, and says what has changed since the last run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import counted, first_few
from ..figures import number
from ..inputs.ids import loosely
from ..inputs.suspect_dates import SELDOM_EMPTY
from ..monitor import Caution, Monitor
from ..periods import DAY
from .looks import Look
from .memory import Memory, Run
from .signals import ENDED, NEW, ONGOING, Signal
from .tracking import Followed, follow
from .watch import Plan

_END_OF_TIME = "9999-12-31"


@dataclass(frozen=True)
class SurveillanceResult:
    """What a run, or a replay of many, found.

    `signals` has each day's, the last day's first and the strongest first in each. `looks` has each group's
    last scan, and `courses` the days so far of each of that day's signals.
    """

    plan: Plan
    signals: list[Signal]
    looks: list[Look]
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
    def unchecked(self) -> list[Look]:
        """The groups whose lack of a signal is no all-clear."""
        return [
            look for look in self.looks if look.problem or look.is_stale or "stale" in look.notes.cautions
        ]

    @property
    def yearly_alarms(self) -> float:
        """The days in a year on which chance alone gives a signal, added over the groups."""
        return len(self.looks) * self.plan.yearly_alarms

    @property
    def promise(self) -> str:
        groups = f", over the {len(self.looks):,} groups" * (len(self.looks) > 1)
        alarms = number(float(f"{self.yearly_alarms:.2g}"))
        return (
            f"Expect false alarms at about {alarms} a year{groups}, with a run every {self.plan.unit}. A "
            "higher RECURRENCE gives fewer, and finds outbreaks later."
        )


def _strength(signal: Signal) -> tuple[Any, ...]:
    tail = signal.fields.get("log10_pg")
    tail = tail if tail is not None and np.isfinite(tail) else 0.0
    return signal.status == ENDED, not signal.is_seen, signal.fields["p_value"], tail, signal.signal


class _Changes:
    """Since each group's last run. They are gathered, so that thirty groups make one warning."""

    def __init__(self, plan: Plan, settings: Mapping[str, Any], monitor: Monitor) -> None:
        self._plan = plan
        self._settings = settings
        self._monitor = monitor

    def note(self, look: Look, memory: Memory) -> None:
        if latest := memory.last_run(look.group, str(look.day)):
            self._note_settings(latest)
        if last := memory.last_run(look.group, str(look.day - DAY)):
            if not memory.is_trial:
                self._note_gap(look, last)
            self._note_late_reports(look, last)

    def _note_settings(self, last: Run) -> None:
        changed = [
            f"{name} from {_shown(last.settings[name])} to {_shown(value)}"
            for name, value in self._settings.items()
            if last.settings.get(name, value) != value
        ]
        if changed:
            self._monitor.warn(
                f"Settings have changed since the run of {last.day}: {'; '.join(changed)}. Signals keep "
                "their ids, but one may be new, or have ended, for that reason alone."
            )

    def _note_gap(self, look: Look, last: Run) -> None:
        due = self._plan.earlier(look.day, 1)
        if np.datetime64(last.day) < due:
            self._monitor.warn(
                f"HISTORY has no run after {last.day}, and this one is of {look.day}. Statuses compare those "
                "two days, and a signal that came and went between them is missed. To fill the gap, set "
                f"REPLAY_FROM to {np.datetime64(last.day) + DAY} and run this day again."
            )

    def _note_late_reports(self, look: Look, last: Run) -> None:
        since = self._plan.earlier(np.datetime64(last.day), self._plan.longest)
        if (
            look.problem
            or last.outcome == "failed"
            or since < self._plan.earlier(look.day, 2 * self._plan.longest)
        ):
            return
        now, then = (
            sum(cases for date, cases in recent.items() if str(since) < date <= last.day)
            for recent in (look.recent, last.recent)
        )
        if change := round(now - then):
            fate = "came in late" if change > 0 else "went out of the table"
            text = f"Since the run of {last.day}, {counted(abs(change), 'case')} dated up to then {fate}."
            self._monitor.record(look.about(text))


def _shown(value: Any) -> str:
    return "empty" if value is None else f"{value}".lower() if isinstance(value, bool) else f"{value}"


def _begin_trial(memory: Memory, looks: Sequence[Look], monitor: Monitor) -> None:
    """Later statuses rest on the days as they were, so only the last day recorded may be run again."""
    first = str(looks[0].day)
    groups = {look.group for look in looks}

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


def _absent_groups(memory: Memory, looks: Sequence[Look], plan: Plan) -> list[Look]:
    """Those of HISTORY that the table should hold. After a signal's longest duration, they are given up."""
    present = {loosely(look.group) for look in looks}
    last = looks[-1]
    absent = []
    for group in (group for group in memory.groups() if loosely(group) not in present):
        run = memory.last_run(group, str(last.day), only_scanned=True)
        has_signals = bool(memory.before(group, str(last.day), _END_OF_TIME))
        if not run or run.day < str(plan.earlier(last.day, plan.longest)):
            absent += [Look(group, last.as_of, last.day, is_gone=True)] * has_signals
        elif has_signals or sum(run.recent.values()) >= SELDOM_EMPTY:
            problem = (
                f"The events lack this group, which they held on {run.day}. See that the feed still has "
                "it, under the same name."
            )
            absent.append(Look(group, last.as_of, last.day, problem))
    return absent


def _pass_on(look: Look, monitor: Monitor) -> None:
    if look.problem:
        monitor.warn(Caution.of("unscanned", look.about(f"No scan, so this is no all-clear. {look.problem}")))
    look.notes.tell(monitor, look.group)


def _entered(
    look: Look, plan: Plan, settings: Mapping[str, Any], memory: Memory, monitor: Monitor
) -> Followed:
    day = str(look.day)
    earlier = memory.before(look.group, day, str(plan.earlier(look.day, plan.longest + 1)))
    replaced = memory.on(look.group, day)
    good = memory.last_run(look.group, day, only_scanned=True)
    if look.problem and good and good.day == day:
        return Followed(replaced, [])  # a failed run does not undo a good one of the same day
    followed = follow(look, earlier, memory.announced(look.group, day), memory.next_id)
    listed = {signal.signal for signal in followed.signals}
    gone = [
        signal.signal
        for signal in replaced
        if signal.status in (NEW, ONGOING) and signal.signal not in listed
    ]
    if gone and not memory.is_trial:
        monitor.warn(
            look.about(f"An earlier run of {day} raised signal {first_few(gone)}, which no longer holds.")
        )
    outcome = "failed" if look.problem or look.is_gone else "stale" if look.is_stale else "scanned"
    memory.record(Run(look.group, day, outcome, settings, look.recent), followed.signals)
    return followed


def remember(
    looks: Sequence[Look], plan: Plan, settings: Mapping[str, Any], memory: Memory, monitor: Monitor
) -> SurveillanceResult:
    """`settings` are by parameter, and are compared with the last run's."""
    _begin_trial(memory, looks, monitor)
    changes = _Changes(plan, settings, monitor)
    for look in looks:
        if look.day == looks[0].day:
            changes.note(look, memory)
    looks = [*looks, *_absent_groups(memory, looks, plan)]
    every = [_entered(look, plan, settings, memory, monitor) for look in looks]
    first_of_last = [look.day for look in looks].index(looks[-1].day)
    for look in looks[first_of_last:]:
        _pass_on(look, monitor)
    signals = sorted((signal for followed in every for signal in followed.signals), key=_strength)
    signals.sort(key=lambda signal: signal.day, reverse=True)
    day = str(looks[-1].day)
    return SurveillanceResult(
        plan,
        signals,
        list(looks[first_of_last:]),
        every[first_of_last:],
        {signal.signal: memory.course(signal.signal, day) for signal in signals if signal.day == day},
        list(dict.fromkeys(str(look.day) for look in looks)),
        sum(bool(look.problem) for look in looks[:first_of_last]),
    )
