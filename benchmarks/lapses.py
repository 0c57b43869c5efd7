"""How often a daily run warns of a feed that has stopped or lags, and of one that works."""

from __future__ import annotations

import argparse
from itertools import product
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.listing import late_reports
from datasets import print_table

AREAS = 40
DAYS = 91
FIRST = np.datetime64("2024-01-01")
WEEK = np.array([1.4, 1.2, 1.1, 1.1, 1.1, 0.6, 0.5])
PATTERNS = ("even", "weekdays", "batches", "season")
# Each fault, and the kinds of warning that speak of it.
FAULTS = {
    "none": {"stale", "incomplete", "late_areas"},
    "stopped 3 days ago": {"stale"},
    "last days 80, 60, 40%": {"incomplete"},
    "largest area silent 5 days": {"late_areas"},
}


def daily_counts(per_day: float, pattern: str, fault: str, generator: Any) -> Any:
    """[area, day], on areas whose sizes fall as 1 / rank."""
    shares = 1 / np.arange(1, AREAS + 1)
    means = np.outer(shares / shares.sum(), np.full(DAYS, per_day))
    days = np.arange(DAYS) + generator.integers(365)
    if pattern == "weekdays":
        means *= WEEK[days % 7]
    if pattern == "season":
        means *= 1 + 0.5 * np.sin(2 * np.pi * days / 365)
    if fault.startswith("stopped"):
        means[:, -3:] = 0
    if fault.startswith("last"):
        means[:, -3:] *= (0.8, 0.6, 0.4)
    if fault.startswith("largest"):
        means[0, -5:] = 0
    if pattern != "batches":
        return generator.poisson(means)
    # A tenth of the reports are 2 to 4 cases.
    return sum(
        size * generator.poisson(means / 1.2 * (0.9 if size == 1 else 0.1 / 3)) for size in range(1, 5)
    )


def kinds_warned(counts: Any) -> set[str]:
    monitor = core.Monitor()
    monitor.show = lambda *_: None
    areas = core.make_map(x=1000 + np.arange(AREAS), y=np.zeros(AREAS), monitor=monitor)
    area, day = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
    events = core.make_events(areas, list(map(str, FIRST + day)), area_ids=area.tolist(), monitor=monitor)
    span = {"start": str(FIRST), "end": str(FIRST + DAYS - 1), "unit": "day"}
    history = core.make_history(areas, events, analysis="prospective", **span, monitor=monitor)
    late_reports.warn(history, True, monitor)
    return {getattr(text, "kind", "") for text in monitor.warnings}


def share_warned(per_day: float, pattern: str, fault: str, runs: int, seed: int = 0) -> float:
    generator = np.random.default_rng(seed)
    draws = (daily_counts(per_day, pattern, fault, generator) for _ in range(runs))
    return float(np.mean([bool(kinds_warned(counts) & FAULTS[fault]) for counts in draws]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = []
    for per_day, pattern in product((2, 8, 50), PATTERNS):
        shares = [share_warned(per_day, pattern, fault, options.runs, options.seed) for fault in FAULTS]
        rows.append([per_day, pattern, *(f"{share:.0%}" for share in shares)])
    print_table(["Cases a day", "Pattern", *FAULTS], rows)


if __name__ == "__main__":
    main()
