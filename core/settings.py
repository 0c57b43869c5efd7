"""Settings that many methods share. Each is checked when it is made."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

from . import defaults
from .errors import require_choice, require_range


@dataclass(frozen=True)
class Simulation:
    """`threads` 0 means every core; `scheduler` is the address of a Dask cluster."""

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
    """The largest cluster: a percentage of the expected cases, a number of areas, a distance.

    No cap is 0 areas, and no radius. A radius is a number in the layer's units, or text such as "50 km".
    """

    population: float = defaults.MAX_POPULATION
    areas: int = 0
    radius: str | float | None = None

    def __post_init__(self) -> None:
        require_range("MAX_POPULATION", self.population, 1e-6, 100)
        require_range("MAX_AREAS", self.areas, 0, defaults.LIMIT_AREAS)


@dataclass(frozen=True)
class Evolution:
    """How hard to search: zones kept, generations, and mutations tried on each offspring.

    The "thesis" `operators` make at most `attempts` at crossing in a generation; 0 is five a zone.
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
