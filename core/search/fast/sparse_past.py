"""The quick path of a comparison with the past, for a feed whose cells are nearly all empty."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...arrays import Floats
from ...background.past import RISKS
from ...executors import gather, open_executor
from ...history import Data, History
from ...kernels.simd import LANES
from ...kernels.spacetime import sparse_past
from ...kernels.spacetime.sparse_past import Forecast
from ...kernels.windows import window_scan
from ...kernels.windows.growth import Windows
from ...kernels.windows.window_scan import Best
from ...monitor import Monitor, Progress
from ...nulls.about_forecast import ForecastCounts
from ...results import Nulls
from ...settings import Simulation
from ..base import Candidates
from ..nested import NestedSearch
from ..spans import Spans

_FULLEST = 0.1  # cases that a cell expects, on average


def is_sparse_past(data: Data, spans: Spans | None) -> bool:
    """Returns whether `SparsePastSearch` suits these data."""
    if not (isinstance(data, History) and data.inflations is not None and spans and spans.end_today):
        return False
    return not data.damping and data.expected[:, spans.first :].mean() <= _FULLEST


class SparsePastSearch(NestedSearch):
    """Its runs of periods all end today."""

    data: History
    spans: Spans

    def _by_age(self, values: Floats | None) -> Floats:
        return np.ascontiguousarray(np.asarray(values)[:, self.spans.first :][:, ::-1])

    def _forecast(self) -> Forecast:
        means = self._by_age(self.data.expected)
        inflations = self._by_age(self.data.inflations)
        sizes = np.divide(means, inflations - 1, out=np.zeros(means.shape), where=means > 0)
        empty = np.cumsum(sizes * np.log(inflations), axis=1)[..., None] * (1 - RISKS)
        return Forecast(means, sizes, empty, RISKS, self.spans.shortest)

    def _scan(
        self,
        source: ForecastCounts,
        forecast: Forecast,
        best: Best,
        slab: list[tuple[float, Windows]],
        block: int,
    ) -> None:
        drawn, cases = source.entries(block)
        cell, lane = np.divmod(drawn, LANES)
        area, period = np.divmod(source.cells[cell], self.spans.periods)
        places = (area * LANES + lane) * self.spans.longest + self.spans.periods - 1 - period
        distinct, place = np.unique(places, return_inverse=True)
        held = sparse_past.held_cells(forecast, distinct, np.bincount(place, cases).astype(float))
        own = Best(*(column[block] for column in best))
        for weight, windows in slab:
            sparse_past.raise_best(windows, weight, forecast, held, self.restriction, own)

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        self.require_a_window()
        source = ForecastCounts(self.data, simulation.key("null histories"), self.spans.first)
        blocks = range(-(-simulation.replicates // LANES))
        best = window_scan.no_best(len(blocks))
        scan = partial(self._scan, source, self._forecast(), best)
        progress = Progress(monitor, len(self.windows.slabs) * len(blocks))
        with open_executor(simulation.threads) as executor:
            for slab in self.windows.slabs:
                pieces = self.windows.pieces[slab.start : slab.stop]
                built = [(self.families[piece.family].weight, self.windows.of(piece)) for piece in pieces]
                gather(executor, scan, built, blocks, progress, len(blocks))
        return self.observed(0), Nulls.of_best(simulation.replicates, *best[:3])
