"""Besag and Newell's test around given sources."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import defaults
from ..defaults import SMALLEST_P
from ..inference import poisson
from ..inference.focused import FocusedResult
from ..inputs.case_counts import checked_ks
from ..sources import Sources
from ..study import Study


def _circle(study: Study, sources: Sources, row: int, k: float) -> dict[str, Any]:
    order, ends = sources.rings(row)
    observed, expected = np.cumsum(study.cases[order])[ends], np.cumsum(study.expected[order])[ends]
    at = np.searchsorted(observed, k * (1 - 1e-12))
    if at == len(ends):
        return {"statistic": None, "p_value": 1.0, "note": "fewer than k cases within the maximum distance"}
    return {
        "statistic": sources.distances[row, order[ends[at]]],
        "n_areas": int(ends[at]) + 1,
        "observed": observed[at],
        "expected": expected[at],
        "p_value": max(float(poisson.tail(k, expected[at])), SMALLEST_P),
    }


def focused_besag_newell(
    study: Study, sources: Sources, ks: Sequence[int] = defaults.CASE_COUNTS
) -> FocusedResult:
    """The statistic is the distance at which k cases are reached."""
    rows = []
    for k in checked_ks(ks, study):
        tests = [_circle(study, sources, row, k) for row in range(len(sources.distances))]
        rows += FocusedResult.of(sources.names, tests, int(k)).rows
    return FocusedResult(rows)
