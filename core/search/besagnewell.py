"""Costa and Assunção's minimum-p Besag–Newell test, as a scan whose statistic is -ln p."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, require_range
from ..inference import poisson
from ..kernels import simd
from ..kernels.likelihood import llr
from ..kernels.simd import LANES
from ..kernels.windows import circle_tests
from ..results import Nulls, Window, Zone
from ..settings import Caps
from ..study import Study
from .base import Search
from .rings import Rings, apart, by_merit

_PAPER_CASES, _PAPER_KS = 600, np.arange(2, 31)
_FIRST_LOOK = 0.02  # null circles are first sought only below this p; nearly every map has one
_LARGEST_K = 10**9


def default_ks(total: float) -> Ints:
    """The paper's 2 to 30; on a map with far more cases, 29 steps up to the same share of them."""
    if total <= 2 * _PAPER_CASES:
        return _PAPER_KS
    largest = min(total * _PAPER_KS[-1] / _PAPER_CASES, _LARGEST_K)
    return np.unique(np.rint(np.geomspace(2, largest, len(_PAPER_KS))).astype(np.int64))


class MinimumPSearch(Search):
    """Only circles that expect fewer cases than the largest k are examined: the rest have p above 0.5."""

    directions = ("high",)

    def __init__(self, study: Study, caps: Caps, ks: Sequence[int] = ()) -> None:
        super().__init__(study, "high", caps)
        if study.model != "poisson":
            raise InputError("The Besag–Newell test is for the Poisson model.")
        for k in ks:
            require_range("A value in K", k, 2, min(max(study.null_total, 2), _LARGEST_K))
        self.ks = np.unique(ks) if len(ks) else default_ks(study.total)
        self._null_rate = study.null_total / study.measure.sum()
        self._rings, reach = Rings(study.areas), min(self.max_measure, self.ks[-1] / self._null_rate)
        self._windows = self._rings.within(
            study.measure, reach, self.max_areas, self.max_radius, "Give smaller values of K."
        )
        if not len(self._windows.area):
            raise InputError("Every circle expects more cases than the largest k. Give larger values of K.")
        # The smallest k that would bring each window under the first look's p.
        limits = poisson.largest_mean(self.ks, _FIRST_LOOK) / self._null_rate
        wanted = np.append(self.ks, 2 * _LARGEST_K).astype(np.int32)
        self._needed = wanted[np.searchsorted(limits, self._windows.measure)]

    def _circles(self, cases: Floats) -> tuple[Ints, Floats]:
        """[centre, k]: the entry that completes each circle, and its expected cases (infinite if none)."""
        entries = circle_tests.first_reaching(
            self._windows, np.ascontiguousarray(cases), self.ks.astype(float)
        )
        rate = cases.sum() / self.study.measure.sum()
        return entries, np.where(entries >= 0, self._windows.measure[entries] * rate, np.inf)

    def _members(self, centre: int, entry: int) -> Ints:
        return self._windows.area[self._windows.start[centre] : entry + 1].astype(np.int64)

    def _zones(self, cases: Floats, every_centre: bool) -> Iterator[Zone]:
        entries, expected = self._circles(cases)
        # For the best circle alone, only each k's tightest circles can matter.
        wanted = np.isfinite(expected) & (every_centre | (expected <= expected.min(axis=0) * (1 + 1e-9)))
        strengths = np.zeros(expected.shape)
        strengths[wanted] = -poisson.log_tail(
            np.broadcast_to(self.ks, wanted.shape)[wanted], expected[wanted]
        )
        best = strengths.argmax(axis=1)
        strength, entry = (values[np.arange(len(best)), best] for values in (strengths, entries))
        order = by_merit(strength, entry - self._windows.start[:-1])
        model = self.study.likelihood("high", cases.sum())
        for centre in apart(order, lambda at: self._members(at, entry[at]), len(cases)):
            members = self._members(centre, entry[centre])
            values = {
                "llr": llr(model, cases[members].sum(), self._windows.measure[entry[centre]]),
                "statistic": strength[centre],
                "k": int(self.ks[best[centre]]),
            }
            yield Zone(members, values, Window(centre, float(self._rings.distances(centre, members[-1]))))

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        return [[zone] if (zone := next(self._zones(cases, False), None)) else [] for cases in maps.T]

    def observed(self, key: int) -> Iterable[Zone]:
        return self._zones(self.study.cases, True)

    @property
    def null_columns(self) -> list[str]:
        return ["statistic"]

    def summarise(self, maps: Floats, numbers: range, key: int) -> Nulls:
        counts = simd.aligned((len(maps),), np.int32)
        counts[:, : len(numbers)] = np.minimum(maps, self.ks[-1])
        least, sizes = np.full((len(self.ks), LANES), np.inf), np.zeros((len(self.ks), LANES), np.int64)
        scratch = simd.aligned((1,), np.int32)
        circle_tests.tightest_circles(self._windows, self.ks, self._needed, counts, least, sizes, scratch)
        strengths = -poisson.log_tail(self.ks[:, None], least * self._null_rate)
        best, lanes = strengths.argmax(axis=0)[: len(numbers)], np.arange(len(numbers))
        statistic, size = strengths[best, lanes], sizes[best, lanes]
        for lane in np.flatnonzero(statistic < -np.log(_FIRST_LOOK)):
            zone = next(self._zones(maps[:, lane], False), None)
            statistic[lane], size[lane] = (zone.values["statistic"], len(zone.members)) if zone else (0, 0)
        return Nulls(
            len(numbers), {"replicate": np.array(numbers) + 1, "n_areas": size, "statistic": statistic}
        )
