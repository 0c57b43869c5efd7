"""Seeded histories, and the plain twin of the space-time scan."""

import math

import numpy as np
import twins
from clusterscan import core
from random_maps import FAR

FIRST = np.datetime64("2020-01-06")
# The settings of `make_history`, and whether there are strata and a population that changes.
MODELS = {
    "poisson": {},
    "census": {"strata": True},
    "trend": {"strata": True, "trend": "periods"},
    "permutation": {"model": "permutation"},
    "permutation by strata": {"model": "permutation", "strata": True},
    "weekdays": {"model": "permutation", "weekdays": True},
}


class World:
    """Draws histories with no cluster under one model, but with all that the model allows for."""

    def __init__(self, name, areas=12, days=15, seed=0, lattice=False):
        self.options, self.generator, self.days = dict(MODELS[name]), np.random.default_rng(seed), days
        self.stratified, generator = self.options.pop("strata", False), self.generator
        x, y = FAR + (
            generator.integers(0, 4, (2, areas)) if lattice else generator.uniform(0, 4, (2, areas))
        )
        self.areas, self.ids = core.make_map(x=x, y=y), list(map(str, range(areas)))
        people = generator.integers(10, 900, (areas, 1 + self.stratified, 2))
        self.population = people[:, 0, 0].tolist()
        by_day = np.repeat(people[..., :1], days, axis=2).astype(float)
        if self.stratified and "model" not in self.options:
            by_day += (people[..., 1:] - by_day) * (np.arange(days) + 0.5) / days
            area, stratum, date = np.indices(people.shape).reshape(3, -1)
            columns = area.tolist(), people.ravel().tolist(), list(map(str, FIRST + date * days))
            self.population = core.make_census(self.areas, *columns, strata={"age": stratum.tolist()})
        self.weights = by_day * np.array([1, 4])[: by_day.shape[1], None]
        if self.options:
            self.weights *= generator.uniform(
                0.2, 2, (by_day.shape[1] if "model" in self.options else 1, days)
            )
        if self.options.get("weekdays"):
            self.weights *= generator.uniform(0.2, 2, (areas, 1, 7))[..., np.arange(days) % 7]

    def history(self, total):
        counts = self.generator.multinomial(total, self.weights.ravel() / self.weights.sum())
        area, stratum, day = np.unravel_index(cells := np.flatnonzero(counts), self.weights.shape)
        events = core.make_events(
            self.areas,
            list(map(str, FIRST + day)),
            area_ids=area.tolist(),
            cases=counts[cells].tolist(),
            strata={"age": stratum.tolist()} if self.stratified else None,
            accept=["totals"],
        )
        span = {"start": str(FIRST), "end": str(FIRST + np.timedelta64(self.days - 1, "D")), "unit": "day"}
        return core.make_history(self.areas, events, self.population, **span, **self.options)


def cylinders(history, cases, caps, durations, prospective, direction):
    """Every one with an LLR, as (llr, areas, start, stop), best first."""
    found, periods = [], len(history.periods)
    for members in {frozenset(zone) for zones in twins.all_windows(history.study, caps) for zone, _ in zones}:
        own, due = cases[list(members)].sum(axis=0), history.expected[list(members)].sum(axis=0)
        for stop in range(periods if prospective else 1, periods + 1):
            for start in range(max(stop - durations[1], 0), stop - durations[0] + 1):
                c, e = own[start:stop].sum(), due[start:stop].sum()
                total = cases[:, start:stop].sum() if history.by_period else cases.sum()
                if (direction != "low" and c > e + 1e-9 and c >= 2) or (direction != "high" and c < e - 1e-9):
                    llr = sum(a * math.log(a / b) for a, b in ((c, e), (total - c, total - e)) if a)
                    found.append((llr, members, start, stop))
    return sorted(found, key=lambda cylinder: -cylinder[0])
