"""The flexible scan in space and time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ... import defaults
from ...arrays import Bools, Floats
from ...errors import require_range
from ...history import History
from ...kernels.connected.flexible_spans import best_flexible_prism
from ...kernels.likelihood import Likelihood
from ...kernels.windows.nested import Sums
from ...neighbours import Graph
from ...periods import Span
from ...results import Zone
from ...settings import Caps
from ..base import Candidates, Search
from ..in_time import compared_with, sums_of, with_barred
from ..spans import Spans
from .flexible import neighbourhoods

_CELLS_AT_ONCE = 4_000_000


class FlexibleSpanSearch(Search):
    """Any connected zone within an area's `nearest`, over any of the `spans`."""

    searches_again = True
    spans: Spans

    def __init__(
        self, history: History, graph: Graph | None, direction: str, caps: Caps, spans: Spans, nearest: int
    ) -> None:
        super().__init__(history, direction, caps, graph=graph, spans=spans, nearest=nearest)
        require_range("NEAREST", nearest, 1, defaults.LIMIT_NEAREST)
        self.batch = min(max(_CELLS_AT_ONCE // history.cases.size, 1), self.batch)
        self._table = spans.table()
        self._near = neighbourhoods(history.areas, nearest, np.inf)  # the cap goes by all periods together

    def _sums(self, history: History, barred: Bools) -> Sums:
        return with_barred(sums_of(history, history.cases, self._table, history.by_period), barred)

    def best_outside(self, history: History, barred: Bools) -> Zone | None:
        return self._best(self._sums(history, barred))

    def _best(self, sums: Sums) -> Zone | None:
        high = self.direction == "high"
        kind = Likelihood(self.data.probability_model.has_controls, high, not high, 0.0, 0.0, 0.0)
        caps = np.array([self.max_measure, self.max_areas], float)
        llr, members, span = best_flexible_prism(
            self.side_by_side, self._near, kind, sums, self.study.measure, caps
        )
        if not len(members):
            return None
        return Zone(members, {"llr": llr, "statistic": llr}, span=Span(*self._table[span].tolist()))

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        """Only the cases differ from one history to the next."""
        sums = self._sums(self.data, np.zeros(self.data.cases.shape, bool))
        found = []
        for running in np.moveaxis(np.cumsum(maps, axis=1), -1, 0):
            sums.columns[:, 1:, 0] = running
            totals = sums.columns[:, :, 0].sum(axis=0)
            sums.whole[:, 0] = compared_with(totals, self._table, self.data.by_period)
            zone = self._best(sums)
            found.append([zone] if zone else [])
        return found

    def candidates(self, data: History, key: int) -> Candidates:
        return _SpanSearches(self, data)


@dataclass(frozen=True)
class _SpanSearches(Candidates):
    search: FlexibleSpanSearch
    history: History

    def __iter__(self) -> Iterator[Zone]:
        return self.outside(self.history.barred)

    def outside(self, barred: Bools) -> Iterator[Zone]:
        barred = barred.copy()
        while zone := self.search.best_outside(self.history, barred):
            yield zone
            barred[zone.cells] = True
