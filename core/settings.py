"""Settings that many methods share. Each is checked when it is made."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from . import defaults
from .errors import require_choice, require_range


@dataclass(frozen=True)
class Simulation:
    """How chance is drawn, and what counts as significant.

    Parameters
    ----------
    replicates : int
        Null maps. 999 gives p-values down to 0.001.
    seed : int
        The same seed gives the same result.
    alpha : float
        The significance level.
    threads : int
        0 is every core. It changes no result.
    scheduler : str
        The address of a Dask cluster to run on.
    """

    replicates: int = defaults.REPLICATES
    seed: int = defaults.SEED
    alpha: float = defaults.ALPHA
    threads: int = 0
    scheduler: str = ""

    def __post_init__(self) -> None:
        require_range("REPLICATES", self.replicates, 9, defaults.LIMIT_REPLICATES)
        require_range("ALPHA", self.alpha, 1e-9, 0.5)
        require_range("THREADS", self.threads, 0, 1024)

    def key(self, purpose: str) -> int:
        """Names a family of random streams; families of different purposes are independent."""
        return int.from_bytes(hashlib.sha256(f"{self.seed} {purpose}".encode()).digest()[:7], "big")


class NoReplicates(Simulation):
    """For a scan of windows that only lists its clusters, with no p-values. Its `replicates` are 0."""

    def __post_init__(self) -> None:
        Simulation(seed=self.seed, alpha=self.alpha, threads=self.threads)


@dataclass(frozen=True)
class Caps:
    """The limits of a cluster. docs/combinations.md says which scans take each.

    Parameters
    ----------
    population : float
        A percentage of the expected cases.
    areas : int
        0 is no cap.
    radius : str or float, optional
        Text such as "50 km", or a number in the map's units.
    min_cases : int
        Of a cluster of high risk. This and the next two hold on the null maps too.
    min_risk, max_risk : float
        The least relative risk of a high cluster, and the greatest of a low one.
    report_population : float, optional
        A tighter cap for the clusters listed. The null maps keep `population`.
    report_radius : str or float, optional
        Likewise, for `radius`.
    gini_populations : sequence of float, optional
        The caps that the Gini rule compares. By default, SaTScan's fifteen below `population`, and that.
    """

    population: float = defaults.MAX_POPULATION
    areas: int = 0
    radius: str | float | None = None
    min_cases: int = defaults.MIN_CASES
    min_risk: float = 1.0
    max_risk: float = 1.0
    report_population: float | None = None
    report_radius: str | float | None = None
    gini_populations: Sequence[float] = ()

    def __post_init__(self) -> None:
        require_range("MAX_POPULATION", self.population, 1e-6, 100)
        require_range("MAX_AREAS", self.areas, 0, defaults.LIMIT_AREAS)
        require_range("MIN_CASES", self.min_cases, defaults.MIN_CASES, 10**9)
        require_range("MIN_RISK", self.min_risk, 1, 10**6)
        require_range("MAX_RISK", self.max_risk, 0, 1)
        if self.report_population is not None:
            require_range("REPORT_POPULATION", self.report_population, 1e-6, 100)

    @property
    def are_restricted(self) -> bool:
        """By cases or by risk."""
        return (self.min_cases, self.min_risk, self.max_risk) != (defaults.MIN_CASES, 1, 1)

    @property
    def on_counts(self) -> Caps:
        """Only the limits on cases and risk."""
        return Caps(100, min_cases=self.min_cases, min_risk=self.min_risk, max_risk=self.max_risk)

    @property
    def limit_reporting(self) -> bool:
        return self.report_population is not None or self.report_radius is not None

    @property
    def listed_population(self) -> float:
        return min(self.population, self.report_population or self.population)


@dataclass(frozen=True)
class Shapes:
    """The windows that a scan tries, where they are not circles around every area.

    Parameters
    ----------
    window : {"circle", "ellipse", "isotonic", "band", "flexible", "rectangle", "cone"}
        "isotonic" circles let the risk fall outward in steps. They are for counts without dates. "band" and
        "flexible" are connected zones, and a "cone" grows or shrinks; these are for `space_time_scan`.
        "rectangle" is for grids.
    centres : sequence of (x, y), optional
        Points in the map's CRS. Windows grow around these alone.
    network : Network, optional
        From `make_network`. Areas enter a window by their distance along it.
    ratios, angles, penalty
        Of ellipses, as for `elliptic_scan`.
    graph : Graph, optional
        Of connected zones, from `find_neighbours`. By default polygons are linked by their borders, and
        points where no other lies between them.
    nearest : int
        A flexible zone lies within so many areas nearest to one of its own.
    """

    window: str = "circle"
    centres: Any = None
    network: Any = None
    ratios: Sequence[float] = defaults.ELLIPSE_RATIOS
    angles: Sequence[int] = defaults.ELLIPSE_ANGLES
    penalty: float = defaults.ELLIPSE_PENALTY
    graph: Any = None
    nearest: int = defaults.NEAREST

    @property
    def are_connected(self) -> bool:
        return self.window in defaults.CONNECTED_WINDOWS

    def __post_init__(self) -> None:
        require_choice("WINDOW", self.window, defaults.WINDOWS)


@dataclass(frozen=True)
class Evolution:
    """How hard a genetic scan searches.

    Parameters
    ----------
    population : int
        Zones kept.
    generations : int
        Rounds of crossing and selection.
    mutations : int
        Tried on each offspring.
    operators : {"regrowth", "thesis"}
        This project's own, or only those that Duarte published.
    attempts : int
        The most that the "thesis" operators make at crossing in a generation. 0 is five a zone.
    """

    population: int = defaults.GENETIC_POPULATION
    generations: int = defaults.GENETIC_GENERATIONS
    mutations: int = defaults.GENETIC_MUTATIONS
    operators: str = defaults.GENETIC_OPERATORS[0]
    attempts: int = 0

    def __post_init__(self) -> None:
        require_range("POOL_SIZE", self.population, 2, 10_000)
        require_range("GENERATIONS", self.generations, 0, 10_000)
        require_range("MUTATIONS", self.mutations, 0, 1_000_000)
        require_choice("OPERATORS", self.operators, defaults.GENETIC_OPERATORS)
        require_range("CROSS_TRIES", self.attempts, 0, 1_000_000)
