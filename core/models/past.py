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
from ..nulls.cells import CellMaps, cells_from
from ..results import Zone
from .base import Sides
from .expectation import Expectation

_CASES = len(RISKS)  # the column after the log likelihood ratios at those risks
_SMALL_MEAN = 10.0
_LEAST_EXCESS = 1e-6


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


def _drawn(generator: Any, means: Floats, excess: Floats) -> Any:
    """Returns negative binomial counts as [map, cell]. `excess` is their variance over their mean, less 1."""
    return generator.negative_binomial(means / excess, 1 / (1 + excess), (LANES, len(means)))


class _ScoredCells(CellMaps):
    """Independent counts about the forecast, as the model's columns.

    In a small cell the sizes of the batches decide the tail, and the variance does not.
    """

    are_counts = False

    def __init__(self, history: History, key: int, first: int) -> None:
        super().__init__(
            cells_from(history.expected > 0, first), _CASES + 1, (*history.cases.shape, _CASES + 1)
        )
        self._means = history.expected.ravel()[self.cells]
        self._inflations = _inflations(history).ravel()[self.cells]
        self._sizes = history.batch_sizes
        self._key = key

    def _in_batches(self, generator: Any, sizes: Floats, is_small: Bools) -> Floats:
        """Returns [map, cell]: reports of these sizes, which vary enough to reach the variance."""
        numbers = np.arange(len(sizes))
        mean_size = sizes @ numbers
        spare = self._inflations[is_small] - sizes @ numbers**2 / mean_size
        excess = np.maximum(spare / mean_size, _LEAST_EXCESS)
        reports = _drawn(generator, self._means[is_small] / mean_size, excess)
        cell = np.repeat(np.arange(reports.size), reports.ravel())
        cases = np.bincount(cell, generator.choice(numbers, len(cell), p=sizes), reports.size)
        return cases.reshape(reports.shape)

    def _cases(self, generator: Any) -> Floats:
        if self._sizes is None:
            return _drawn(generator, self._means, self._inflations - 1)
        is_small = self._means <= _SMALL_MEAN
        cases = np.empty((LANES, len(is_small)))
        cases[:, is_small] = self._in_batches(generator, self._sizes, is_small)
        cases[:, ~is_small] = _drawn(generator, self._means[~is_small], self._inflations[~is_small] - 1)
        return cases

    def fill(self, first_block: int, out: Floats) -> None:
        for at in range(out.shape[2] // LANES):
            cases = self._cases(np.random.default_rng([self._key, first_block + at])).T
            out[..., at * LANES : (at + 1) * LANES] = _scored(cases, self._means, self._inflations)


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
