"""What a space-time scan asks of a model of dated events."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..background.dispersion import overdispersion_outside
from ..history import WEEKDAY, History
from ..inference.adjusted_risk import Contrast
from ..inputs.events.placed import PlacedEvents
from ..results import Zone
from ..study import Dispersion, Study
from .base import Model

_CELLS_SAMPLED = 20_000


class DatedModel(Model):
    needs_population = False  # from a census
    basis = "individuals"  # of its expected cases; see `Background`

    def history(self, placed: PlacedEvents) -> History:
        """With the cases that it expects."""
        raise NotImplementedError

    @abstractmethod
    def without(self, history: History, removed: Bools) -> History:
        """Fitted to the other cells alone."""


def rise_over_rest(history: History, zone: Zone) -> Contrast:
    """A zone's rise from its areas' other periods, over the other areas' rise."""

    def table(values: Floats) -> Floats:
        inside = values[zone.cells].sum()
        in_areas = values[zone.members].sum()
        in_periods = values[:, zone.periods].sum()
        in_both = values[zone.members, zone.periods].sum()  # more than inside, for a cone
        neither = values.sum() - in_areas - in_periods + in_both
        return np.maximum([inside, in_areas - in_both, in_periods - in_both, neither], 0)

    signs = np.array([1.0, -1.0, -1.0, 1.0])
    return Contrast(table(history.cases), table(history.expected), signs, signs)


def with_weekday(adjusted_for: tuple[str, ...]) -> tuple[str, ...]:
    return adjusted_for if WEEKDAY in adjusted_for else (*adjusted_for, WEEKDAY)


def rounded(values: Floats) -> Floats:
    """To whole numbers by their running total, so that the sum of any run of them stays within one."""
    return np.diff(np.rint(np.cumsum(values)), prepend=0).reshape(values.shape)


def overdispersion_of_cells(history: History, clusters: Bools, direction: str) -> Dispersion | None:
    """Of the cells outside the clusters that expect most. With no cluster it would change no verdict."""
    if not clusters.any():
        return None
    expected = history.expected.ravel()
    cells: Any = np.flatnonzero((history.expected > 0) & ~clusters)
    if len(cells) > _CELLS_SAMPLED:
        cells = cells[np.argpartition(-expected[cells], _CELLS_SAMPLED)[:_CELLS_SAMPLED]]
    study = Study(history.areas, history.cases.ravel()[cells], expected[cells], None)
    return overdispersion_outside(study, np.zeros(len(cells), bool), direction)
