"""Lists a multi-objective scan's sites, each with its own front and one chosen outline."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..history import Data
from ..inference.fronts import NullFronts, knees, merit
from ..inference.strips import Strips
from ..results import Cluster, Nulls, Zone
from ..search.base import Candidates, Search
from .adjusted_risks import NO_ADJUSTED_RISK, adjusted_risk_fields, chance_of_front
from .lists import Listing
from .secondary import covered, departing

_RINGS = 3  # of neighbours around a site, in which its further outlines are sought
_FURTHER_SEARCHES = 3


class _Site(NamedTuple):
    front: list[Zone]  # of all the map that the earlier sites left, with the chosen outline first
    barred: Bools  # the earlier sites' areas
    by_merit: bool


def _points(search: Search, zones: Sequence[Zone]) -> Floats:
    """Returns [objective, zone]."""
    return np.array([[zone.values[name] for zone in zones] for name in search.objectives])


def _reaches(points: Floats, others: Floats) -> Bools:
    """Returns [point, other]: whether the point is at least as good in both objectives."""
    return (points[0, :, None] >= others[0]) & (points[1, :, None] >= others[1])


def _surroundings(search: Search, areas: Bools, rings: int) -> Bools:
    links = search.side_by_side
    owner = np.repeat(np.arange(len(areas)), np.diff(links.start))
    near = areas.copy()
    for _ in range(rings):
        near[links.to[near[owner]]] = True
    return near


def _own_front(search: Search, candidates: Candidates, site: _Site) -> list[Zone]:
    """Returns the outlines that overlap the chosen one, and whose leading area is in it or beside it.

    The chosen one stays first. Where other places held part of the front, the site's surroundings are
    searched again without them.
    """
    study = search.study.plain
    is_chosen = covered(search.study, site.front[:1]) & ~site.barred
    is_beside = _surroundings(search, is_chosen, 1)
    departure = (study.cases - study.expected) * (-1 if search.direction == "low" else 1)

    def is_own(zone: Zone) -> bool:
        leading = zone.members[departure[zone.members].argmax()]
        return bool(is_beside[leading] and is_chosen[zone.members].any())

    own = list(filter(is_own, site.front))
    others = [zone for zone in site.front if not is_own(zone)]
    closed = site.barred | ~_surroundings(search, covered(search.study, own) & ~site.barred, _RINGS)
    for _ in range(_FURTHER_SEARCHES):
        if not others:
            break
        closed |= covered(search.study, others) & ~is_beside
        found = list(departing(search, candidates.outside(closed)))
        others = [zone for zone in found if not is_beside[zone.members].all() and not is_own(zone)]
        # A null map gets one search, so whatever beats the first search's front has no valid p-value.
        is_testable = _reaches(_points(search, site.front), _points(search, found)).sum(axis=0) > 0
        own += [zone for zone, passes in zip(found, is_testable) if passes and is_own(zone)]
    points = _points(search, own) * (1 + 1e-12)
    reaches = _reaches(points, _points(search, own))
    is_earlier = np.triu(np.ones(reaches.shape, bool), 1)
    is_beaten = (reaches & (is_earlier | ~reaches.T)).sum(axis=0) > 0
    return [own[0], *(zone for zone, beaten in zip(own[1:], is_beaten[1:]) if not beaten)]


class _Sites:
    def __init__(self, search: Search, nulls: Nulls, alpha: float) -> None:
        self._search = search
        self._nulls = nulls
        self._alpha = alpha
        self._fronts = NullFronts(nulls, search.objectives)
        self._strips = Strips(self._fronts)

    def _shares(self, zones: Sequence[Zone]) -> Floats:
        return np.array([self._search.whole_share(zone) for zone in zones])

    def _each(self, candidates: Candidates, is_observed: bool) -> Iterator[_Site]:
        """Yields a front outside the earlier fronts' chosen outlines, again and again."""
        search = self._search
        barred = search.study.barred
        while not barred.all():
            zones = list(candidates.outside(barred))
            zones = list(departing(search, zones)) if is_observed else zones
            if not zones:
                return
            first, second = self._tested(zones) if is_observed else _points(search, zones)
            merits = self._merits(zones, first, second)
            preference, by_merit = self._fronts.preference(first, second, merits, self._alpha)
            zones = [zones[at] for at in np.argsort(-preference, kind="stable")]
            yield _Site(zones, barred.copy(), bool(by_merit[0]))
            barred[zones[0].members] = True

    def _merits(self, zones: Sequence[Zone], first: Floats, second: Floats) -> Floats:
        sizes = np.array([len(zone.members) for zone in zones], float)
        return merit(self._search.objectives, first, second, sizes, self._search.usual_most_areas)

    def _tested(self, zones: Sequence[Zone]) -> tuple[Floats, Floats]:
        first, second = _points(self._search, zones)
        return self._fronts.weakened(first, second, self._shares(zones))

    def _ranked(self, zones: list[Zone], by_merit: bool) -> list[Zone]:
        """Returns them in order of preference, after the first."""
        first, second = self._tested(zones)
        preference = self._fronts.score(first, second)
        if by_merit:
            preference = self._merits(zones, first, second)
        return [zones[0], *(zones[1 + at] for at in np.argsort(-preference[1:], kind="stable"))]

    def _clusters(self, zones: Sequence[Zone], number: int, by_merit: bool) -> Iterator[Cluster]:
        search = self._search
        tested = self._tested(zones)
        columns = {**self._fronts.assess(*tested), **self._strips.assess(*tested)}
        if search.study.is_fractional:
            columns["tested"] = self._shares(zones) * [zone.values["llr"] for zone in zones]
        columns["knee"] = knees(*_points(search, zones))
        for at, zone in enumerate(zones):
            fields = {name: values[at].item() for name, values in columns.items()}
            fields.update(site=number, outline=at + 1, chosen=int(at == 0), by_merit=int(by_merit))
            size = NO_ADJUSTED_RISK
            if fields["p_value"] <= self._alpha:
                chance = chance_of_front(self._nulls, search.objectives, zone)
                size = adjusted_risk_fields(search.study.plain, zone, zone.values["llr"], chance)
            yield Cluster.of(search.study.plain, zone, {**fields, **size})

    def _repeat(self, data: Data, key: int) -> Iterator[Zone]:
        return (site.front[0] for site in self._each(self._search.candidates(data, key), is_observed=False))

    def listing(self, found: Candidates, most: int) -> Listing:
        clusters: list[Cluster] = []
        for number, site in enumerate(self._each(found, is_observed=True), 1):
            p_value = self._fronts.assess(*self._tested(site.front[:1]))["p_value"][0]
            if p_value <= self._alpha or number == 1:
                zones = self._ranked(_own_front(self._search, found, site), site.by_merit)
                clusters += self._clusters(zones, number, site.by_merit)
            if p_value > self._alpha or number == most:
                break
        return Listing(clusters, self._repeat)


def by_site(search: Search, found: Candidates, nulls: Nulls, alpha: float, most: int) -> Listing:
    """Returns the first site's front, and that of each further site for as long as they are significant."""
    return _Sites(search, nulls, alpha).listing(found, most)
