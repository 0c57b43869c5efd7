"""Greedy growth."""

from __future__ import annotations

from ... import defaults
from ...arrays import Bools, Floats, Ints
from ...errors import require_range
from ...kernels.connected.greedy import best_greedy_zone
from ...kernels.likelihood import Likelihood
from ...neighbours import Graph
from ...settings import Caps
from ...study import Study
from .connected import PlainConnectedSearch


class GreedySearch(PlainConnectedSearch):
    def __init__(
        self, study: Study, graph: Graph, direction: str, caps: Caps, patience: int = defaults.PATIENCE
    ) -> None:
        super().__init__(study, graph, direction, caps, patience=patience)
        require_range("PATIENCE", patience, 0, defaults.LIMIT_AREAS)
        self._patience = int(patience)

    def best(self, model: Likelihood, counts: Floats, barred: Bools) -> tuple[float, Ints]:
        return best_greedy_zone(self.links, model, counts, barred, self.caps_array, self._patience)
