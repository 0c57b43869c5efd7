"""Turns a search and its null maps into the list of clusters, with their p-values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate
from typing import Callable

import numpy as np

from .. import defaults
from ..arrays import Bools, Floats
from ..errors import InputError
from ..inference import gumbel, montecarlo
from ..inference.dispersion import damped
from ..inference.fronts import NullFronts, knees
from ..inference.strips import Strips
from ..monitor import Monitor, Stage
from ..results import Cluster, Nulls, Zone
from ..settings import Simulation
from . import secondary
from .base import Candidates, Search


@dataclass(frozen=True)
class Listing:
    """Holds every significant cluster.

    `repeat(cases, key)` lists another map's zones by the same rule, and `leaders()` may give a quicker way.
    """

    clusters: list[Cluster]
    repeat: Callable[[Floats, int], Iterable[Zone]]
    later_nulls: list[Nulls] = field(default_factory=list)
    reporting_cap: float | None = None
    leaders: Callable[[], Callable[[Floats, int], Bools] | None] = lambda: None


class _Test:
    def __init__(self, search: Search, nulls: Nulls, alpha: float) -> None:
        self._search, self._alpha = search, alpha
        self._ranks, self._standardise = (
            montecarlo.Ranks(nulls["statistic"]),
            gumbel.standardiser(nulls["statistic"], nulls.tail_scale),
        )

    def _tested(self, zone: Zone) -> float:
        return zone.tested * self._search.whole_share(zone)

    def is_significant(self, zone: Zone) -> bool:
        return self._ranks.p_value(self._tested(zone)) <= self._alpha

    def is_strong(self, zone: Zone) -> bool:
        """As `is_significant`, for a zone of a redrawn map, whose cases are whole."""
        return self._ranks.p_value(zone.tested) <= self._alpha

    @property
    def critical(self) -> float:
        """A zone of a redrawn map is strong above this."""
        return self._ranks.critical_value(self._alpha) / (1 - montecarlo.TIE)

    def cluster(self, zone: Zone, most: float = np.inf, **extra: float) -> Cluster:
        """It is tested at no more than `most`."""
        study, tested = self._search.study.plain, self._tested(zone)
        if study.is_fractional:
            tested = extra["tested"] = min(tested, most)
        tail = gumbel.tail_fields(self._standardise(tested))
        return Cluster.of(study, zone, {"p_value": self._ranks.p_value(tested), **tail, **extra})

    def clusters(self, zones: Iterable[Zone], fewest: int) -> list[Cluster]:
        """The significant ones, and enough others to make up `fewest`."""
        kept: list[Zone] = []
        for zone in zones:
            if self.is_significant(zone) or len(kept) < fewest:
                kept.append(zone)
            if not self.is_significant(zone) and len(kept) >= fewest:
                break
        if not self._search.hides_zones:
            kept.sort(key=lambda zone: -zone.values["statistic"])
        # A weaker cluster never gets a smaller p-value for having fewer fractions to lose.
        return list(map(self.cluster, kept, accumulate(map(self._tested, kept), min)))


def ranked(
    search: Search, found: Candidates, nulls: Nulls, simulation: Simulation, rule: str, most: int
) -> Listing:
    test, fewest = _Test(search, nulls, simulation.alpha), most or defaults.LISTED_CLUSTERS
    if rule == "complete":
        return Listing(
            test.clusters(secondary.complete(search, found, search.study.cases, test.is_significant), fewest),
            lambda cases, key: secondary.complete(
                search, search.candidates(cases, key), cases, test.is_strong
            ),
            leaders=partial(search.leaders, test.critical),
        )
    if rule == "gini":
        key = simulation.key("observed search")
        capped, zones = secondary.gini(search, test.is_significant, key, simulation.threads)
        if zones:
            cap, leaders = capped.caps.population, partial(capped.leaders, None)
            return Listing(test.clusters(zones, 0), capped.candidates, reporting_cap=cap, leaders=leaders)
    return Listing(test.clusters(found, fewest), search.candidates, leaders=partial(search.leaders, None))


def iterative(
    search: Search, found: Candidates, nulls: Nulls, simulation: Simulation, most: int, monitor: Monitor
) -> Listing:
    def repeat(cases: Floats, key: int) -> Iterator[Zone]:
        return secondary.peeled(search.remade(search.study.with_cases(cases), search.caps), key)

    listing, current = Listing([], repeat), search
    while zone := next(iter(found), None):
        test, done = _Test(current, nulls, simulation.alpha), len(listing.clusters) + 1
        listing.clusters.append(test.cluster(secondary.present(current.study, zone), round=done))
        listing.later_nulls.extend([nulls] if done > 1 else [])
        rest = current.study.plain.without(zone.members)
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
    strips, clusters = Strips(fronts), list[Cluster]()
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

    def repeat(cases: Floats, key: int) -> Iterator[Zone]:
        return (zones[0] for zones in secondary.sites(search, search.candidates(cases, key), fronts))

    return Listing(clusters, repeat)
