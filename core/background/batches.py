"""Overdispersion in time: cases that come in batches, and risks that differ from cell to cell.

Many laws are weighed by how well they fit a history's calm cells, and their average is used. So it allows
for batches larger than any seen, as far as the data leave room for them.
"""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Floats, Ints
from ..kernels.spacetime import batches
from .baseline import Baseline, but_outliers, usual_squares

_LARGEST = 255  # cases in a batch
_SIZES = np.arange(_LARGEST + 1.0)
_SHARES = np.geomspace(0.006, 0.77, 11)  # of reports that hold several cases
_DECAYS = (0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9)
_HUMPS = (0.04, 0.08, 0.15, 0.25, 0.4, 0.55)  # decays of sizes that first rise, as the fourth power
_INFLATIONS = np.geomspace(1.05, 40, 20)  # variance over mean
_SPREADS = np.geomspace(0.002, 4, 16)  # squared coefficients of variation of a cell's risk
_FINER = np.geomspace(1 / 1.4, 1.4, 9)
_CHANCE_OF_NONE = 0.7  # beforehand
_SURELY_NONE = 0.8  # afterwards
_LONE_OUTBREAKS = 0.3  # in a history: cells whose counts follow no law
_SMALL_MEAN = 10.0  # above it the mean and variance say enough
_SMALL_COUNT = 150
_LARGE_CELLS = 3000  # the most that are weighed
_CLEARLY = 2  # standard errors
_FAINT = 1e-13  # a chance of a size


class Batching(NamedTuple):
    """A report holds k cases with the chance sizes[k]; a cell's risk has the squared variation `spread`."""

    sizes: Floats
    spread: float

    @property
    def mean_size(self) -> float:
        return float(self.sizes @ _SIZES)

    @property
    def size_inflation(self) -> float:
        """Variance over mean, from the batches alone."""
        return float(self.sizes @ _SIZES**2) / self.mean_size

    def single_counts(self, cases: Floats, baseline: Baseline) -> Floats:
        """Each cell's count, as the number of single cases that would be as surprising."""
        doubt = baseline.doubt.ravel()
        # No size is impossible, so that every count has a quantile.
        sizes = np.maximum(self.sizes, _FAINT * 0.9**_SIZES)
        singles = batches.single_counts(
            cases.ravel(),
            baseline.means.ravel() / self.mean_size,
            self.spread + doubt * self.size_inflation,
            doubt * self.mean_size,
            sizes,
            np.zeros(len(sizes)),
        )
        return singles.reshape(cases.shape)


def _mixed(share: float, larger: Floats) -> Floats:
    """Single cases, and this share of reports with sizes in proportion to `larger`."""
    sizes = larger * (_SIZES > 1)
    sizes *= share / sizes.sum()
    sizes[1] = 1 - share
    return sizes


def _logarithmic(inflation: float) -> Floats:
    """The sizes that make counts negative binomial, with this variance over mean."""
    if inflation == 1:
        return (_SIZES == 1) * 1.0
    sizes = (1 - 1 / inflation) ** _SIZES / np.maximum(_SIZES, 1) * (_SIZES > 0)
    return sizes / sizes.sum()


@cache
def _families() -> list[list[Batching]]:
    """They are alike in their chances beforehand, as are the laws in each."""
    tails = [decay**_SIZES / np.maximum(_SIZES, 1) for decay in _DECAYS]
    tails += [decay**_SIZES * _SIZES**4 for decay in _HUMPS]
    return [
        [Batching(_mixed(share, tail), 0.0) for share, tail in product(_SHARES, tails)],
        [Batching(_logarithmic(inflation), 0.0) for inflation in _INFLATIONS],
        [Batching(_logarithmic(1), spread) for spread in _SPREADS],
        [Batching(_logarithmic(each), spread) for each, spread in product(_INFLATIONS[1::3], _SPREADS[::2])],
    ]


class _CalmCells:
    """The calm cells that have a case. Empty ones say more of the means than of the batches."""

    def __init__(self, cases: Floats, baseline: Baseline) -> None:
        used = baseline.calm & (cases > 0)
        counts = cases[used].astype(np.int64)
        means = np.maximum(baseline.means[used], 1e-9)
        doubt = baseline.doubt[used]
        self._odds_of_outbreak = _LONE_OUTBREAKS / max(len(counts), 1)
        small = (means <= _SMALL_MEAN) & (counts <= _SMALL_COUNT)
        self._group_small(counts[small], means[small], doubt[small])
        large = np.flatnonzero(~small)
        large = large[:: len(large) // _LARGE_CELLS + 1]
        self._large = counts[large], means[large], doubt[large]

    def _group_small(self, counts: Ints, means: Floats, doubt: Floats) -> None:
        """Cells of nearly one mean and doubt share a recursion."""
        steps = np.rint(4 * np.log(means) + 6 * np.sqrt(means)) * 1000 + np.rint(6 * np.sqrt(doubt))
        group = np.unique(steps, return_inverse=True)[1]
        self._means = np.bincount(group, means) / np.bincount(group)
        self._doubt = np.bincount(group, doubt) / np.bincount(group)
        pairs, self._times = np.unique(group * (_SMALL_COUNT + 1) + counts, return_counts=True)
        of_group, self._counts = np.divmod(pairs, _SMALL_COUNT + 1)
        self._start = np.searchsorted(of_group, np.arange(len(self._means) + 1))

    def _or_outbreak(self, log_chances: Floats, counts: Ints) -> Floats:
        return np.logaddexp(log_chances, np.log(self._odds_of_outbreak / counts / (counts + 1.0)))

    def log_likelihoods(self, laws: list[Batching]) -> Floats:
        sizes = np.array([law.sizes for law in laws])
        spread = np.array([[law.spread] for law in laws])
        mean_size = (sizes @ _SIZES)[:, None]
        inflation = (sizes @ _SIZES**2)[:, None] / mean_size
        small = batches.log_chances(
            self._start,
            self._counts,
            self._means / mean_size,
            spread + self._doubt * inflation,
            sizes,
            np.zeros(len(_SIZES)),
        )
        counts, means, doubt = self._large
        # Negative binomial, with the law's variance.
        excess = np.maximum(inflation - 1 + means * (spread + doubt * inflation), 1e-6)
        log_none = -means / excess * np.log1p(excess)
        large = log_none - special.betaln(means / excess, counts) - np.log(counts)
        large += counts * np.log(excess / (1 + excess)) - np.log(-np.expm1(log_none))
        total = self._or_outbreak(small, self._counts) @ self._times
        return total + self._or_outbreak(large, counts).sum(axis=1)


def _averaged(laws: list[Batching], log_weights: Floats) -> Batching:
    """So that each size of batch comes at its average rate."""
    weights = special.softmax(log_weights)
    rates = weights @ np.array([law.sizes / law.mean_size for law in laws])
    return Batching(rates / rates.sum(), float(weights @ [law.spread for law in laws]))


def _near(law: Batching) -> list[Batching]:
    """With batches more or less frequent, and risks more or less varied."""
    laws = []
    for times, wider in product(_FINER, _FINER):
        sizes = law.sizes * times ** np.minimum(np.log2(np.maximum(_SIZES, 1)), 1)
        laws.append(Batching(sizes / sizes.sum(), law.spread * wider))
    return laws


def _is_steadier_than_chance(cases: Floats, means: Floats) -> bool:
    """As where a clinic sees so many a day. No law fits then, and the least bad has huge batches."""
    error = np.sqrt((means + 2 * means**2).sum())
    return bool(usual_squares(cases, means) < min(means.sum(), but_outliers(cases)) - _CLEARLY * error)


def fitted_batching(cases: Floats, baseline: Baseline) -> Batching | None:
    """None where the cases are very likely single, and the cells' risks as the model has them."""
    if _is_steadier_than_chance(cases[baseline.calm], baseline.means[baseline.calm]):
        return None
    cells = _CalmCells(cases, baseline)
    families = _families()
    laws = [Batching(_logarithmic(1), 0.0)]
    chances = [_CHANCE_OF_NONE]
    for family in families:
        laws += family
        chances += [(1 - _CHANCE_OF_NONE) / len(families) / len(family)] * len(family)
    log_weights = np.log(chances) + cells.log_likelihoods(laws)
    if special.softmax(log_weights)[0] > _SURELY_NONE:
        return None
    near = _near(_averaged(laws, log_weights))
    return _averaged(near, cells.log_likelihoods(near))
