"""Cases against a forecast from their own past, about which they are negative binomial."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..background.past import RISKS
from ..history import History
from ..kernels.scoring import Lanes, score_of, screen_of
from ..kernels.simd import LANES
from ..kernels.spacetime.forecast import log_ratios
from ..nulls.about_forecast import ForecastCounts
from ..nulls.cells import CellMaps
from ..results import Zone
from .base import Sides
from .expectation import Expectation

_CASES = len(RISKS)  # the column after the log likelihood ratios at those risks


class PastRule(Sides):
    pass


@score_of(PastRule)
def _score(rule: PastRule, inside: Floats, whole: Floats) -> float:
    best = 0.0
    for at in range(_CASES):
        best = max(best, inside[at])
    cases = inside[_CASES]
    expected = inside[_CASES + 1]
    is_enough = cases >= rule.restriction.min_cases and cases >= rule.restriction.min_risk * expected
    return best if is_enough and cases > expected else 0.0


@screen_of(PastRule)
def _screen(rule: PastRule, lanes: Lanes) -> bool:
    for lane in range(len(lanes.gaps)):
        lanes.gaps[lane] = -lanes.bars[lane]
    for at in range(_CASES):
        for lane in range(len(lanes.gaps)):
            lanes.gaps[lane] = max(lanes.gaps[lane], lanes.varying[at, lane] - lanes.bars[lane])
    return True


def _inflations(history: History) -> Any:
    return history.inflations


def _scored(cases: Floats, means: Floats, inflations: Floats) -> Floats:
    """Returns [cell, column, map], from the cases as [cell, map]."""
    columns = np.empty((len(means), _CASES + 1, cases.shape[1]))
    log_ratios(np.ascontiguousarray(cases, float), means, inflations, RISKS, columns)
    columns[:, _CASES] = cases
    return columns


class _ScoredCells(CellMaps):
    """Independent counts about the forecast, as the model's columns."""

    are_counts = False

    def __init__(self, history: History, key: int, first: int) -> None:
        self._counts = ForecastCounts(history, key, first)
        super().__init__(self._counts.cells, _CASES + 1, (*history.cases.shape, _CASES + 1))

    def fill(self, first_block: int, out: Floats) -> None:
        counts = self._counts
        for at in range(out.shape[2] // LANES):
            scored = _scored(counts.table(first_block + at), counts.means, counts.inflations)
            out[..., at * LANES : (at + 1) * LANES] = scored


class Past(Expectation):
    """It seeks high risk alone. A zone's score is its best log likelihood ratio among a few risks."""

    name = "past"
    rule_class = PastRule
    basis = "past"
    limits_ratio = True

    def observations(self, data: History) -> Floats:
        columns = _scored(data.cases.reshape(-1, 1), data.expected.ravel(), _inflations(data).ravel())
        return columns.reshape(*data.cases.shape, -1)

    def columns(self, data: History, observations: Floats) -> Floats:
        return np.concatenate([observations, data.expected[..., None]], axis=-1)

    def null_cells(self, data: History, key: int, first: int = 0) -> CellMaps:
        return _ScoredCells(data, key, first)

    def contrast(self, data: History, zone: Zone) -> None:
        """The correction for the search assumes Poisson counts."""
        return None

    def llr(self, data: History, zone: Zone) -> float:
        cases, means, inflations = (
            each[zone.cells].ravel() for each in (data.cases, data.expected, _inflations(data))
        )
        return max(float(_scored(cases[:, None], means, inflations)[:, :_CASES].sum(axis=0).max()), 0.0)

    def overdispersion(self, data: History, clusters: Bools, direction: str) -> None:
        return None
