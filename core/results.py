"""What the methods return."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .arrays import Floats, Geometries, Ints
from .settings import Simulation
from .study import Study


@dataclass(frozen=True)
class Window:
    """A circle or ellipse around the area at position `centre`; the angle is in radians from the x axis."""

    centre: int
    radius: float
    ratio: float = 1.0
    angle: float = 0.0
    elliptic: bool = False


@dataclass(frozen=True)
class Zone:
    """A set of areas that a search found. `values` holds "llr", "statistic" and any other objective."""

    members: Ints
    values: dict[str, float]
    window: Window | None = None


@dataclass(frozen=True)
class Nulls:
    """A row for each null map's best zone, or for each point of its front.

    The columns are "replicate" (from 1), "n_areas" and the zones' values. A map with no cluster has one
    row of zeros.
    """

    replicates: int
    columns: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    @classmethod
    def join(cls, parts: Sequence[Nulls]) -> Nulls:
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].columns}
        return cls(sum(part.replicates for part in parts), columns)

    @classmethod
    def of_zones(cls, found: Sequence[Sequence[Zone]], numbers: range, names: Sequence[str]) -> Nulls:
        nothing = [Zone(np.empty(0, np.int64), dict.fromkeys(names, 0.0))]
        rows = [(number + 1, zone) for number, zones in zip(numbers, found) for zone in zones or nothing]
        columns = {
            "replicate": np.array([number for number, _ in rows]),
            "n_areas": np.array([len(zone.members) for _, zone in rows]),
        }
        columns.update({name: np.array([zone.values[name] for _, zone in rows]) for name in names})
        return cls(len(numbers), columns)


@dataclass(frozen=True)
class Cluster:
    """`members` are positions in the study; `extra` holds the method's other fields by their layer names."""

    ids: list[str]
    members: Ints
    population: float
    observed: float
    expected: float
    relative_risk: float
    llr: float
    statistic: float
    p_value: float
    p_gumbel: float
    extra: dict[str, Any] = field(default_factory=dict)
    window: Window | None = None

    @classmethod
    def of(cls, study: Study, zone: Zone, inference: dict[str, Any]) -> Cluster:
        members = np.sort(zone.members)
        observed, expected = float(study.cases[members].sum()), float(study.expected[members].sum())
        cases_outside, expected_outside = study.total - observed, study.total - expected
        risk = math.nan
        if expected > 0 and expected_outside > 1e-9 * study.total:
            inside, outside = observed / expected, cases_outside / expected_outside
            risk = inside / outside if cases_outside > 1e-12 * study.total else math.inf
        extra = {**zone.values, **inference}
        core = [extra.pop(name, math.nan) for name in ("llr", "statistic", "p_value", "p_gumbel")]
        population = math.nan if study.population is None else float(study.population[members].sum())
        llr, statistic, p_value, p_gumbel = map(float, core)
        ids = study.areas.named(members)
        return cls(
            ids,
            members,
            population,
            observed,
            expected,
            risk,
            llr,
            statistic,
            p_value,
            p_gumbel,
            extra,
            zone.window,
        )


@dataclass(frozen=True)
class ScanResult:
    """Clusters best first. With two `objectives` they are a Pareto front, and overlap."""

    run: str
    study: Study
    simulation: Simulation
    objectives: tuple[str, ...]
    clusters: list[Cluster]
    nulls: Nulls

    @property
    def is_front(self) -> bool:
        return len(self.objectives) == 2

    @property
    def significant(self) -> list[Cluster]:
        return [cluster for cluster in self.clusters if cluster.p_value <= self.simulation.alpha]

    def column(self, name: str) -> Floats:
        return np.array(
            [c.extra[name] if name in c.extra else getattr(c, name) for c in self.clusters], float
        )

    @property
    def share(self) -> Floats:
        """For each area, the fraction of the clusters that contain it."""
        counts = np.zeros(len(self.study))
        for cluster in self.clusters:
            counts[cluster.members] += 1
        return counts / max(len(self.clusters), 1)


@dataclass(frozen=True)
class Table:
    """A column's type is its array's; NaN and masked values are NULL.

    A table that `extends` an input parameter adds its columns to that input's features, row by row.
    """

    columns: Mapping[str, Any]
    geometries: Geometries | None = None
    geometry_type: str = "MultiPolygon"
    extends: str | None = None
