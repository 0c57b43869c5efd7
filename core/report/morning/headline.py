"""The sentences that open the morning's report."""

from __future__ import annotations

from ...errors import counted, first_few
from ...figures import number
from ...messages import joined, plural, say
from ...surveillance.day_scans import QUIET
from ...surveillance.result import SurveillanceResult
from ...surveillance.signals import ENDED, NEW, ONGOING, Signal

_NAMED = 3
_MOST = 2 / 3  # of its cases


def title_of(signal: Signal) -> str:
    return ", ".join(filter(None, [f"Signal {signal.signal}", signal.group, signal.fields["name"]]))


def marks_of(signal: Signal) -> list[str]:
    """Returns the words that call for a closer look."""
    return [word for word, holds in (("rare", signal.rare), ("grown", signal.grown)) if holds]


def in_order(result: SurveillanceResult) -> list[Signal]:
    """Returns the last day's signals: the new, those that have grown, and then the others."""
    return sorted(result.today, key=lambda signal: (signal.status != NEW, not signal.grown))


def _main_area(signal: Signal) -> str:
    members = signal.members
    if not members or len(members.ids) < 2 or members.cases.max() < _MOST * members.cases.sum():
        return ""
    name = members.names[int(members.cases.argmax())]
    return f"Of those cases, {number(members.cases.max())} are in {name}." if name else ""


def _portrait(signal: Signal, day: str) -> str:
    fields = signal.fields
    dates = (
        f"since {fields['date_from']}" if signal.day == day else f"from {fields['date_from']} to {signal.day}"
    )
    sentences = [
        f"{title_of(signal)}: {number(fields['observed'])} cases {dates}, where "
        f"{number(fields['expected'])} were expected.",
        _main_area(signal),
        say("It has grown.") if signal.grown else "",
        say("That is rare in this feed.") if signal.rare else "",
    ]
    return joined(sentences)


def _not_checked(result: SurveillanceResult) -> str:
    if any(day_scan.is_stale for day_scan in result.looks):
        newest = max(day_scan.newest for day_scan in result.looks if day_scan.newest is not None)
        return f"No all-clear: the feed looks to have stopped, and its newest event is dated {newest}."
    if not result.unchecked:
        return ""
    return f"No all-clear for {first_few(day_scan.group for day_scan in result.unchecked)}: see the warnings."


def _recent_cases(result: SurveillanceResult) -> str:
    """Of a feed of one group, on a quiet day."""
    (day_scan, *others) = result.looks
    outlook = day_scan.outlook
    if others or not outlook or day_scan.state != QUIET:
        return ""
    recent = plural(
        "Since {first} there has been {count} case, against a usual {usual}.",
        "Since {first} there have been {count} cases, against a usual {usual}.",
        outlook.recent_cases,
        first=str(outlook.first_day),
        usual=round(outlook.recent_usual, 1),
    )
    last = say(
        "The last {unit} had {cases}, against {usual}.",
        unit=outlook.periods.unit,
        cases=outlook.cases[-1],
        usual=round(outlook.usual[-1], 1),
    )
    return joined([recent, last if outlook.recent > 1 else ""])


def finding(result: SurveillanceResult, with_places: bool = True) -> str:
    """Returns what the last day's run found. A log goes without places."""
    new, ongoing, ended = (
        [each for each in in_order(result) if each.status == status] for status in (NEW, ONGOING, ENDED)
    )
    day = result.days[-1]
    verdict = say("As of {day} there is no new signal.", day=day)
    if new:
        verdict = plural(
            "As of {day} there is {count} new signal.",
            "As of {day} there are {count} new signals.",
            len(new),
            day=day,
        )
    elif ongoing:
        verdict = plural(
            "As of {day}, {count} signal goes on, and none is new.",
            "As of {day}, {count} signals go on, and none is new.",
            len(ongoing),
            day=day,
        )
    room = _NAMED if with_places else 0
    sentences = [_not_checked(result), verdict, *(_portrait(each, day) for each in new[:room])]
    if new and ongoing:
        sentences.append(plural("One more goes on.", "{count} more go on.", len(ongoing)))
    sentences += [_portrait(each, day) for each in ongoing[: max(room - len(new), 0)] if each.is_seen]
    if (grown := sum(signal.grown for signal in ongoing)) and len(new) + len(ongoing) > room:
        sentences.append(say("Grown: {count}.", count=grown))
    if ended:
        sentences.append(say("Ended: {count}.", count=len(ended)))
    if with_places:
        sentences.append(_recent_cases(result))
    if len(result.days) > 1:
        sentences.append(
            f"The replay from {result.days[0]} raised {counted(len(result.new), 'signal')} in all."
        )
    return joined(sentences)
