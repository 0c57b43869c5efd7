"""What a report asks of a model that compares something other than rates of cases."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..arrays import Floats
from ..results import Cluster
from .base import Model


class Terms(NamedTuple):
    """The model's own words."""

    title: str
    high: str  # what a high cluster has
    low: str
    unit: str  # what `observed` counts, in the singular
    fields: Mapping[str, str]  # the titles of its effect's fields
    chart: str  # among those of `report.difference_charts`
    method: str  # a sentence on its statistic and its replicates
    source: str


class Shading(NamedTuple):
    """A figure for each area, NaN where it has none; and the whole map's."""

    title: str
    values: Floats
    overall: float
    is_reversed: bool = False  # a high cluster has low figures
    individuals: float = math.inf  # in the category that the title names


class DifferenceModel(Model):
    counts_cases = False
    terms: Terms

    @abstractmethod
    def shading(self, data: Any, best: Cluster | None) -> Shading: ...

    def describe_reading(self, data: Any) -> str:
        """Returns a sentence on how the rows were understood, where that is easily mistaken."""
        return ""

    @abstractmethod
    def describe(self, cluster: Cluster) -> str:
        """How it differs from the rest, as in "a mean of 5.2, against 1.9 elsewhere"."""
