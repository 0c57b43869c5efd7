"""One method's alarms on the real weekly feeds, as they are and with each added outbreak. `feeds` runs it.

An alarm's strength is minus the logarithm of its p-value; a week with no alarm has 0.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from clusterscan import core
from datasets import Quiet
from real_feeds import COURSES, WARM_UP, WEEKLY, Feed, Outbreak, added_outbreak, weekly_feed
from scipy import stats

_FARRINGTON_LEVEL = 0.01
_FEWEST_CASES = 5  # in four weeks, for an alarm of Farrington's
_SMALLEST_P = 1e-300


def _signals(feed: Feed, weeks: range) -> list[Any]:
    dates = {"replay_from": feed.last_day(weeks[0]), "as_of": feed.last_day(weeks[-1])}
    result = core.surveillance_scan(
        feed.areas, feed.events(), watch=core.Watch(threads=1), monitor=Quiet(), **dates
    )
    return [signal for signal in result.signals if signal.is_seen]


def _strength(signal: Any) -> float:
    return -signal.fields["log10_pg"]


def _scanned(name: str, outbreaks: list[Outbreak]) -> dict[str, Any]:
    feed = weekly_feed(name)
    weeks = range(WARM_UP, feed.counts.shape[1])
    signals = _signals(feed, weeks)
    rare = [signal for signal in signals if signal.fields.get("rare")]

    def by_week(signals: list[Any]) -> list[float]:
        days = map(feed.last_day, weeks)
        return [max((_strength(each) for each in signals if each.day == day), default=0.0) for day in days]

    def found(outbreak: Outbreak) -> dict[str, Any]:
        ids = {feed.areas.ids[at] for at in outbreak.members}
        signals = _signals(feed._replace(counts=outbreak.counts), outbreak.weeks)
        own = [each for each in signals if ids & {place for place, _ in each.tally.cases}]
        is_rare = any(each.fields.get("rare") for each in own)
        return {"kind": outbreak.kind, "strength": max(map(_strength, own), default=0.0), "rare": is_rare}

    return {
        "weeks": by_week(signals),
        "signals": len({each.signal for each in signals}),
        "whole": len({each.signal for each in signals if getattr(each, "scope", "") == "whole"}),
        "rare_weeks": by_week(rare),
        "rare_signals": len({each.signal for each in rare}),
        "outbreaks": list(map(found, outbreaks)),
    }


def _may_alarm(counts: Any) -> Any:
    running = np.cumsum(np.pad(counts, ((0, 0), (4, 0))), axis=1)
    return (
        (running[:, 4:] - running[:, :-4] >= _FEWEST_CASES)
        & (counts > 0)
        & (np.arange(counts.shape[1]) >= WARM_UP)
    )


def _farrington_fits(counts: Any, wanted: Any, rscript: str) -> Any:
    """Returns the means and the dispersions, each as [area, week]; NaN where there is no fit."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("counts.csv", "cells.csv", "fits.csv")]
        np.savetxt(files[0], counts.T, "%d", ",")
        np.savetxt(files[1], np.argwhere(wanted) + 1, "%d", ",", header="area,week", comments="")
        subprocess.run([rscript, Path(__file__).with_name("farrington.R"), *files], check=True)
        rows = np.genfromtxt(files[2], delimiter=",", skip_header=1, ndmin=2)
    fits = np.full((2, *counts.shape), np.nan)
    area, week = rows[:, :2].astype(int).T - 1
    fits[:, area, week] = rows[:, 2:].T
    return fits


def _farrington(rscript: str, name: str, outbreaks: list[Outbreak]) -> dict[str, Any]:
    """By area. A fit leaves out the last 26 weeks, so no added outbreak changes it."""
    counts = weekly_feed(name).counts
    wanted = _may_alarm(counts)
    for outbreak in outbreaks:
        cells = np.ix_(outbreak.members, outbreak.weeks)
        wanted[cells] |= _may_alarm(outbreak.counts)[cells]
    means, dispersions = _farrington_fits(counts, wanted, rscript)

    def strengths(counts: Any) -> Any:
        excess = np.maximum(dispersions - 1, 1e-6)
        tails = np.maximum(stats.nbinom.sf(counts - 1, means / excess, 1 / (1 + excess)), _SMALLEST_P)
        return np.where(_may_alarm(counts) & (tails <= _FARRINGTON_LEVEL), -np.log10(tails), 0)

    def found(outbreak: Outbreak) -> dict[str, Any]:
        own = strengths(outbreak.counts)[np.ix_(outbreak.members, outbreak.weeks)]
        return {"kind": outbreak.kind, "strength": float(own.max())}

    alarms = strengths(counts)[:, WARM_UP:]
    begun = np.diff(alarms > 0, prepend=False, axis=1) & (alarms > 0)
    return {
        "weeks": alarms.max(axis=0).tolist(),
        "signals": int(begun.sum()),
        "outbreaks": list(map(found, outbreaks)),
    }


def _alarms(rscript: str | None, count: int, name: str) -> dict[str, Any]:
    outbreaks = [added_outbreak(name, kind, number) for kind in COURSES for number in range(count)]
    return _farrington(rscript, name, outbreaks) if rscript else _scanned(name, outbreaks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--outbreaks", type=int, required=True, help="of each kind, in each feed")
    parser.add_argument("--rscript", help="runs Farrington's method, and not the morning run")
    arguments = parser.parse_args()
    names = WEEKLY[::-1]  # the slowest first
    with ProcessPoolExecutor() as pool:
        alarms = pool.map(partial(_alarms, arguments.rscript, arguments.outbreaks), names)
    arguments.output.write_text(json.dumps(dict(zip(names, alarms))))


if __name__ == "__main__":
    main()
