"""One simulated map of cases."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError
from ..job import Job, Outputs
from ..planting import planted_sampler, read_truth
from ..sampling import Sampler
from ..settings import Simulation
from ..study import Study
from ..tables import on_input


def simulate(study: Study, seed: int, inside: Bools | None = None, relative_risk: float = 1.0) -> Ints:
    """Cases in the study's order of areas, with its total."""
    key = Simulation(seed=seed).key("simulated map")
    sampler = (
        Sampler.under_null(study, key)
        if inside is None
        else planted_sampler(study, inside, relative_risk, key)
    )
    return sampler.blocks(0, 1)[0, :, 0]


def task(job: Job) -> Outputs:
    study, planted = job.study, job["TRUE_CLUSTER"] is not None
    if not planted and job["RELATIVE_RISK"] not in (None, 0, 1):
        raise InputError("RELATIVE_RISK is set but no areas have it. Select them with TRUE_CLUSTER.")
    inside, risk = read_truth(job) if planted else (np.zeros(len(study), bool), 1.0)
    cases = simulate(study, job["SEED"], inside if planted else None, risk)
    columns = {"cs_cases": cases, "cs_expect": study.expected, "cs_true": inside.astype(int)}
    return {"OUTPUT": lambda: on_input(study.areas, columns), "RISK": risk}
