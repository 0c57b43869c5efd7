"""Turns a search and its null maps into the list of clusters, with their p-values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Callable

import numpy as np

from .. import defaults
from ..arrays import Bools, Floats
from ..errors import InputError
from ..history import Data
from ..inference.dispersion import damped
from ..inference.fronts import NullFronts, knees
from ..inference.strips import Strips
from ..monitor import Monitor, Stage
from ..results import Cluster, Nulls, Zone
from ..search.base import Candidates, Search
from ..settings import Simulation
from . import secondary
from .significance import RankTest


@dataclass(frozen=True)
class Listing:
    """Holds every significant cluster.

    `repeat(data, key)` lists a resample's zones by the same rule, and `leaders()` may give a quicker way.
    """

    clusters: list[Cluster]
    repeat: Callable[[Data, int], Iterable[Zone]]
    later_nulls: list[Nulls] = field(default_factory=list)
    reporting_cap: float | None = None
    leaders: Callable[[], Callable[[Floats, int], Bools] | None] = lambda: None


def ranked(
    search: Search, found: Candidates, nulls: Nulls, simulation: Simulation, rule: str, most: int
) -> Listing:
    test = RankTest(search, nulls, simulation.alpha)
    fewest = most or defaults.LISTED_CLUSTERS
    if rule == "complete":
        return Listing(
            test.clusters(secondary.complete(search, found, search.data, test.is_significant), fewest),
            lambda data, key: secondary.complete(search, search.candidates(data, key), data, test.is_strong),
            leaders=partial(search.leaders, test.critical),
        )
    if rule == "gini":
        key = simulation.key("observed search")
        capped, zones = secondary.gini(search, test.is_significant, key, simulation.threads)
        if zones:
            cap = capped.caps.population
            leaders = partial(capped.leaders, None)
            return Listing(test.clusters(zones, 0), capped.candidates, reporting_cap=cap, leaders=leaders)
    return Listing(test.clusters(found, fewest), search.candidates, leaders=partial(search.leaders, None))


def iterative(
    search: Search, found: Candidates, nulls: Nulls, simulation: Simulation, most: int, monitor: Monitor
) -> Listing:
    def repeat(data: Data, key: int) -> Iterator[Zone]:
        return secondary.peeled(search.remade(data, search.caps), key)

    listing = Listing([], repeat)
    current = search
    while zone := next(iter(found), None):
        test = RankTest(current, nulls, simulation.alpha)
        done = len(listing.clusters) + 1
        listing.clusters.append(test.cluster(secondary.present(current.data, zone), round=done))
        listing.later_nulls.extend([nulls] if done > 1 else [])
        rest = current.data.plain.without(zone.cells)
        if not test.is_significant(zone) or done == most or not secondary.can_be_scanned(search, rest):
            break
        stage = Stage(monitor, 1 - 0.7 ** (done - 1), 1 - 0.7**done, notes=False)
        try:
            current = search.remade(
                damped(rest, search.direction) if search.study.damping else rest, search.caps
            )
            found, nulls = current.run(simulation, stage)
        except InputError as error:
            monitor.warn(f"What is left of the map after cluster {done} could not be scanned: {error}")
            break
    return listing


def by_site(search: Search, found: Candidates, nulls: Nulls, alpha: float, most: int) -> Listing:
    """The first site's front, and that of each further site for as long as they are significant."""
    fronts = NullFronts(nulls, search.objectives)
    strips = Strips(fronts)
    clusters = list[Cluster]()
    for site, zones in enumerate(secondary.sites(search, found, fronts, observed=True), 1):
        first, second = (np.array([zone.values[name] for zone in zones]) for name in search.objectives)
        shares = np.array([search.whole_share(zone) for zone in zones])
        tested = fronts.weakened(first, second, shares)
        columns = fronts.assess(*tested)
        if search.study.is_fractional:
            columns["tested"] = shares * [zone.values["llr"] for zone in zones]
        significant = columns["p_value"][0] <= alpha
        if significant or site == 1:
            columns.update(strips.assess(*tested), knee=knees(first, second))
            columns.update(site=np.full(len(zones), site), outline=np.arange(len(zones)) + 1)
            clusters += [
                Cluster.of(
                    search.study.plain, zone, {name: values[at].item() for name, values in columns.items()}
                )
                for at, zone in enumerate(zones)
            ]
        if not significant or site == most:
            break

    def repeat(data: Data, key: int) -> Iterator[Zone]:
        return (zones[0] for zones in secondary.sites(search, search.candidates(data, key), fronts))

    return Listing(clusters, repeat)
