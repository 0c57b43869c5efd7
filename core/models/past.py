"""Cases against a forecast from their own past, about which they are negative binomial."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..history import History
from ..kernels.likelihood import MIN_HIGH_CASES
from ..kernels.scoring import Lanes, score_of, screen_of
from ..kernels.simd import LANES
from ..kernels.spacetime.forecast import log_ratios
from ..nulls.cells import CellMaps, cells_from
from ..results import Zone
from .base import Sides
from .expectation import Expectation

RISKS = np.array([1.3, 1.7, 2.5, 4, 8, 20, 60])
_CASES = len(RISKS)  # the column after the log likelihood ratios at those risks


class PastRule(Sides):
    pass


@score_of(PastRule)
def _score(rule: PastRule, inside: Floats, whole: Floats) -> float:
    best = 0.0
    for at in range(_CASES):
        best = max(best, inside[at])
    cases = inside[_CASES]
    return best if cases >= MIN_HIGH_CASES and cases > inside[_CASES + 1] else 0.0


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
        super().__init__(
            cells_from(history.expected > 0, first), _CASES + 1, (*history.cases.shape, _CASES + 1)
        )
        self._means = history.expected.ravel()[self.cells]
        self._inflations = _inflations(history).ravel()[self.cells]
        self._key = key

    def fill(self, first_block: int, out: Floats) -> None:
        sizes = self._means / (self._inflations - 1)
        for at in range(out.shape[2] // LANES):
            generator = np.random.default_rng([self._key, first_block + at])
            cases = generator.negative_binomial(sizes, 1 / self._inflations, (LANES, len(sizes))).T
            out[..., at * LANES : (at + 1) * LANES] = _scored(cases, self._means, self._inflations)


class Past(Expectation):
    """It seeks high risk alone. A zone's score is its best log likelihood ratio among a few risks."""

    name = "past"
    rule_class = PastRule
    basis = "past"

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
