"""What the models of individuals' values share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..nulls.permutation import ShuffledValues
from ..study import Individuals, Study
from .base import Model


def individuals_of(study: Study) -> Individuals:
    if study.individuals is None:
        raise InputError(f"The {study.model} model needs each individual's value. Use make_values.")
    return study.individuals


class IndividualsModel(Model):
    """Null maps shuffle the values among the individuals, who keep their places."""

    reads = ("individuals",)
    optional_columns: Mapping[str, float] = {}  # beside "values", with what each is when not given

    @abstractmethod
    def check(self, columns: Mapping[str, Floats], subjects: Mapping[str, str], rows: Sequence[str]) -> None:
        """Raises on values that it cannot take."""

    @abstractmethod
    def terms(self, columns: Mapping[str, Floats]) -> Floats:
        """[individual, column]: what each adds to a window's sums."""

    def observations(self, data: Study) -> Floats:
        area, columns = individuals_of(data)
        return np.column_stack([np.bincount(area, term, len(data)) for term in self.terms(columns).T])

    def columns(self, data: Study, observations: Floats) -> Floats:
        return observations

    def null(self, data: Study, key: int) -> ShuffledValues:
        area, columns = individuals_of(data)
        return ShuffledValues(area, len(data), self.terms(columns), key)

    def resampled(self, data: Study, generator: Any) -> Study:
        """Each area's individuals, drawn again with replacement."""
        individuals = individuals_of(data)
        by_area = np.argsort(individuals.area, kind="stable")
        sizes = np.bincount(individuals.area)
        firsts = np.cumsum(sizes) - sizes
        chosen = by_area[firsts[individuals.area] + generator.integers(sizes[individuals.area])]
        return replace(data, individuals=individuals.take(chosen))

    def check_resampling(self, data: Study) -> None:
        if data.cases.max() < 2:
            raise InputError(
                "No area holds two individuals, so redrawing them changes nothing and border scores would "
                "look certain. Set BORDER_RUNS to 0, or add the points up into areas."
            )
