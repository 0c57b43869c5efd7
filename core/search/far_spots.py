"""Whether a zone joins compact hot spots that lie far apart.

On a real map some thread of mildly raised areas runs between almost any two hot spots. Such a thread tells
too little against the zone to part its cores, so here the spots are found by circles.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Bools, Floats, Ints
from ..background.dispersion import overdispersion_outside
from ..kernels.links import Links
from ..kernels.windows import window_scan
from ..study import Study
from ..zones.base import Limits
from ..zones.circles import Circles
from ..zones.windows import remeasured

_COMPACT = 25  # areas
_LARGEST = 256  # a circle of more is no more compact
_FAR = 3  # steps from area to area, so that two lie between
_MILD = 0.5  # of the weakest spot's excess risk
_BY_SEARCH = 1.0  # the LLR that an area can add by being picked from its neighbours
_MARGIN = 1.5  # on the logarithm of the map's areas, which is then a little under a circle's critical LLR


class FarSpots:
    def __init__(self, study: Study, direction: str, limits: Limits, links: Links) -> None:
        self._study = study
        self._direction = direction
        self._limits = limits._replace(areas=min(limits.areas, _LARGEST))
        self._links = links
        self._strong = np.log(len(study)) + _MARGIN

    @cached_property
    def _circles(self) -> Circles:
        return Circles(self._study.areas)

    @cached_property
    def _adjacency(self) -> Any:
        start, to = self._links
        return sparse.csr_matrix((np.ones(len(to)), to, start), shape=(len(self._study),) * 2)

    def _spots(self, cases: Floats, members: Ints, barred: Bools) -> list[Ints]:
        """Returns the strong circles around these members that share no area, the strongest first."""
        study = self._study
        windows = self._circles.windows(members, study.plain.measure, self._limits)
        windows = remeasured(windows, study.measure)
        likelihood = study.likelihood(self._direction, cases.sum())
        llr, size = window_scan.best_per_centre(windows, np.arange(len(members)), likelihood, cases, barred)
        taken = np.zeros(len(study), bool)
        spots = []
        for at in np.argsort(-llr.round(9), kind="stable")[: np.count_nonzero(llr >= self._strong)]:
            spot = windows.area[windows.start[at] :][: size[at]]
            if not taken[spot].any():
                taken[spot] = True
                spots.append(spot)
        return spots

    def _steps_from(self, areas: Ints) -> Floats:
        return csgraph.dijkstra(self._adjacency, indices=areas, unweighted=True, min_only=True)

    def _is_bridged(self, cases: Floats, members: Ints, spots: list[Ints]) -> bool:
        """Whether the members outside the spots are well raised too, and by more than areas often are."""
        study = self._study.plain
        study = study.with_cases(cases / self._study.damping.factors if self._study.damping else cases)
        bridge = np.setdiff1d(members, np.concatenate(spots))
        expected = study.expected[bridge]
        if not expected.any():
            return False
        excess = (study.cases - study.expected) * (1 if self._direction == "high" else -1)
        least = min(excess[spot].sum() / study.expected[spot].sum() for spot in spots)
        if excess[bridge].sum() + np.sqrt(expected.sum()) < _MILD * least * expected.sum():
            return False
        is_member = np.isin(np.arange(len(study)), members)
        if not (dispersion := overdispersion_outside(study, is_member, self._direction)):
            return True
        weights = 1 / (1 + dispersion.variation**2 * expected)
        llr = max(weights @ excess[bridge], 0) ** 2 / (2 * weights @ expected)
        return bool(llr >= _BY_SEARCH * len(bridge))

    def ground_of_strongest(self, cases: Floats, members: Ints, llr: float, barred: Bools) -> Bools | None:
        """Returns the areas nearer to its strongest spot than to any far one; None if none is far."""
        if llr < 2 * self._strong or len(members) <= _FAR:
            return None
        spots = self._spots(cases, np.sort(members), barred)
        if len(spots) < 2 or len(spots[0]) > _COMPACT:
            return None
        steps = self._steps_from(spots[0])
        far = [spot for spot in spots[1:] if len(spot) <= _COMPACT and steps[spot].min() >= _FAR]
        if not far or self._is_bridged(cases, members, spots):
            return None
        return steps < self._steps_from(np.concatenate(far))
