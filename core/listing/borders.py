"""How firmly each area belongs to the significant clusters (Oliveira et al. 2018)."""

from __future__ import annotations

from itertools import islice

import numpy as np

from ..arrays import Bools, Floats
from ..executors import open_executor, split
from ..history import Data
from ..kernels.simd import LANES
from ..monitor import Monitor, Progress
from ..settings import Simulation
from .lists import Listing
from .secondary import covered


def border_scores(
    data: Data, listing: Listing, count: int, runs: int, simulation: Simulation, monitor: Monitor
) -> Floats:
    """The share of resamples on which each area lies, at any time, in one of the `count` best clusters."""
    leaders = listing.leaders()
    key = simulation.key("border maps")
    areas = len(data.areas)

    def inside(_: None, numbers: range) -> Bools:
        """[resample, area]"""
        redraw = data.probability_model.resampled_as_weighted
        resamples = [redraw(data, np.random.default_rng([key, number])) for number in numbers]
        if leaders:
            return leaders(np.column_stack([each.cases for each in resamples]), count)
        (resample,) = resamples
        zones = (
            listing.repeat(resample, simulation.key(f"border search {numbers[0]}")) if resample.total else ()
        )
        cells = covered(data, islice(zones, count))
        return np.asarray(cells.reshape(1, areas, -1).any(axis=2))

    times = np.zeros(areas)
    progress = Progress(monitor, runs)
    with open_executor(simulation.threads) as executor:
        for _, masks in executor.run(inside, None, split(runs, LANES if leaders else 1)):
            times += masks.sum(axis=0)
            progress.advance(len(masks))
    return times / runs
