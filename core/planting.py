"""Maps with one planted cluster of constant relative risk."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from .arrays import Bools
from .errors import InputError, require_range
from .job import Job
from .sampling import Sampler
from .study import Study

_LEVEL, _POWER = 0.05, 0.999


def _share_inside(study: Study, inside: Bools) -> float:
    share = float(study.measure[inside].sum() / study.measure.sum())
    if not 0 < share < 1 - 1e-12:
        raise InputError(
            f"TRUE_CLUSTER selects {np.count_nonzero(inside):,} of {len(study):,} areas, holding "
            f"{share:.0%} of the population. Give an expression that is true for some populated areas but "
            "not for all."
        )
    return share


def calibrated_risk(study: Study, inside: Bools) -> float:
    """Where a one-sided test of the known cluster at 0.05 has power 0.999, by the normal approximation."""
    share, total = _share_inside(study, inside), study.null_total
    critical = share + NormalDist().inv_cdf(1 - _LEVEL) * math.sqrt(share * (1 - share) / total)
    if critical >= 1:
        raise InputError(
            "No relative risk is detectable with so few cases. Raise TOTAL_CASES, or set RELATIVE_RISK."
        )
    # The share q of cases inside solves (q - critical)² = k q (1 - q).
    k = NormalDist().inv_cdf(_POWER) ** 2 / total
    q = (2 * critical + k + math.sqrt(k * (k + 4 * critical * (1 - critical)))) / (2 * (1 + k))
    return q * (1 - share) / (share * (1 - q))


def planted_sampler(study: Study, inside: Bools, relative_risk: float, key: int) -> Sampler:
    _share_inside(study, inside)
    require_range("RELATIVE_RISK", relative_risk, 1e-6, 1e6)
    return Sampler(study.measure * np.where(inside, relative_risk, 1.0), study.null_total, key)


def read_truth(job: Job) -> tuple[Bools, float]:
    """The true cluster in the study's order, and its given or calibrated relative risk."""
    inside = np.array(job["TRUE_CLUSTER"], bool)[job.study.areas.rows]
    risk = job["RELATIVE_RISK"] or calibrated_risk(job.study, inside)
    job.monitor.info(
        f"The true cluster has {np.count_nonzero(inside):,} areas and a relative risk of {risk:.3f}."
    )
    return inside, risk
