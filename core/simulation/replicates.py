"""Runs a statistic over the null maps, in blocks, on threads or a cluster."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, Protocol

from ..arrays import Floats
from ..kernels.simd import LANES
from ..monitor import Monitor, Progress
from ..settings import Simulation
from ..study import Study
from .executors import Executor, Work, open_executor
from .sampling import Sampler
from .varying import OverdispersedSampler, PoissonSampler


class MapSource(Protocol):
    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map]"""


def split(count: int, size: int) -> list[range]:
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def gather(
    executor: Executor, work: Work, shared: Any, items: Sequence[Any], progress: Progress, worth: float
) -> list[Any]:
    """The results in the items' order; together they advance `progress` by `worth`."""
    results = [None] * len(items)
    for position, result in executor.run(work, shared, items):
        results[position] = result
        progress.advance(worth / len(items))
    return results


def _null_source(study: Study, key: int) -> MapSource:
    if study.damping:
        return OverdispersedSampler(study.damping, key)
    return PoissonSampler(study.expected, key) if study.external else Sampler.under_null(study, key)


def _draw_and_score(shared: tuple[MapSource, Callable[[Floats, range], Any]], numbers: range) -> Any:
    sampler, score = shared
    return score(sampler.maps(numbers), numbers)


def over_null_maps(
    score: Callable[[Floats, range], Any],
    study: Study,
    simulation: Simulation,
    monitor: Monitor,
    batch: int = LANES,
) -> list[Any]:
    """`score(counts[area, map], map numbers)` for each batch of null maps, in order."""
    shared = (_null_source(study, simulation.key("null maps")), score)
    batches = split(simulation.replicates, batch)
    with open_executor(simulation.threads, simulation.scheduler) as executor:
        return gather(executor, _draw_and_score, shared, batches, Progress(monitor, 1), 1)
