"""Overdispersion: risks that differ from area to area for reasons that are not spatial.

A count then has variance e + (v e)², v being the risks' coefficient of variation.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import special

from ..arrays import Bools, Floats, Ints
from ..study import Dispersion, Study, Weighting

_SMALLEST_BLOCK = 3
_GRID = 24
_PASSES = 3
_LARGEST_VARIATION = 2.0
_USUAL_RANGE = 0.3
_ODDS_ON_NONE = 0.1
_MARGIN = 1.05  # under heavy-tailed risks the estimate runs a little low
_IMPLAUSIBLE = 7.0  # this far under the highest log likelihood
_EVIDENCE = 2.75  # standard deviations
# Standard deviations below and above which a count adds no evidence: sooner on the side of missed clusters.
_CLIPPED = {"high": (3.0, 1.5), "low": (1.5, 3.0), "both": (2.0, 2.0)}
_HALF_WEIGHT = 7.0  # expected cases at which an area has half the weight of a very large one
_INFLATION = 0.05  # below this, false alarms stay near their level
_FEWEST_AREAS = 10
_NONE = Dispersion(0.0, 0.0, np.zeros(1), np.ones(1))


def _blocks(points: Floats) -> Ints:
    """A label per point. Blocks are halved across their longer side for as long as both halves are enough."""
    order = np.arange(len(points))
    starts = np.zeros(1, np.int64)
    while True:
        sizes = np.diff(starts, append=len(points))
        placed = points[order]
        block = np.repeat(np.arange(len(starts)), sizes)
        if not (large := sizes >= 2 * _SMALLEST_BLOCK).any():
            return block[np.argsort(order)]
        axis = (np.maximum.reduceat(placed, starts) - np.minimum.reduceat(placed, starts)).argmax(axis=1)
        order = order[np.lexsort((placed[np.arange(len(points)), axis[block]], block))]
        starts = np.union1d(starts, (starts + sizes // 2)[large])


def log_likelihoods(cases: Floats, expected: Floats, block: Ints, variations: Floats) -> Floats:
    """Negative binomial, less a constant, with Cox and Reid's adjustment for each block's fitted rate."""
    counts, times = np.unique(cases[cases > 0], return_counts=True)
    values = []
    for variance in variations**2:
        spread = variance * expected
        value = -np.log(np.bincount(block, expected / (1 + spread))).sum() / 2
        if variance:
            rising = (
                special.gammaln(counts) - special.betaln(counts, 1 / variance) + counts * np.log(variance)
            )
            value += times @ rising - (cases + 1 / variance) @ np.log1p(spread)
        else:
            value -= expected.sum()
        values.append(value)
    return np.array(values) + cases @ np.log(expected)


def _poisson_scale(study: Study) -> float:
    """Counts times this have a variance equal to their mean."""
    return 1 / study.count_model.variance_over_mean(study.total / study.measure.sum())


def _usable(study: Study, excluded: Bools) -> Ints:
    return np.flatnonzero(study.count_model.can_show_spread(study.measure) & ~excluded)


def _estimate(study: Study, used: Ints, block: Ints) -> Dispersion:
    """Each block of the `used` areas has a rate of its own."""
    if len(used) < 2 or not study.cases[used].any():
        return _NONE
    informative = np.bincount(block, study.cases[used])[block] > 0
    used = used[informative]
    block = np.unique(block[informative], return_inverse=True)[1]
    cases = study.cases[used] * _poisson_scale(study)
    measure = study.measure[used]

    def fitted(factors: Floats) -> Floats:
        return measure * (np.bincount(block, factors * cases) / np.bincount(block, factors * measure))[block]

    expected = fitted(np.ones(len(used)))
    (poisson,) = log_likelihoods(cases, expected, block, np.zeros(1))
    grid = np.append(0, np.geomspace(min(0.1 / np.sqrt(expected.max()), 0.1), _LARGEST_VARIATION, _GRID))
    for _ in range(_PASSES):
        plausible = grid
        likelihoods = log_likelihoods(cases, expected, block, grid)
        variation = float(grid[likelihoods.argmax()])
        expected = fitted(1 / (1 + variation**2 * expected))
        near = np.flatnonzero(likelihoods > likelihoods.max() - _IMPLAUSIBLE)
        grid = np.linspace(grid[max(near[0] - 1, 0)], grid[min(near[-1] + 1, len(grid) - 1)], _GRID)
    # Beforehand, any amount of variation is as likely as another, and none at all has a chance of its own.
    chances = np.exp(np.append(poisson, likelihoods) - max(poisson, likelihoods.max()))
    chances[1:] *= (plausible[1] - plausible[0]) / _USUAL_RANGE / _ODDS_ON_NONE
    inflation = variation**2 * float(expected @ expected / expected.sum())
    return Dispersion(variation, inflation, np.append(0, plausible * _MARGIN), chances / chances.sum())


def _evidence(study: Study, used: Ints, direction: str) -> float:
    """A score test, in standard deviations. Counts are clipped, so a few hot areas cannot pass it alone."""
    cases = study.cases[used]
    measure = study.measure[used]
    weights = 1 / (_HALF_WEIGHT + measure * cases.sum() / measure.sum())
    expected = measure * (weights @ cases / (weights @ measure))
    below, above = np.outer(_CLIPPED[direction], np.sqrt(expected / _poisson_scale(study)))

    def scores(counts: Floats) -> Floats:
        clipped = np.clip(counts, expected - below, np.maximum(expected + above, 3))
        return ((clipped - expected) ** 2 - clipped / _poisson_scale(study)) * weights

    generator = np.random.default_rng(0)
    shape = (int(np.clip(100_000 // len(used), 60, 400)), len(used))
    nulls = scores(study.count_model.draw(generator, measure, expected, shape))
    spread = np.sqrt(nulls.var(axis=0, ddof=1).sum())
    return float((scores(cases).sum() - nulls.mean(axis=0).sum()) / spread) if spread else 0.0


def overdispersion_outside(study: Study, clusters: Bools, direction: str) -> Dispersion | None:
    """None unless it is both beyond doubt and large enough to matter."""
    used = _usable(study, clusters)
    if (
        len(used) < _FEWEST_AREAS
        or not study.cases[used].any()
        or _evidence(study, used, direction) <= _EVIDENCE
    ):
        return None
    dispersion = _estimate(study, used, np.zeros(len(used), np.int64))
    return dispersion if dispersion.inflation > _INFLATION else None


def local_dispersion(study: Study) -> Dispersion:
    """Only differences within small blocks of nearby areas count, so that a true cluster adds little."""
    used = _usable(study, study.barred)
    return _estimate(study, used, _blocks(study.areas.space.to_plane(study.areas.centres[used])))


def weighted_study(study: Study, direction: str) -> Study:
    """Each area's cases and measure weighted so that the count's variance equals its mean again."""
    dispersion = local_dispersion(study)
    factors = 1 / (1 + dispersion.variation**2 * study.expected * _poisson_scale(study))
    weighting = Weighting(study, factors, dispersion, direction)
    return replace(study, cases=study.cases * factors, measure=study.measure * factors, damping=weighting)
