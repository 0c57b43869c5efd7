"""False alarms and power of the scan in time, when cases come singly, in batches or with varying risks."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from clusterscan import core
from clusterscan.core.defaults import CHECKS
from clusterscan.core.inputs.events.rows import Events
from clusterscan.core.inputs.tables.strata import Strata
from clusterscan.core.periods import DAY
from datasets import Quiet, print_table

FIRST = np.datetime64("2024-01-01")
WEEK = np.array([1.4, 1.2, 1.1, 1.1, 1.1, 0.6, 0.5])
YEARLY = 1 / 365
LAWS = ("poisson", "negative binomial", "batches")
OTHER_LAWS = (
    "varying risks",
    "very uneven",
    "households",
    "rare large batches",
    "local seasons",
    "contagion",
)


class World(NamedTuple):
    law: str = "poisson"
    per_day: float = 20
    weekly: bool = False
    model: str = "permutation"
    analysis: str = "prospective"
    extra: float = 0  # cases in the last three days, in five neighbouring areas
    past: float = 0  # and in a week in the middle of the study, in the same areas
    areas: int = 100
    days: int = 90


@cache
def districts(count: int) -> tuple[core.AreaMap, Any, Any]:
    """With their shares of the people, of which the largest is about 50 times the smallest."""
    generator = np.random.default_rng(count)
    points = 1000 + generator.uniform(0, 100, (count, 2))
    people = generator.lognormal(0, 0.8, count)
    return core.make_map(x=points[:, 0], y=points[:, 1], monitor=Quiet()), points, people / people.sum()


def _in_batches(generator: Any, means: Any, chances: dict[int, float]) -> Any:
    reports = means / sum(size * chance for size, chance in chances.items())
    return sum(size * generator.poisson(reports * chance) for size, chance in chances.items())


def _contagious(generator: Any, means: Any) -> Any:
    """Each case makes 0.3 others in its area, over the next three days."""
    counts = generator.poisson(means)
    for day in range(3, means.shape[1]):
        counts[:, day] = generator.poisson(0.7 * means[:, day] + 0.1 * counts[:, day - 3 : day].sum(axis=1))
    return counts


def drawn(law: str, means: Any, generator: Any) -> Any:
    if law in ("negative binomial", "very uneven"):
        excess = 0.5 if law == "negative binomial" else 3.0
        return generator.poisson(generator.gamma(means / excess, excess))
    if law == "batches":
        return _in_batches(generator, means, {1: 0.9, 2: 0.1 / 3, 3: 0.1 / 3, 4: 0.1 / 3})
    if law == "households":
        return _in_batches(generator, means, {1: 0.55, 2: 0.25, 3: 0.1, 4: 0.06, 5: 0.03, 7: 0.01})
    if law == "rare large batches":
        return _in_batches(generator, means, {1: 0.99, **dict.fromkeys(range(8, 13), 0.002)})
    if law == "varying risks":
        return generator.poisson(means * generator.gamma(2, 0.5, means.shape))
    if law == "local seasons":
        phases = generator.uniform(0, 365, (len(means), 1))
        return generator.poisson(means * (1 + 0.5 * np.sin((np.arange(means.shape[1]) + phases) / 58.1)))
    return _contagious(generator, means) if law == "contagion" else generator.poisson(means)


def daily_counts(world: World, generator: Any) -> Any:
    """[row of the map, day]"""
    _, points, shares = districts(world.areas)
    means = np.outer(shares, np.full(world.days, world.per_day))
    if world.weekly:
        means *= WEEK[(np.arange(world.days) + generator.integers(7)) % 7]
    counts = drawn(world.law, means, generator)
    struck = np.argsort(np.hypot(*(points - points[generator.integers(world.areas)]).T))[:5]
    middle = world.days // 2
    for cases, days in ((world.extra, range(-3, 0)), (world.past, range(middle, middle + 7))):
        places = generator.choice(struck, int(cases), p=shares[struck] / shares[struck].sum())
        np.add.at(counts, (places, generator.choice(days, int(cases))), 1)
    return counts


def history_of(world: World, counts: Any) -> core.History:
    areas, _, shares = districts(world.areas)
    row, day = np.nonzero(counts)
    quiet = Quiet()
    # As `make_events` would give them, without the time that its checks take.
    strata = Strata((), [()], np.zeros(len(row), np.int64))
    events = Events(row, counts[row, day] * 1.0, FIRST + day, "day", strata, row, accepted=CHECKS)
    return core.make_history(
        areas,
        events,
        None if world.model == "permutation" else shares * 1e6,
        start=str(FIRST),
        end=str(FIRST + (world.days - 1) * DAY),
        unit="day",
        trend="periods" if world.model == "poisson by period" else "none",
        weekdays=world.model == "permutation by weekday",
        model=world.model.split()[0],
        monitor=quiet,
    )


def p_value(world: World, history: core.History, overdispersion: str, seed: int) -> float:
    """Of cluster 1. Only one that could be small gets the replicates to reach once a year."""
    for replicates in (59, 319, 1824) if world.analysis == "prospective" else (59,):
        found = core.space_time_scan(
            history,
            analysis=world.analysis,
            max_duration=14,
            simulation=core.Simulation(replicates, seed, alpha=1e-9, threads=1),
            max_clusters=1,
            overdispersion=overdispersion,
            monitor=Quiet(),
        ).clusters
        if not found or found[0].p_value > 5 / (replicates + 1):
            break
    return found[0].p_value if found else 1.0


def p_values(world: World, runs: int, seed: int = 0, choices: tuple[str, ...] = ("allow",)) -> Any:
    """[run, choice of OVERDISPERSION]"""
    generator = np.random.default_rng([seed, *repr(world).encode()])
    histories = (history_of(world, daily_counts(world, generator)) for _ in range(runs))
    return np.array(
        [[p_value(world, each, choice, at) for choice in choices] for at, each in enumerate(histories)]
    )


def _row(world: World, runs: int, seed: int, choices: tuple[str, ...]) -> list[Any]:
    found = p_values(world, runs, seed, choices)
    shares = [f"{share:.4f}" for level in (0.05, YEARLY) for share in (found <= level).mean(axis=0)]
    print(*world, *shares, sep="\t", flush=True)
    return [*world[:7], *shares]


def worlds(part: str, models: list[str]) -> list[World]:
    volumes = (2, 20, 200)
    if part == "level":
        return [World(*each) for each in product(LAWS, volumes, (False, True), models)]
    if part == "retrospective":
        return [World(*each, "retrospective") for each in product(LAWS, volumes, (True,), models)]
    if part == "other":
        return [World(*each) for each in product(OTHER_LAWS, volumes, (False,), models)]
    sizes = {2: 7, 20: 13, 200: 30}
    return [
        World(law, per_day, False, model, extra=sizes[per_day], past=10 * sizes[per_day] * (part == "past"))
        for law, per_day, model in product(LAWS, volumes, models)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("level", "retrospective", "other", "power", "past"))
    parser.add_argument("--models", nargs="+", default=["permutation", "poisson"])
    parser.add_argument("--choices", nargs="+", default=["allow", "warn"])
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    choices = tuple(options.choices)
    with ProcessPoolExecutor(options.processes) as pool:
        each = worlds(options.part, options.models)
        jobs = [pool.submit(_row, world, options.runs, options.seed, choices) for world in each]
        rows = [job.result() for job in jobs]
    shares = [f"{choice} at {level}" for level in ("5%", "once a year") for choice in choices]
    print_table([*World._fields[:7], *shares], rows)


if __name__ == "__main__":
    main()
