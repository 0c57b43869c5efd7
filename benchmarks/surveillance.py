"""A morning run of 30 groups on 2,000 areas with a year of days, and a year's replay of one group."""

from __future__ import annotations

import argparse
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from alarms import WEEK, drawn
from clusterscan import core
from clusterscan.core.periods import DAY
from datasets import Quiet, print_table
from spacetime import FIRST, satscan

COLUMNS, ROWS, GROUPS, DAYS = 50, 40, 30, 365
USUAL = 20  # cases a day, in the group that is replayed and compared


def grid() -> tuple[list[Any], Any]:
    """Squares of a kilometre, and their shares of the people."""
    x, y = 1000 * np.indices((COLUMNS, ROWS)).reshape(2, -1) + np.array([[5e5], [5e6]])
    people = np.random.default_rng(0).lognormal(0, 0.8, len(x))
    return list(shapely.box(x, y, x + 1000, y + 1000)), people / people.sum()


def table(volumes: Any, days: int, outbreaks: range) -> dict[str, list[Any]]:
    """A row a case. Every other group comes in batches; every fifth has outbreaks that end on these days."""
    generator = np.random.default_rng(1)
    shares = grid()[1]
    columns: dict[str, list[Any]] = {"area": [], "date": [], "disease": []}
    for group, volume in enumerate(volumes):
        means = np.outer(shares, volume * WEEK[np.arange(days) % 7])
        counts = drawn("poisson" if group % 2 else "batches", means, generator)
        for last in outbreaks if group % 5 == 0 else ():
            first = generator.integers(len(shares) - 5)
            counts[first : first + 5, last - 3 : last + 1] += 1
        area, day = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
        columns["area"] += area.tolist()
        columns["date"] += (FIRST + (day - days) * DAY).astype(str).tolist()
        columns["disease"] += [f"Disease {group + 1}"] * len(area)
    return columns


def read(columns: dict[str, list[Any]]) -> tuple[core.AreaMap, Any]:
    areas = core.make_map(grid()[0], crs="EPSG:32633")
    strata = {"disease": columns["disease"]}
    return areas, core.make_events(areas, columns["date"], area_ids=columns["area"], strata=strata)


RUNS = {
    "30 groups": lambda: table(np.geomspace(2, 200, GROUPS), DAYS, range(DAYS - 1, DAYS)),
    "a year's replay": lambda: table([USUAL], 2 * DAYS, range(DAYS + 60, 2 * DAYS, 90)),
    "one group with a signal": lambda: table([USUAL], DAYS, range(DAYS - 1, DAYS)),
}


def ours(name: str, compare: str) -> list[Any]:
    """From the table's columns to the history on disk."""
    columns = RUNS[name]()
    first = str(FIRST - DAYS) if "replay" in name else None
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        result = core.surveillance_scan(
            *read(columns),
            group="disease",
            as_of=str(FIRST - DAY),
            replay_from=first,
            history=Path(folder, "history.gpkg"),
            watch=core.Watch(threads=2, compare=compare),
            monitor=Quiet(),
        )
        seconds = time.perf_counter() - started
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return [name, f"{len(columns['area']):,}", len(result.new), f"{seconds:.1f}", f"{gigabytes:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", help="the path of SaTScan's batch executable")
    parser.add_argument("--only", nargs="+", choices=list(RUNS), default=list(RUNS))
    parser.add_argument("--compare", choices=("auto", "lookback"), default="auto")
    arguments = parser.parse_args()
    rows = []
    for name in arguments.only:
        with ProcessPoolExecutor(1) as fresh:
            rows.append(fresh.submit(ours, name, arguments.compare).result())
    print_table(["Run", "Cases", "Signals", "Seconds", "GB"], rows)
    if arguments.satscan:
        history = core.make_history(*read(RUNS["one group with a signal"]()), unit="day")
        options = {"analysis": "prospective", "max_duration": 14, "caps": core.Caps()}
        seconds, _ = satscan(arguments.satscan, history, options, 3999)
        print(f"SaTScan, one group, 3,999 replicates: {seconds:.1f} s")


if __name__ == "__main__":
    main()
