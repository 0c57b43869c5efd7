"""Lists the zones of a search that grows windows around centres, in one family or several."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.likelihood import TIE
from ..results import Zone
from ..study import AreaMap
from .base import Candidates

_FIRST_BATCH = 32
_KEYS_AT_ONCE = 250_000


class Bests(NamedTuple):
    """Of each centre's best window: its statistic, its number of areas, and its span's number."""

    statistic: Any
    size: Any
    span: Any

    def at(self, index: Any) -> Bests:
        return Bests(*(column[index] for column in self))

    def put(self, index: Any, found: Bests) -> None:
        for column, values in zip(self, found):
            column[index] = values


def wholly(barred: Bools) -> Bools:
    """The areas whose every cell is barred."""
    return barred if barred.ndim == 1 else np.asarray(barred.all(axis=1))


def by_merit(statistics: Floats, sizes: Ints, precedence: Ints | None = None) -> Ints:
    """Positions with a positive statistic, best first; among ties, the smallest first, then by precedence."""
    order = np.argsort(-statistics, kind="stable")[: np.count_nonzero(statistics > 0)]
    falls = statistics[order][1:] < statistics[order][:-1] * (1 - 1e-9)
    tier = np.cumsum(np.concatenate([[False], falls]))[: len(order)]
    ranks = order if precedence is None else precedence[order]
    return order[np.lexsort((order, ranks, sizes[order], tier))]


class CentredCandidates(Candidates):
    """`best` is by [family, centre]. Each centre's windows all hold one area, among `first_areas`."""

    def __init__(self, families: int, areas: AreaMap, first_areas: Ints | None = None) -> None:
        self._areas = areas
        self._first_areas = np.arange(len(areas)) if first_areas is None else first_areas
        shape = families, len(self._first_areas)
        self.best = Bests(np.zeros(shape), np.zeros(shape, np.int32), np.zeros(shape, np.int64))

    @abstractmethod
    def best_windows(self, family: int, centres: Ints, barred: Bools) -> Bests:
        """With no barred cell."""

    @abstractmethod
    def members(self, family: int, centre: int, size: int) -> Ints: ...

    @abstractmethod
    def zone(self, family: int, centre: int, best: Bests) -> Zone: ...

    def _best_families(self) -> Ints:
        """Per centre; among ties the smallest window, then the first family."""
        tied = self.best.statistic >= self.best.statistic.max(axis=0) * (1 - TIE)
        return np.where(tied, self.best.size, np.iinfo(np.int32).max).argmin(axis=0)

    def _ranked(self) -> tuple[Ints, Bests, Ints]:
        """Each centre's best family and window, and the centres from the best down."""
        family = self._best_families()
        best = self.best.at((family, np.arange(len(family))))
        return family, best, by_merit(best.statistic, best.size, self._areas.precedence(self._first_areas))

    def __iter__(self) -> Iterator[Zone]:
        """SaTScan's list: each centre's one best window, unless it shares an area with a stronger one."""
        family, best, order = self._ranked()
        taken = np.zeros(len(self._areas), bool)
        for at in order:
            if taken[self._first_areas[at]]:
                continue
            members = self.members(family[at], at, best.size[at])
            if not taken[members].any():
                taken[members] = True
                yield self.zone(family[at], at, best.at(at))

    def by_centre(self) -> Iterator[tuple[int, Zone]]:
        family, best, order = self._ranked()
        return ((at, self.zone(family[at], at, best.at(at))) for at in order)

    def around(self, centre: int, barred: Bools) -> Zone | None:
        families = range(len(self.best.size))
        bests = [self.best_windows(family, np.array([centre]), barred).at(0) for family in families]
        family = max(families, key=lambda at: bests[at].statistic)
        return self.zone(family, centre, bests[family]) if bests[family].size else None

    def _search_again(self, best: Bests, chosen: Ints, barred: Bools) -> None:
        """`chosen` are positions in the flattened `best`."""
        families, centres = np.divmod(chosen, len(self._first_areas))
        for family in np.unique(families):
            own = np.sort(centres[families == family])
            # Centres that are close in this order are close on the map, and stop at about the same size.
            for part in np.array_split(own, min(len(own) * len(barred) // _KEYS_AT_ONCE + 1, len(own))):
                best.put((family, part), self.best_windows(family, part, barred))

    def outside(self, barred: Bools) -> Iterator[Zone]:
        # Barring cells only weakens a centre, so its old best is a bound, and is redone only if it leads.
        barred = barred.copy()
        bound = self.best.statistic * ~wholly(barred)[self._first_areas]
        best = Bests(bound, self.best.size.copy(), self.best.span.copy())
        is_current = np.zeros(bound.shape, bool)
        batch = _FIRST_BATCH
        while (top := bound.max()) > 0:
            families, centres = np.nonzero(bound >= top * (1 - 1e-9))
            first = np.lexsort((families, centres, best.size[families, centres]))[0]
            at = families[first], centres[first]
            zone = self.zone(*at, best.at(at))
            if not barred[zone.cells].any():
                yield zone
                barred[zone.cells] = True
                bound[:, wholly(barred)[self._first_areas]] = 0
                is_current[:] = False
                batch = _FIRST_BATCH
                continue
            doubtful = np.where(is_current, 0, bound)
            doubtful[at] = np.inf
            count = min(batch, int(np.count_nonzero(doubtful)))
            chosen = np.argpartition(-doubtful.ravel(), count - 1)[:count]
            self._search_again(best, chosen, barred)
            is_current.flat[chosen] = True
            batch *= 2
