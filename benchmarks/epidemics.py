"""Replays the morning run, under each COMPARE: on real feeds, and on simulated ones with no outbreak."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from clusterscan import core
from datasets import Quiet, print_table, read_layer, read_rows

COMPARISONS = ("past", "lookback")
WEEKLY = ("weser_ems_measles", "germany_newport", "berlin_norovirus", "berlin_rotavirus", "sri_lanka_dengue")
WARM_UP = 12  # weeks before a replay begins
FIRST = np.datetime64("2015-01-05")
AREAS = 20
SPANS = {"day": (230, 1), "week": (156, 7)}  # periods, and days in each
PROMISE = 25  # periods between false alarms
WEEK = np.array([1.4, 1.2, 1.1, 1.1, 1.1, 0.6, 0.5])


def events_of(areas: Any, rows: list[dict[str, str]]) -> Any:
    dates, ids, cases = ([row[name] for row in rows] for name in ("date", "id", "cases"))
    return core.make_events(areas, dates, area_ids=ids, cases=cases, monitor=Quiet())


def real_feed(name: str) -> tuple[Any, Any]:
    """Returns its map and its events."""
    if name == "weser_ems_measles":
        fields, shapes, crs = read_layer("feeds/weser_ems.gpkg")
        areas = core.make_map(shapes, ids=fields["id"], crs=crs, monitor=Quiet())
    else:
        centres = read_rows(f"feeds/{name}_centres.csv")
        x, y, ids = ([row[field] for row in centres] for field in ("lon", "lat", "id"))
        areas = core.make_map(x=x, y=y, ids=ids, crs="EPSG:4326", monitor=Quiet())
    return areas, events_of(areas, read_rows(f"feeds/{name}.csv"))


def replay(areas: Any, events: Any, first: Any, last: Any, compare: str = "auto", **options: Any) -> Any:
    watch = core.Watch(compare=compare)
    dates = {"replay_from": str(first), "as_of": str(last)}
    return core.surveillance_scan(areas, events, watch=watch, monitor=Quiet(), **dates, **options)


def days_signalled(result: Any) -> set[str]:
    return {signal.day for signal in result.signals if signal.status != "ended"}


def labelled_scores() -> tuple[int, float]:
    """Returns the marked outbreaks that were signalled, and the other new signals a year in each series."""
    rows = read_rows("feeds/labelled_series.csv")
    area = core.one_area()
    found = others = weeks = 0
    for series in sorted({row["series"] for row in rows}):
        own = [{**row, "id": "all"} for row in rows if row["series"] == series]
        events = events_of(area, own)
        result = replay(area, events, events.days.min() + 7 * WARM_UP, events.span()[1])
        if result.unscanned:
            raise RuntimeError(f"Some weeks of the series {series} were not scanned.")
        marked = {str(np.datetime64(row["date"]) + 6) for row in own if row["outbreak"] == "1"}
        hits = {each.signal for each in result.signals if each.day in marked and each.status != "ended"}
        found += bool(hits)
        others += sum(each.signal not in hits for each in result.new)
        weeks += len(result.days)
    return found, others * 365.25 / 7 / weeks


def labelled(_: int) -> None:
    print_table(["Outbreaks found, of 12", "Other signals a year"], [labelled_scores()])


def real(_: int) -> None:
    """The last two years of each weekly feed."""
    rows = []
    for name, compare in product(WEEKLY, COMPARISONS):
        areas, events = real_feed(name)
        last = events.span()[1]
        result = replay(areas, events, max(events.days.min() + 7 * WARM_UP, last - 727), last, compare)
        years = len(result.days) * 7 / 365.25
        whole = sum(signal.scope == "whole" for signal in result.new)
        counts = len(result.new) - whole, whole, len(days_signalled(result))
        rows.append([name, compare, *(f"{count / years:.1f}" for count in counts)])
    print_table(["Feed", "COMPARE", "Local signals a year", "Whole-map", "Weeks with one"], rows)


def calm_feed(unit: str, per_period: float, has_batches: bool, generator: Any) -> tuple[Any, Any]:
    """On areas whose sizes fall as 1 / rank. With batches, a tenth of the reports are 2 to 4 cases."""
    count, days = SPANS[unit]
    periods = np.arange(count)
    shares = 1 / np.arange(1, AREAS + 1)
    means = np.outer(
        shares / shares.sum(), per_period * (WEEK[periods % 7] if unit == "day" else periods * 0 + 1)
    )
    chances = (0.9, 0.1 / 3, 0.1 / 3, 0.1 / 3) if has_batches else (1,)
    counts = sum(size * generator.poisson(means * chance) for size, chance in enumerate(chances, 1))
    x, y = generator.uniform(1000, 2000, (2, AREAS))
    areas = core.make_map(x=x, y=y, monitor=Quiet())
    area, period = np.indices(counts.shape).reshape(2, -1)
    dates = (FIRST + days * period).astype(str).tolist()
    events = core.make_events(
        areas, dates, area_ids=area.tolist(), cases=counts.ravel().tolist(), monitor=Quiet()
    )
    return areas, events


def false_alarms(setting: tuple[str, bool, float], feeds: int) -> float:
    """Returns the share of runs with a signal, over the share promised. Each has a feed of its own."""
    unit, has_batches, per_period = setting
    generator = np.random.default_rng([len(unit), int(per_period), has_batches])
    alarms = 0
    for seed in range(feeds):
        areas, events = calm_feed(unit, per_period, has_batches, generator)
        watch = core.Watch(PROMISE * SPANS[unit][1], seed=seed, threads=1, compare="past")
        last = str(events.span()[1])
        alarms += bool(
            core.surveillance_scan(areas, events, as_of=last, watch=watch, monitor=Quiet()).signals
        )
    return alarms * PROMISE / feeds


def level(feeds: int) -> None:
    settings = list(product(SPANS, (False, True), (2, 20, 200)))
    with ProcessPoolExecutor() as pool:
        ratios = pool.map(partial(false_alarms, feeds=feeds), settings)
    rows = [[*setting, f"{ratio:.2f}"] for setting, ratio in zip(settings, ratios)]
    print_table(["Period", "Batches", "Cases a period", "False alarms over those promised"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (labelled, real, level)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--feeds", type=int, default=400, help="simulated, for each setting")
    arguments = parser.parse_args()
    for name in arguments.only:
        parts[name](arguments.feeds)


if __name__ == "__main__":
    main()
