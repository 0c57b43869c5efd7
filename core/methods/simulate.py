"""One simulated map of cases."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Ints
from ..planting import planted_maps
from ..settings import Simulation
from ..study import Study


def simulate(study: Study, seed: int, inside: Bools | None = None, relative_risk: float = 1.0) -> Ints:
    """Draws one map of cases with the study's total.

    Parameters
    ----------
    study : Study
        From `make_study`.
    seed : int
        The same seed gives the same map.
    inside : ndarray of bool, optional
        A cluster to plant, in the study's order of areas.
    relative_risk : float
        Inside it, against outside.

    Returns
    -------
    ndarray of int
        In the study's order of areas.

    References
    ----------
    Duarte (2009), section 7.1.
    """
    key = Simulation(seed=seed).key("simulated map")
    sampler = (
        study.count_model.fixed_total(study, key)
        if inside is None
        else planted_maps(study, inside, relative_risk, key)
    )
    return sampler.maps([0])[:, 0].astype(np.int64)
