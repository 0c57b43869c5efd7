"""How firmly each area belongs to the significant clusters (Oliveira et al. 2011)."""

from __future__ import annotations

from itertools import islice

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..kernels.simd import LANES
from ..monitor import Monitor, Progress
from ..settings import Simulation
from ..simulation.executors import open_executor
from ..simulation.replicates import split
from ..simulation.varying import resampled
from ..study import Study
from .listing import Listing
from .secondary import covered


def require_resampling(study: Study) -> None:
    if study.model == "bernoulli" and ((study.cases == 0) | (study.cases == study.measure)).all():
        raise InputError(
            "Every area holds only cases or only controls, so redrawing its count changes nothing and border "
            "scores would look certain. Set BORDER_RUNS to 0, or add the points up into areas."
        )


def border_scores(
    study: Study, listing: Listing, count: int, runs: int, simulation: Simulation, monitor: Monitor
) -> Floats:
    """The share of resampled maps on which each area lies in one of the `count` best clusters."""
    leaders, key = listing.leaders(), simulation.key("border maps")

    def inside(_: None, numbers: range) -> Bools:
        """[map, area]"""
        maps = np.column_stack([resampled(study, key, number) for number in numbers])
        if leaders:
            return leaders(maps, count)
        cases = maps[:, 0]
        zones = listing.repeat(cases, simulation.key(f"border search {numbers[0]}")) if cases.any() else ()
        return covered(study, islice(zones, count))[None]

    times, progress = np.zeros(len(study)), Progress(monitor, runs)
    with open_executor(simulation.threads) as executor:
        for _, masks in executor.run(inside, None, split(runs, LANES if leaders else 1)):
            times += masks.sum(axis=0)
            progress.advance(len(masks))
    return times / runs
