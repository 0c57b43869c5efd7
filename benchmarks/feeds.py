"""Scores the morning run on the real weekly feeds, beside release 1.2 and R's farringtonFlexible.

The rivals' alarms are kept in .build/benchmarks, and are made again only when their files are deleted.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

import numpy as np
from datasets import RESULTS, print_table, unpack_release
from real_feeds import COURSES, WARM_UP, WEEKLY, weekly_feed

RELEASE = "be427f2"  # 1.2
WEEKS_A_YEAR = 365.25 / 7
EPIDEMICS = {
    "weser_ems_measles": [("2001-04-30", "2001-07-31"), ("2001-12-03", "2002-05-31")],
    "germany_newport": [("2011-10-31", "2012-01-08")],
}
Alarms = dict[str, Any]  # by feed, as `feed_alarms` gives them


def _run(name: str, outbreaks: int, *options: str, folder: str = "") -> Alarms:
    output = RESULTS / f"feeds-{name}-{outbreaks}.json"
    if name == "now" or not output.exists():
        RESULTS.mkdir(parents=True, exist_ok=True)
        script = Path(__file__).with_name("feed_alarms.py")
        command = [sys.executable, script, output, f"--outbreaks={outbreaks}", *options]
        subprocess.run(command, env={**os.environ, "PYTHONPATH": folder}, check=True)
    return dict(json.loads(output.read_text()))


def all_alarms(outbreaks: int, rscript: str | None) -> dict[str, Alarms]:
    methods = {"The morning run": _run("now", outbreaks)}
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(RELEASE, Path(folder))
        methods["Release 1.2"] = _run("1.2", outbreaks, folder=folder)
    if not rscript:
        print("farringtonFlexible is left out: give --rscript, of an R that has the package surveillance.\n")
        return methods
    return {**methods, "farringtonFlexible": _run("farrington", outbreaks, f"--rscript={rscript}")}


def spells(is_alarm: Any) -> int:
    """Returns the runs of weeks with an alarm."""
    return int((np.diff(is_alarm, prepend=False) & is_alarm).sum())


def _bar(strengths: Any, count: Callable[[Any], int], allowed: float) -> float:
    """Returns the strength that alarms must exceed, to be no more than are allowed."""
    for strength in np.unique(strengths[strengths > 0])[::-1]:
        if count(strengths >= strength) > allowed:
            return float(strength)
    return 0.0


def _found(alarms: Alarms, is_found: Callable[[str, dict[str, Any]], bool]) -> str:
    shares = (
        np.mean(
            [
                is_found(name, each)
                for name, own in alarms.items()
                for each in own["outbreaks"]
                if each["kind"] == kind
            ]
        )
        for kind in COURSES
    )
    return ", ".join(f"{share:.0%}" for share in shares)


def _at_equal_rate(
    alarms: Alarms, methods: dict[str, Alarms], count: Callable[[Any], int], yearly: float
) -> str:
    """In each feed, no method has more alarms than this, nor more than the quietest has by default."""
    bars = {}
    for name, own in alarms.items():
        defaults = (count(np.array(each[name]["weeks"]) > 0) for each in methods.values())
        allowed = min(yearly * len(own["weeks"]) / WEEKS_A_YEAR, *defaults)
        bars[name] = _bar(np.array(own["weeks"]), count, allowed)
    return _found(alarms, lambda name, outbreak: outbreak["strength"] > bars[name])


def _but_epidemics(name: str, weeks: list[float]) -> Any:
    """Returns the weeks' strengths, with none in the epidemics that are on record."""
    days = np.array([weekly_feed(name).last_day(WARM_UP + week) for week in range(len(weeks))])
    strengths = np.array(weeks)
    for first, last in EPIDEMICS.get(name, ()):
        strengths[(first <= days) & (days <= last)] = 0
    return strengths


def _yearly(alarms: Alarms, signals: str, weeks: str) -> str:
    years = sum(len(own["weeks"]) for own in alarms.values()) / WEEKS_A_YEAR
    counts = np.sum([(own[signals], np.count_nonzero(own[weeks])) for own in alarms.values()], axis=0)
    return ", ".join(f"{count / years:.1f}" for count in counts)


def _scores(alarms: Alarms, methods: dict[str, Alarms]) -> list[str]:
    return [
        _yearly(alarms, "signals", "weeks"),
        _found(alarms, lambda _, outbreak: outbreak["strength"] > 0),
        _at_equal_rate(alarms, methods, spells, 1),
        _at_equal_rate(alarms, methods, np.count_nonzero, 4),
    ]


def report(methods: dict[str, Alarms]) -> None:
    header = [
        "Signals, and weeks with one, a year",
        "Found: sudden, slow",
        "At one spell a year",
        "At four weeks a year",
    ]
    ours = methods["The morning run"]
    rows = [[method, *_scores(alarms, methods)] for method, alarms in methods.items()]
    rare = [_yearly(ours, "rare_signals", "rare_weeks"), _found(ours, lambda _, outbreak: outbreak["rare"])]
    rows.insert(1, ["Its rare signals", *rare, "", ""])
    years = sum(len(own["weeks"]) for own in ours.values()) / WEEKS_A_YEAR
    print_table([f"All feeds, {years:.0f} years", *header], rows)
    calm = {
        method: {name: {**own, "weeks": _but_epidemics(name, own["weeks"])} for name, own in alarms.items()}
        for method, alarms in methods.items()
    }
    print_table(
        ["With no known epidemic as an alarm", *header[2:]],
        [[method, *_scores(alarms, calm)[2:]] for method, alarms in calm.items()],
    )
    rows = [
        [name, method, *_scores({name: alarms[name]}, methods)]
        for name in WEEKLY
        for method, alarms in methods.items()
    ]
    print_table(["Feed", "Method", *header], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=30, help="of each kind, in each feed")
    parser.add_argument("--rscript", default=shutil.which("Rscript"))
    arguments = parser.parse_args()
    report(all_alarms(arguments.outbreaks, arguments.rscript))


if __name__ == "__main__":
    main()
