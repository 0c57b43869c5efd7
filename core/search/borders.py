"""How firmly each area belongs to the significant clusters (Oliveira et al. 2011)."""

from __future__ import annotations

from itertools import islice

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..monitor import Monitor, Progress
from ..settings import Simulation
from ..simulation.executors import open_executor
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

    def inside(_: None, number: int) -> Bools:
        cases = resampled(study, simulation.key("border maps"), number)
        zones = listing.repeat(cases, simulation.key(f"border search {number}")) if cases.any() else ()
        return covered(study, islice(zones, count))

    times, progress = np.zeros(len(study)), Progress(monitor, runs)
    with open_executor(simulation.threads) as executor:
        for _, mask in executor.run(inside, None, range(runs)):
            times += mask
            progress.advance(1)
    return times / runs
