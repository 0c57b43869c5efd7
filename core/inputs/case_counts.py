"""What the tests that count cases ask of a study, and of their values of k."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError, require_range
from ..study import Study


def require_poisson(study: Study) -> None:
    if study.model != "poisson":
        raise InputError("This test is for the Poisson model.")


def checked_ks(ks: Sequence[Any], study: Study, lowest: float = 1) -> Floats:
    require_poisson(study)
    if not 1 <= len(ks) <= 50:
        raise InputError("K needs from 1 to 50 numbers of cases, as in 6,8,10.")
    for k in ks:
        require_range("A value in K", k, lowest, min(study.null_total, int(study.total + 1e-9)))
    return np.unique(np.array(ks, float))


def has_a_case(counts: Floats) -> Bools:
    """A whole one. Fractions spread over every area would make them all centres, which no null map does."""
    return counts >= 1 - 1e-12
