"""What a scan asks of a probability model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

from ..arrays import Bools, Floats
from ..errors import InputError
from ..inference.selection import Contrast
from ..kernels.likelihood import UNRESTRICTED, Restriction
from ..nulls.base import MapSource
from ..results import Zone
from ..study import Dispersion

if TYPE_CHECKING:
    from .counts import CountModel


class Sides(NamedTuple):
    """The directions sought. Each model's rule is a subclass, whose type picks its compiled score."""

    high: bool
    low: bool
    restriction: Restriction = UNRESTRICTED


class Effect(NamedTuple):
    """How a zone differs from the rest, in the model's own terms. What it has no notion of is NaN."""

    observed: float
    expected: float
    relative_risk: float
    excess: Floats  # each member's part in the difference; the largest names the cluster
    fields: dict[str, float]


class Model(ABC):
    """`data` is a study or, for a model that reads events, a history."""

    name: str
    reads: tuple[str, ...]  # "counts" by area, dated "events", or "individuals"
    rule_class: type[Sides]  # see `kernels.scoring.score_of`
    has_bound = False  # its score is that of `kernels.likelihood`, which opens the vector paths
    limits_ratio = False  # MIN_RISK and MAX_RISK are of cases over expected, not of the relative risk

    def rule(self, direction: str, restriction: Restriction = UNRESTRICTED) -> Sides:
        return self.rule_class(high=direction != "low", low=direction != "high", restriction=restriction)

    @abstractmethod
    def observations(self, data: Any) -> Floats:
        """By cell, what differs from one null map to the next."""

    @abstractmethod
    def columns(self, data: Any, observations: Floats) -> Floats:
        """What each cell adds to a window's sums, along a last axis."""

    @abstractmethod
    def null(self, data: Any, key: int) -> MapSource:
        """Observations with no cluster."""

    @abstractmethod
    def effect(self, data: Any, zone: Zone) -> Effect: ...

    @abstractmethod
    def resampled(self, data: Any, generator: Any) -> Any:
        """Data that could as well have been observed, clusters and all."""

    def contrast(self, data: Any, zone: Zone) -> Contrast | None:
        """For a model whose effect is a relative risk."""
        return None

    def llr(self, data: Any, zone: Zone) -> float | None:
        """A given zone's, negative for a deficit; None where only a search can say."""
        return None

    def check_resampling(self, data: Any) -> None:  # noqa: B027 (most models have nothing to check)
        """Raises where `resampled` would change nothing."""

    def can_vary(self, data: Any) -> bool:
        """Whether null maps could differ from one another."""
        return bool(round(data.total) >= 2)

    def overdispersion(self, data: Any, clusters: Bools, direction: str) -> Dispersion | None:
        """Outside these cells, where it matters."""
        return None

    def of_counts(self) -> CountModel:
        raise InputError(
            f"This method or setting is for counts of cases, and the study's model is '{self.name}'. Use the "
            "circular or elliptic scan, with OVERDISPERSION=warn and any SECONDARY but 'gini'."
        )
