"""What a report asks of a model that compares something other than rates of cases."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Any, NamedTuple

from ..arrays import Floats
from ..results import Cluster, Part
from .base import Model


class Account(NamedTuple):
    """What a model says of itself in a report. `sharing.terms` has its words for a cluster."""

    title: str
    chart: str  # among those of `report.difference_charts`
    method: str  # a sentence on its statistic and its replicates
    source: str
    further_sources: tuple[str, ...] = ()


class Shading(NamedTuple):
    """A figure for each area, NaN where it has none; and the whole map's."""

    title: str
    values: Floats
    overall: float
    is_reversed: bool = False  # a high cluster has low figures
    individuals: float = math.inf  # in the category that the title names


class DifferenceModel(Model):
    counts_cases = False
    account: Account

    @abstractmethod
    def shading(self, data: Any, best: Cluster | None) -> Shading: ...

    def describe_reading(self, data: Any) -> str:
        """Returns a sentence on how the rows were understood, where that is easily mistaken."""
        return ""

    def telling_category(self, cluster: Cluster) -> Part | None:
        """Returns the category that shows best how the cluster differs, if it has any."""
        return None
