"""Settings that many methods share. Each is checked when it is made."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Caps:
    """The largest cluster that a scan may report.

    Parameters
    ----------
    population : float
        A percentage of the expected cases.
    areas : int
        0 is no cap.
    radius : str or float, optional
        Text such as "50 km", or a number in the map's units.
    """

    population: float = defaults.MAX_POPULATION
    areas: int = 0
    radius: str | float | None = None

    def __post_init__(self) -> None:
        require_range("MAX_POPULATION", self.population, 1e-6, 100)
        require_range("MAX_AREAS", self.areas, 0, defaults.LIMIT_AREAS)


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
