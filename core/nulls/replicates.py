"""Runs a statistic over the null maps, in blocks, on threads or a cluster."""

from __future__ import annotations

from typing import Any, Callable

from ..arrays import Floats
from ..executors import gather, open_executor, split
from ..kernels.simd import LANES
from ..monitor import Monitor, Progress
from ..settings import Simulation
from ..study import Study
from .base import MapSource
from .patchy import PatchyMaps


def _draw_and_score(shared: tuple[MapSource, Callable[[Floats, range], Any]], numbers: range) -> Any:
    sampler, score = shared
    return score(sampler.maps(numbers), numbers)


def over_maps(
    score: Callable[[Floats, range], Any],
    source: MapSource,
    simulation: Simulation,
    monitor: Monitor,
    batch: int = LANES,
) -> list[Any]:
    """`score(maps, their numbers)` for each batch of the replicates, in order."""
    batches = split(simulation.replicates, batch)
    with open_executor(simulation.threads, simulation.scheduler) as executor:
        return gather(executor, _draw_and_score, (source, score), batches, Progress(monitor, 1), 1)


def null_maps_of(study: Study, simulation: Simulation) -> MapSource:
    key = simulation.key("null maps")
    if study.patchiness:
        return PatchyMaps(study, study.patchiness, key)
    return study.probability_model.null(study, key)


def over_null_maps(
    score: Callable[[Floats, range], Any],
    study: Study,
    simulation: Simulation,
    monitor: Monitor,
    batch: int = LANES,
) -> list[Any]:
    """`over_maps`, on the study's usual null."""
    return over_maps(score, null_maps_of(study, simulation), simulation, monitor, batch)
