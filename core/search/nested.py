"""The search of nested windows under any model, in space or in space and time. `fast/` has quicker ways."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import Any, Callable

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..history import Data
from ..kernels.windows import nested
from ..kernels.windows.growth import Windows
from ..models.base import Sides
from ..models.catalogue import model_of
from ..models.limited import LimitedRule
from ..monitor import Monitor
from ..periods import Span
from ..results import Nulls, Zone
from ..settings import Caps, Simulation
from ..zones.base import Family
from ..zones.window_set import Piece, WindowSet
from .base import NO_WINDOW, Candidates, Search
from .centred import Bests, CentredCandidates, wholly
from .in_time import sums_of, with_barred
from .spans import Spans

# From some windows, their rows to search and the barred cells, to each row's best. Its statistic is the LLR.
Scorer = Callable[[Windows, Ints, Bools], Bests]


class NestedCandidates(CentredCandidates):
    """They are ready once every piece of the windows has been scanned."""

    def __init__(self, search: NestedSearch, data: Data, scorer: Scorer) -> None:
        super().__init__(len(search.families), search.study.areas, search.families[0].first_areas)
        self._search = search
        self._scorer = scorer
        self._barred = np.zeros(data.cases.shape, bool)

    def _best_of(self, family: int, windows: Windows, rows: Ints, barred: Bools) -> Bests:
        best = self._scorer(windows, rows, barred)
        return best._replace(statistic=best.statistic * self._search.families[family].weight)

    def bar(self, cells: Bools) -> None:
        """Before any scan."""
        self._barred = cells

    def scan(self, piece: Piece, windows: Windows) -> None:
        best = self._best_of(piece.family, windows, np.arange(len(piece.centres)), self._barred)
        self.best.put((piece.family, slice(piece.centres.start, piece.centres.stop)), best)

    def __iter__(self) -> Iterator[Zone]:
        # A place can have clusters at several times, which each centre's one best would hide.
        return self.outside(self._barred) if self._search.spans else super().__iter__()

    def best_windows(self, family: int, centres: Ints, barred: Bools) -> Bests:
        parts = self._search.windows.around(family, centres, wholly(barred))
        found = [self._best_of(family, windows, rows, barred) for windows, rows in parts]
        return Bests(*map(np.concatenate, zip(*found)))

    def members(self, family: int, centre: int, size: int) -> Ints:
        return self._search.windows.members(family, centre, size)

    def zone(self, family: int, centre: int, best: Bests) -> Zone:
        return self._search.zone(family, centre, best)


class NestedSearch(Search):
    """The windows of these `families`; in a history, over each of these `spans`."""

    def __init__(
        self, data: Data, families: Sequence[Family], direction: str, caps: Caps, spans: Spans | None = None
    ) -> None:
        super().__init__(data, direction, caps, families=families, spans=spans)
        self.families = families
        self.is_on_map = families[0].is_on_map
        self.windows = WindowSet(self.study, families, self.limits, self.size_factors)
        self.searches_again = bool(spans)
        # The correction is known to hold only for searches of maps.
        self.adjusts_risks = self.adjusts_risks and self.is_on_map

    @cached_property
    def _span_table(self) -> Ints:
        return self.spans.table() if self.spans else np.array([[0, 1]], np.int64)

    def _sums(self, data: Any, observations: Floats) -> nested.Sums:
        return sums_of(data, observations, self._span_table, bool(self.spans and data.by_period))

    def best_windows(
        self, rule: Sides, sums: nested.Sums, windows: Windows, rows: Ints, barred: Bools
    ) -> Bests:
        """Returns the best window around each of these centres."""
        return Bests(*nested.best_windows(windows, rows, rule, with_barred(sums, barred)))

    def scorer(self, data: Any, observations: Floats) -> Scorer:
        rule = model_of(data).rule(self.direction, self.restriction, data)
        return partial(self.best_windows, rule, self._sums(data, observations))

    def _limited_scorer(self, data: Data) -> Scorer:
        """Scores the weighted counts, where the plain ones meet the limits."""
        weighted = self._sums(data, data.cases)
        plain = self._sums(data.plain, data.plain.cases)
        both = weighted._replace(
            columns=np.dstack([weighted.columns, plain.columns]),
            whole=np.hstack([weighted.whole, plain.whole]),
        )
        rule = LimitedRule(*model_of(data).rule(self.direction, self.plain_restriction, data))
        return partial(self.best_windows, rule, both)

    def zone(self, family: int, centre: int, best: Bests) -> Zone:
        members = self.windows.members(family, centre, best.size)
        values = {"llr": best.statistic / self.families[family].weight, "statistic": best.statistic}
        span = Span(*self._span_table[best.span].tolist()) if self.spans else None
        return Zone(members, values, self.families[family].window(centre, members), span=span)

    def _scanned(self, each: list[NestedCandidates]) -> Iterator[NestedCandidates]:
        """Piece by piece, since on a large map each must be built anew."""
        for piece in self.windows.pieces:
            windows = self.windows.of(piece)
            for candidates in each:
                candidates.scan(piece, windows)
        return iter(each)

    def candidates(self, data: Data, key: int) -> Candidates:
        observations = model_of(data).observations(data)
        scorer = self._limited_scorer(data) if self.has_plain_limits else self.scorer(data, observations)
        candidates = NestedCandidates(self, data, scorer)
        if self.spans:  # an emptied area is passed over, but a time that has been listed is not listed again
            candidates.bar(data.barred)
        return next(self._scanned([candidates]))

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        each = [
            NestedCandidates(self, self.data, self.scorer(self.data, observations))
            for observations in np.moveaxis(maps, -1, 0)
        ]
        return [list(islice(candidates, 1)) for candidates in self._scanned(each)]

    def require_a_window(self) -> None:
        if not any((self.windows.of(piece).measure > 0).any() for piece in self.windows.pieces):
            raise InputError(NO_WINDOW)

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        self.require_a_window()
        return super().run(simulation, monitor)
