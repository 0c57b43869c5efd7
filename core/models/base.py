"""What a scan asks of a probability model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from ..arrays import Bools, Floats
from ..history import History
from ..inference.adjusted_risk import Contrast
from ..kernels.likelihood import UNRESTRICTED, Restriction
from ..nulls.base import MapSource
from ..nulls.cells import CellMaps
from ..results import Part, Zone
from ..study import Dispersion


class Sides(NamedTuple):
    """The directions sought. Each model's rule is a subclass, whose type picks its compiled score."""

    high: bool
    low: bool
    restriction: Restriction = UNRESTRICTED
    has_controls: bool = False


class Effect(NamedTuple):
    """How a zone differs from the rest, in the model's own terms. What it has no notion of is NaN."""

    observed: float
    expected: float
    relative_risk: float
    excess: Floats  # each member's part in the difference; the largest names the cluster
    fields: dict[str, float]
    is_high: bool | None = None  # where its counts do not tell
    parts: tuple[Part, ...] = ()
    by_member: tuple[Floats, Floats] | None = None  # cases and expected cases, where not all of them count


class Model(ABC):
    """`data` is a study or, for a model that reads events, a history."""

    name: str
    reads: tuple[str, ...]  # "counts" by area, dated "events", or "individuals"
    rule_class: type[Sides]  # see `kernels.scoring.score_of`
    has_bound = False  # its score is that of `kernels.likelihood`, which opens the vector paths
    has_controls = False  # the measure counts people, and those who are not cases are evidence too
    has_direction = True  # or else any difference counts, whatever DIRECTION says
    has_forecast = False  # its expected cases are given, and zones are compared with those alone
    limits_ratio = False  # MIN_RISK and MAX_RISK are of cases over expected, and not of the relative risk
    counts_cases = True  # or else it compares a figure of its own

    def rule(self, direction: str, restriction: Restriction, data: Any) -> Sides:
        return self.rule_class(direction != "low", direction != "high", restriction, self.has_controls)

    @abstractmethod
    def observations(self, data: Any) -> Floats:
        """By cell, what differs from one null map to the next."""

    @abstractmethod
    def columns(self, data: Any, observations: Floats) -> Floats:
        """What each cell adds to a window's sums, along a last axis. The observations' come first."""

    @abstractmethod
    def null_cells(self, data: Any, key: int, first: int = 0) -> CellMaps:
        """Observations with no cluster, for the vector path. No window reaches a period before `first`."""

    def null(self, data: Any, key: int, first: int = 0) -> MapSource:
        """The same, for any other search."""
        return self.null_cells(data, key)

    @abstractmethod
    def effect(self, data: Any, zone: Zone) -> Effect: ...

    @abstractmethod
    def resampled(self, data: Any, generator: Any) -> Any:
        """Data that could as well have been observed, clusters and all."""

    def resampled_as_weighted(self, data: Any, generator: Any) -> Any:
        if isinstance(data, History) and data.damping and not data.sets:
            return data.damping.of_other(self.resampled(data.plain, generator))
        return self.resampled(data, generator)

    def contrast(self, data: Any, zone: Zone) -> Contrast | None:
        """For a model whose effect is a relative risk."""
        return None

    def llr(self, data: Any, zone: Zone) -> float | None:
        """A given zone's, negative for a deficit; None where only a search can say."""
        return None

    def can_be_redrawn(self, data: Any) -> bool:
        """Whether `resampled` can change anything."""
        return True

    def weighted(self, data: Any, direction: str, first: int) -> Any:
        """Returns the data with overdispersion allowed for. No window reaches a period before `first`."""
        raise NotImplementedError

    def stand_in(self, weighted: Any) -> Any:
        """Returns plain data whose null maps serve for these weighted ones; None if they have their own."""
        return None

    def can_vary(self, data: Any) -> bool:
        """Whether null maps could differ from one another."""
        return bool(round(data.total) >= 2)

    def overdispersion(self, data: Any, clusters: Bools, direction: str) -> Dispersion | None:
        """Outside these cells, where it matters."""
        return None
