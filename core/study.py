"""A checked map, and the counts on it. `inputs.checks` makes both."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from .arrays import Floats, Geometries, Ints
from .errors import require_choice
from .kernels.likelihood import Likelihood
from .space import Space

DIRECTIONS = ("high", "low", "both")


@dataclass(frozen=True)
class AreaMap:
    """Areas in an order of their own, so that no result depends on the order of the rows."""

    ids: list[str]
    rows: Ints  # each area's row in the input
    row_ids: list[str]  # of every input row, those left out included
    geometries: Geometries  # layer coordinates
    centres: Floats  # working coordinates
    space: Space
    has_borders: bool

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, positions: Ints) -> AreaMap:
        return replace(
            self,
            ids=[self.ids[at] for at in positions],
            rows=self.rows[positions],
            geometries=self.geometries[positions],
            centres=self.centres[positions],
        )

    def named(self, positions: Ints) -> list[str]:
        """The ids of these areas, in the input's order."""
        return [self.row_ids[row] for row in np.sort(self.rows[positions])]

    @cached_property
    def working(self) -> Geometries:
        return shapely.transform(self.geometries, self.space.to_working)

    @cached_property
    def flat(self) -> Geometries:
        """The geometries in the equal-area plane."""
        return shapely.transform(self.working, self.space.to_plane)


@dataclass(frozen=True)
class Study:
    """`measure` is what the expected counts are proportional to."""

    areas: AreaMap
    cases: Floats
    measure: Floats
    population: Floats | None
    model: str = "poisson"

    def __len__(self) -> int:
        return len(self.cases)

    @cached_property
    def total(self) -> float:
        return float(self.cases.sum())

    @property
    def null_total(self) -> int:
        """The cases on each null map."""
        return round(self.total)

    @cached_property
    def expected(self) -> Floats:
        return self.measure * (self.total / self.measure.sum())

    @property
    def weights(self) -> Floats:
        """The population, or its stand-in where only expected counts were given."""
        return self.measure if self.population is None else self.population

    def likelihood(self, direction: str, total: float | None = None) -> Likelihood:
        require_choice("DIRECTION", direction, DIRECTIONS)
        cases, measure = float(self.total if total is None else total), float(self.measure.sum())
        return Likelihood(
            self.model == "bernoulli",
            direction != "low",
            direction != "high",
            cases,
            measure,
            cases / measure,
        )

    def with_cases(self, cases: Floats) -> Study:
        """The same map with other counts, given in this study's order of areas and not checked."""
        return replace(self, cases=np.asarray(cases, float))
