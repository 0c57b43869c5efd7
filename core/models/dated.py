"""What a space-time scan asks of a model of dated events."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..history import WEEKDAY, History
from ..inference.baseline import Pattern
from ..inference.dispersion import overdispersion_outside
from ..inputs.histories import PlacedEvents
from ..nulls.histories import NullHistories
from ..study import Dispersion, Study
from .base import Model

_CELLS_SAMPLED = 20_000


class Wording(NamedTuple):
    """For a report's methods paragraph."""

    expected: str
    replicates: str
    sources: tuple[str, ...] = ()


class DatedModel(Model):
    needs_population: bool  # without one it cannot tell a lasting risk, or a change in who lives there

    @abstractmethod
    def check_settings(self, has_population: bool) -> None: ...

    @abstractmethod
    def history(self, placed: PlacedEvents) -> History:
        """With the cases that it expects."""

    @abstractmethod
    def null_histories(
        self, history: History, key: int, first: int = 0, by_time: bool = False
    ) -> NullHistories: ...

    @abstractmethod
    def without(self, history: History, removed: Bools) -> History:
        """Fitted to the other cells alone."""

    @abstractmethod
    def pattern(self, history: History) -> Pattern: ...

    @abstractmethod
    def by_weekday(self, history: History, calm: Bools) -> History:
        """Adjusted for each area's weekly rhythm, as the `calm` cells show it."""

    @abstractmethod
    def with_counts(self, history: History, counts: Floats) -> History:
        """Fitted to these counts, which may have fractions, in place of its own."""

    @abstractmethod
    def in_whole_cases(self, history: History) -> History:
        """For drawing a damped history's chance: one with nearly its margins, and no fractions."""

    @abstractmethod
    def wording(self, history: History) -> Wording: ...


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
