"""One simulated map of cases."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Ints
from ..planting import planted_maps
from ..settings import Simulation
from ..study import Study


def simulate(study: Study, seed: int, inside: Bools | None = None, relative_risk: float = 1.0) -> Ints:
    """Cases in the study's order of areas, with its total."""
    key = Simulation(seed=seed).key("simulated map")
    sampler = (
        study.count_model.fixed_total(study, key)
        if inside is None
        else planted_maps(study, inside, relative_risk, key)
    )
    return sampler.maps([0])[:, 0].astype(np.int64)
