"""The morning's report: what is new, what goes on, and what was not checked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from .. import defaults
from ..errors import counted, first_few
from ..figures import number
from ..messages import joined, plural, say
from ..names import WHOLE_MAP
from ..periods import mean_days
from ..results import SpaceTimeResult
from ..sharing.searched import describe_search, read_record, record_of
from ..supports import MODELS
from ..surveillance.day_scans import DayScan
from ..surveillance.morning import SurveillanceResult
from ..surveillance.signals import ENDED, NEW, ONGOING, Signal
from ..surveillance.watch import WatchPlan
from . import timelines
from .basis import Basis
from .canvas import new_figure
from .cluster_maps import Atlas
from .details import interval_in_words
from .document import Report, Section, Unbroken
from .methods_text import BATCHES
from .scan_maps import COARSE

_NAMED = 3
_AGAINST_PAST = say(
    "Counts were negative binomial about a forecast of each area's share of the cases, which left out "
    "outbreaks."
)
_WHOLE_MAP_METHOD = say(
    "The total of cases was tested against a negative binomial fit to earlier periods, which followed the "
    "season where there were two years of them."
)


def _title(signal: Signal) -> str:
    return ", ".join(filter(None, [f"Signal {signal.signal}", signal.group, signal.fields["name"]]))


def _counts(signal: Signal) -> str:
    fields = signal.fields
    cases = f"{number(fields['observed'])} cases since {fields['date_from']}"
    return f"{cases}, where {number(fields['expected'])} were expected"


def _not_checked(result: SurveillanceResult) -> str:
    if any(day_scan.is_stale for day_scan in result.looks):
        newest = max(day_scan.newest for day_scan in result.looks if day_scan.newest is not None)
        return f"No all-clear: the feed looks to have stopped, and its newest event is dated {newest}."
    if not result.unchecked:
        return ""
    return f"No all-clear for {first_few(day_scan.group for day_scan in result.unchecked)}: see the warnings."


def finding(result: SurveillanceResult, with_places: bool = True) -> str:
    new, ongoing, ended = (
        [each for each in result.today if each.status == status] for status in (NEW, ONGOING, ENDED)
    )
    day = result.days[-1]
    verdict = plural(
        "As of {day} there is {count} new signal.",
        "As of {day} there are {count} new signals.",
        len(new),
        day=day,
    )
    sentences = [
        _not_checked(result),
        verdict if new else say("As of {day} there is no new signal.", day=day),
    ]
    sentences += [f"{_title(signal)}: {_counts(signal)}." for signal in new[: _NAMED * with_places]]
    if ongoing:
        sentences.append(say("Ongoing: {count}.", count=len(ongoing)))
    if ended:
        sentences.append(say("Ended: {count}.", count=len(ended)))
    if len(result.days) > 1:
        sentences.append(
            f"The replay from {result.days[0]} raised {counted(len(result.new), 'signal')} in all."
        )
    return " ".join(filter(None, sentences))


def _chance(signal: Signal, plan: WatchPlan) -> Unbroken:
    is_least = signal.fields["p_value"] * (plan.replicates + 1) < 1.5
    interval = interval_in_words(signal.fields["recurrence"])
    return Unbroken(f"≥ {interval}" if is_least else interval)


def _filled(table: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Without its empty columns."""
    return {title: cells for title, cells in table.items() if any(cell != "" for cell in cells)}


def _identity(signals: Sequence[Signal]) -> dict[str, list[Any]]:
    return {
        "Signal": [Unbroken(each.signal) for each in signals],
        "Group": [each.group for each in signals],
        "Place": [each.fields["name"] or "" for each in signals],
    }


def _figures(signals: Sequence[Signal], plan: WatchPlan) -> dict[str, list[Any]]:
    """Blank on the days when a signal was not seen."""
    cells = {
        "Since": lambda each: Unbroken(each.fields["date_from"]),
        "Areas": lambda each: each.fields["n_areas"],
        "Cases": lambda each: each.fields["observed"],
        "Expected": lambda each: each.fields["expected"],
        "New cases": lambda each: each.new_cases,
        "By chance once in": lambda each: _chance(each, plan),
    }

    def is_seen(signal: Signal) -> bool:
        return signal.fields["date_to"] == signal.day

    return {
        "Status": [Unbroken(each.status) for each in signals],
        **{title: [cell(each) if is_seen(each) else "" for each in signals] for title, cell in cells.items()},
        "Note": [each.note for each in signals],
    }


def _today_section(result: SurveillanceResult) -> Section:
    signals = sorted(result.today, key=lambda signal: signal.status != NEW)
    table = _filled({**_identity(signals), **_figures(signals, result.plan)})
    table.pop("Note", None)  # it would push the figures off the page
    note = "".join(f"Signal {each.signal}: {each.note} " for each in signals if each.note)
    note += "New cases are those that no signal held at the last run."
    if result.plan.shuffles_dates:
        note += " An outbreak swells its own expected cases, so its risk can exceed their ratio."
    if result.plan.compare == "past":
        text = "Only the last {span} are counted, so an outbreak may have begun earlier: see its curve."
        note = joined([note, say(text, span=counted(result.plan.longest, result.plan.unit))])
    if result.plan.compare == "past" and result.plan.has_map:
        note = joined([note, say("A place's expected cases rise and fall with the whole map's.")])
    return Section(
        "Signals", note, table=table, stressed=[each.status == NEW for each in signals], whole_table=True
    )


def _picture(scan: SpaceTimeResult, atlas: Atlas, at: int) -> Any:
    if scan.significant[at].place is WHOLE_MAP:
        figure, (curve,) = new_figure(height=2.7)
    else:
        has_close_up = atlas.needs_close_up(at)
        figure, (whole, *near, curve) = new_figure(1, 2 + has_close_up, height=2.7)
        whole.get_gridspec().set_width_ratios([1, 0.8, 1.7] if has_close_up else [1, 1.4])
        atlas.locate(whole, near[0] if near else None, at)
    timelines.draw_course(curve, scan.history, scan.significant[at])
    curve.set_ylabel(f"Cases a {scan.history.periods.unit} in the signal's areas", fontsize=8)
    curve.legend(loc="upper left", frameon=False, fontsize=8)
    return figure


def _signal_sections(result: SurveillanceResult) -> list[Section]:
    sections = {}
    for day_scan, followed in zip(result.looks, result.followed):
        atlases = [
            (scan, Atlas(scan.history.study, scan.significant, True, Basis(), shaded=False))
            for scan in day_scan.results
        ]
        drawn = [(scan, atlas, at) for scan, atlas in atlases for at in range(len(scan.significant))]
        for signal, (scan, atlas, at) in zip(followed.signals[: len(followed.new_cases)], drawn):
            course = result.courses[signal.signal][::-1]
            table = _filled({"Day": [Unbroken(each.day) for each in course], **_figures(course, result.plan)})
            note = f"First seen on {signal.first_seen}. Its last case is dated {signal.last_case}."
            note = joined([note, COARSE]) if scan.history.areas.is_private else note
            title = f"{_title(signal)} ({signal.status})"
            sections[signal.signal] = Section(title, note, _picture(scan, atlas, at), table, whole_table=True)
    order = sorted(result.today, key=lambda signal: signal.status != NEW)
    return [sections[signal.signal] for signal in order if signal.signal in sections]


def _replay_section(result: SurveillanceResult) -> Section:
    days = defaultdict[int, list[Signal]](list)
    for signal in result.signals:
        days[signal.signal] += [] if signal.status == ENDED else [signal]
    courses = [own for _, own in sorted(days.items()) if own]
    peaks = [max(own, key=lambda each: each.fields["observed"]) for own in courses]
    table = {
        **_identity([own[0] for own in courses]),
        "First seen": [Unbroken(own[0].first_seen) for own in courses],
        "Last seen": [Unbroken(own[0].day) for own in courses],
        "Most cases": [each.fields["observed"] for each in peaks],
        "Expected": [each.fields["expected"] for each in peaks],
        "By chance once in": [_chance(each, result.plan) for each in peaks],
    }
    runs = len(result.days)
    note = say(
        "{runs} runs, from {first} to {last}. The false alarms to expect in all of them: {alarms}. A signal "
        "is named as it was first seen. Each run had every event dated up to its day, also any that was in "
        "fact reported later.",
        runs=runs,
        first=result.days[0],
        last=result.days[-1],
        alarms=round(runs * len(result.looks) * result.plan.alpha, 2),
    )
    if result.unscanned:
        note = joined(
            [
                note,
                say("In {count} of the earlier runs a group could not be scanned.", count=result.unscanned),
            ]
        )
    return Section("Replay", note, table=_filled(table), whole_table=True)


def _outcome(day_scan: DayScan, seen: int) -> str:
    if day_scan.problem or day_scan.is_gone:
        return "Not scanned"
    if day_scan.is_stale or "stale" in day_scan.notes.cautions:
        return "Its feed looks to have stopped"
    return counted(seen, "signal") if seen else "No signal"


def _groups_section(result: SurveillanceResult) -> Section:
    looks = result.looks
    seen = [len(followed.new_cases) for followed in result.followed]
    table: dict[str, list[Any]] = {
        "Group": [day_scan.group for day_scan in looks],
        "Outcome": [_outcome(*each) for each in zip(looks, seen)],
        "Newest event": [Unbroken(day_scan.newest or "") for day_scan in looks],
        "Cases looked at": ["" if day_scan.problem else day_scan.cases for day_scan in looks],
    }
    stressed = [bool(day_scan.day_clusters) for day_scan in looks]
    return Section(
        "What was scanned", result.promise, table=_filled(table), stressed=stressed, whole_table=True
    )


def _methods(result: SurveillanceResult) -> str:
    plan = result.plan
    watch = plan.watch
    if not plan.has_map:
        return _WHOLE_MAP_METHOD
    sentences = [
        say(
            "We ran the prospective space-time scan statistic (Kulldorff 2001) on up to {lookback} "
            "ending on {day}.",
            lookback=counted(plan.lookback, plan.unit),
            day=result.days[-1],
        ),
        describe_search(read_record(record_of(plan.spec, plan.model, defaults.LIMIT_AREAS, plan.unit))),
        say(
            "A signal had a recurrence interval of at least {interval}, against {count} Monte Carlo "
            "replicates (seed {seed:d}); a scan stopped early once it could give none.",
            interval=interval_in_words(mean_days(plan.unit) / plan.alpha),
            count=plan.replicates,
            seed=watch.seed,
        ),
    ]
    if plan.compare == "past":
        return joined([*sentences, _AGAINST_PAST, _WHOLE_MAP_METHOD])
    sentences.insert(1, say("It used {model}.", model=MODELS[plan.model].name))
    if plan.uses_population and watch.trend == "periods":
        sentences.insert(2, say("Places were compared within each period."))
    return joined([*sentences, BATCHES if plan.spec.allows_dispersion else ""])


def surveillance_report(result: SurveillanceResult, inputs: str = "") -> Report:
    """`inputs` are further words for the methods."""
    opening = [_today_section(result)] if result.today else []
    opening += [_replay_section(result)] if len(result.days) > 1 else []
    sources = ["prospective", "permutation"] if result.plan.shuffles_dates else ["prospective"]
    return Report(
        "Surveillance",
        finding(result),
        [*opening, *_signal_sections(result), _groups_section(result)],
        joined([_methods(result), inputs]),
        sources if result.plan.has_map else [],
        len(opening),
    )
