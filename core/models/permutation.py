"""The space-time permutation model (Kulldorff et al. 2005): cases alone, given each place's and date's."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..history import CaseList, History
from ..inference.selection import Contrast
from ..inputs.histories import PlacedEvents
from ..nulls.permutation import ShuffledDates
from ..results import Zone
from .dated import Wording
from .poisson import Poisson

_MOST_ROUNDS = 500
_SETTLED = 1e-3  # cases


def _fit(stratum: Ints, area: Ints, period: Ints, cases: Floats, shape: Any) -> tuple[Floats, CaseList]:
    """The expected cases by cell and the list of cases, from rows that each hold so many."""
    sizes = np.bincount(stratum, cases)
    by_area = sparse.csr_matrix((cases, (area, stratum)), (shape[0], len(sizes)))
    # Whole counts are summed before they are divided, so that the order of the rows leaves no trace.
    by_period = sparse.csr_matrix((cases, (stratum, period)), (len(sizes), shape[1]))
    by_period = sparse.diags(1 / np.maximum(sizes, 1)) @ by_period
    order = np.lexsort((period, area, stratum))
    each = np.repeat(order, cases[order].astype(np.int64))
    start = np.cumsum([0, *sizes]).astype(np.int64)
    listed = CaseList(start, area[each].astype(np.int32), period[each].astype(np.int32))
    return (by_area @ by_period).toarray(), listed


def _refitted(history: History, stratum: Ints, area: Ints, period: Ints, cases: Floats) -> History:
    expected, listed = _fit(stratum, area, period, cases, history.cases.shape)
    table = np.zeros(history.cases.shape)
    np.add.at(table, (area, period), cases)
    return replace(history, cases=table, expected=expected, case_list=listed)


def _listed(history: History) -> CaseList:
    if history.case_list is None:
        raise ValueError("a history under the permutation model needs its list of cases")
    return history.case_list


def _strata(listed: CaseList) -> Ints:
    return np.repeat(np.arange(len(listed.start) - 1), np.diff(listed.start))


def _filled(by_area: Floats, by_period: Floats, area: Ints, period: Ints) -> Floats:
    """What these empty cells would hold, given the other cells' margins: the EM fit of quasi-independence."""
    filled = np.zeros(len(area))
    for _ in range(_MOST_ROUNDS):
        rows = by_area + np.bincount(area, filled, len(by_area))
        columns = by_period + np.bincount(period, filled, len(by_period))
        before = filled.sum()
        filled = rows[area] * columns[period] / rows.sum()
        if filled.sum() - before < _SETTLED:
            break
    return filled


class Permutation(Poisson):
    """Its score is the Poisson one, on expected counts of its own."""

    name = "permutation"
    reads = ("events",)
    needs_population = False

    def check_settings(self, has_population: bool, weekdays: bool) -> None:
        """It takes any."""

    def history(self, placed: PlacedEvents) -> History:
        events = placed.events
        stratum = events.strata.of_row * 7 + events.days.astype(np.int64) % 7 * placed.weekdays
        stratum = np.unique(stratum, return_inverse=True)[1]
        expected, listed = _fit(stratum, placed.area, placed.period, events.cases, placed.cases.shape)
        return placed.history(self.name, expected, case_list=listed)

    def null_histories(self, history: History, key: int, first: int = 0, by_time: bool = False) -> Any:
        return ShuffledDates(history, _listed(history), key, first, by_time)

    def contrast(self, data: Any, zone: Zone) -> Contrast:
        """Its areas' rise from their other periods, over the others': an outbreak swells both margins."""

        def table(values: Floats) -> Floats:
            inside = values[zone.cells].sum()
            in_areas = values[zone.members].sum()
            in_periods = values[:, zone.periods].sum()
            neither = values.sum() - in_areas - in_periods + inside
            return np.maximum([inside, in_areas - inside, in_periods - inside, neither], 0)

        signs = np.array([1.0, -1.0, -1.0, 1.0])
        return Contrast(table(data.cases), table(data.expected), signs, signs)

    def resampled(self, data: Any, generator: Any) -> Any:
        listed = _listed(data)
        times = generator.poisson(1, len(listed.area)).astype(float)
        return _refitted(data, _strata(listed), listed.area, listed.period, times)

    def without(self, history: History, removed: Bools) -> History:
        """The removed cells get the cases that the others predict: a shuffle cannot leave cells out."""
        listed = _listed(history)
        kept = ~removed[listed.area, listed.period]
        parts = [(_strata(listed)[kept], listed.area[kept], listed.period[kept], np.ones(kept.sum()))]
        area, period = np.nonzero(removed)
        for stratum in np.unique(parts[0][0]):
            own = slice(listed.start[stratum], listed.start[stratum + 1])
            by_area = np.bincount(listed.area[own], kept[own], removed.shape[0])
            by_period = np.bincount(listed.period[own], kept[own], removed.shape[1])
            # Rounding the running total keeps each area's sum within one case.
            cases = np.diff(np.rint(np.cumsum(_filled(by_area, by_period, area, period))), prepend=0)
            some = np.flatnonzero(cases)
            parts.append((np.full(len(some), stratum), area[some], period[some], cases[some]))
        return replace(_refitted(history, *map(np.concatenate, zip(*parts))), removed=removed)

    def wording(self, history: History) -> Wording:
        return Wording(
            "Under the permutation model (Kulldorff et al. 2005), expected cases followed from each area's "
            "and each period's total",
            "that shuffled the dates among the cases",
            ("permutation",),
        )


MODEL = Permutation()
