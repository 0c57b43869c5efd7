"""A risk that varies smoothly across the whole map, whose high end a scan reports as a cluster."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import special

from ..arrays import Floats
from ..study import Study
from .fitter import column_factors

_FEWEST_AREAS = 15
_LEVEL = 0.01


def _fit(study: Study, terms: Floats) -> tuple[Floats, float]:
    """The expected cases under the best log-linear surface of these terms, and its LLR against a flat one."""
    fitted = study.expected * column_factors(study.cases, study.expected, terms)
    return fitted, float(
        (special.kl_div(study.cases, study.expected) - special.kl_div(study.cases, fitted)).sum()
    )


def fitted_trend(study: Study) -> tuple[Study, float] | None:
    """The study with a quadratic surface as its expected cases, and its LLR; None if it is flat."""
    peopled = study.expected > 0
    if np.count_nonzero(peopled) < _FEWEST_AREAS:
        return None
    plane = study.areas.space.to_plane(study.areas.centres)
    plane = plane - np.average(plane, axis=0, weights=study.expected)
    x, y = (plane / (np.sqrt(np.average((plane**2).sum(axis=1), weights=study.expected)) or 1)).T
    surface = np.column_stack([x, y, x * x, x * y, y * y])
    fitted, llr = _fit(study, surface)
    # A plane has fewer terms to pay for, so it shows a simple gradient sooner.
    chances = special.chdtrc([2, 5], 2 * np.maximum([_fit(study, surface[:, :2])[1], llr], 0))
    if chances.min() > _LEVEL:
        return None
    return replace(study, measure=fitted, model="poisson"), llr
