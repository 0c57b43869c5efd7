"""Upper level sets."""

from __future__ import annotations

from ...arrays import Bools, Floats, Ints
from ...kernels.connected.levelsets import best_level_set
from ...kernels.likelihood import Likelihood
from .connected import PlainConnectedSearch


class LevelSetSearch(PlainConnectedSearch):
    def best(self, model: Likelihood, counts: Floats, barred: Bools) -> tuple[float, Ints]:
        return best_level_set(
            self.links, model, counts, *self.by_rate(model, counts, barred), self.caps_array
        )
