"""Cases by area and period, and what a model expects of them. `inputs.histories` makes it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints
from .periods import Periods
from .results import Cluster
from .study import AreaMap, Study


class CaseList(NamedTuple):
    """An entry for each case, stratum after stratum; stratum s has entries start[s]:start[s + 1]."""

    start: Ints
    area: Ints
    period: Ints


@dataclass(frozen=True)
class History:
    """The arrays are [area, period]. A permutation model has a `case_list`; a Poisson one has `people`."""

    areas: AreaMap
    periods: Periods
    cases: Floats
    expected: Floats
    people: Floats | None = None  # the mean over each period
    case_list: CaseList | None = None
    by_period: bool = False  # each period's expected cases are scaled to its own
    adjusted_for: tuple[str, ...] = ()

    @property
    def model(self) -> str:
        return "poisson" if self.case_list is None else "permutation"

    @cached_property
    def study(self) -> Study:
        """All periods together."""
        people = None if self.people is None else np.average(self.people, axis=1, weights=self.periods.days)
        return Study(self.areas, self.cases.sum(axis=1), self.expected.sum(axis=1), people)

    @cached_property
    def totals(self) -> Floats:
        """Each period's cases."""
        return self.cases.sum(axis=0)

    def cases_compared(self, start: int, stop: int) -> float:
        """The likelihood's C for a window over these periods."""
        return float(self.totals[start:stop].sum()) if self.by_period else self.study.total

    def member_counts(self, cluster: Cluster) -> tuple[Floats, Floats]:
        """Each member's cases and expected cases during the cluster."""
        cells = cluster.members, periods_of(cluster)
        return self.cases[cells].sum(axis=1), self.expected[cells].sum(axis=1)


def periods_of(cluster: Cluster) -> slice:
    return slice(cluster.extra["start"], cluster.extra["stop"])
