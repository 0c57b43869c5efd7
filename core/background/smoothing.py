"""Smoothed risks: each area's posterior under the BYM2 model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Floats
from ..executors import split
from ..kernels.links import Links
from .bym import Bym, Gaussian
from .lattice import Lattice

_NODES = np.linspace(-7, 6, 66)  # standard deviations
_AREAS_AT_ONCE = 500
_HALVINGS = 18


@dataclass(frozen=True)
class Smoothing:
    """Smoothed risks, in the study's order of areas. `smooth` makes them.

    `risk` is the posterior mean of an area's true cases over its expected ones, `low` and `high` its 95%
    interval, and `exceedance` the probability that it is above the `threshold`. Log risks differ with the
    standard deviation `sigma`, and neighbours share the part `phi` of that variance. `slopes` and `errors`
    are the covariates' log rate ratios and their standard errors.
    """

    risk: Floats
    low: Floats
    high: Floats
    exceedance: Floats
    threshold: float
    sigma: float
    phi: float
    slopes: Floats
    errors: Floats


class _Marginals:
    """Some areas' log risks, as [point, area]. Each is skewed by its own Poisson likelihood."""

    def __init__(self, fits: Sequence[Gaussian], weights: Floats, expected: Floats, areas: range) -> None:
        means, variances, rates = np.array([[column[areas] for column in fit[:3]] for fit in fits]).swapaxes(
            0, 1
        )
        self._weights = weights
        self._means = means
        self._deviations = np.sqrt(variances)
        steps = self._deviations[..., None] * _NODES
        growth = np.expm1(steps)
        at_mean = (expected[areas] * np.exp(means))[..., None]
        logs = rates[..., None] * steps * (1 + steps / 2) - at_mean * growth - _NODES**2 / 2
        density = special.softmax(logs, axis=-1)
        self.risk = weights @ (np.exp(means) * (1 + (density * growth).sum(axis=-1)))
        self._below = np.cumsum(density, axis=-1) - density / 2

    def below(self, log_risks: Floats) -> Floats:
        """Returns each area's probability of a lower one."""
        nodes = ((log_risks - self._means) / self._deviations - _NODES[0]) / (_NODES[1] - _NODES[0])
        nodes = np.clip(nodes, 0, len(_NODES) - 1 - 1e-9)
        left = nodes.astype(int)[..., None]
        before, after = (np.take_along_axis(self._below, at, -1)[..., 0] for at in (left, left + 1))
        return self._weights @ (before + (after - before) * (nodes % 1))

    def quantile(self, chance: float) -> Floats:
        low = (self._means + _NODES[0] * self._deviations).min(axis=0)
        high = (self._means + _NODES[-1] * self._deviations).max(axis=0)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_under = self.below(middle) < chance
            low = np.where(is_under, middle, low)
            high = np.where(is_under, high, middle)
        return np.exp((low + high) / 2)

    def summary(self, threshold: float) -> Floats:
        above = 1 - self.below(np.full(len(self.risk), np.log(threshold)))
        return np.array([self.risk, self.quantile(0.025), self.quantile(0.975), np.clip(above, 0, 1)])


def smoothed(
    cases: Floats,
    expected: Floats,
    links: Links,
    terms: Floats | None = None,
    threshold: float = 1.0,
    is_quick: bool = False,
) -> Smoothing:
    """Returns the risks. The `links` join all the areas, and the `terms` are [area, covariate].

    With `is_quick`, σ and φ are held at their likeliest values. That serves for shading a map, but the
    intervals are then too narrow.
    """
    lattice = Lattice(links)
    order = lattice.order
    terms = np.empty((len(cases), 0)) if terms is None else terms
    spreads = terms.std(axis=0)
    model = Bym(lattice, cases[order], expected[order], ((terms - terms.mean(axis=0)) / spreads)[order])
    points, weights = (model.peak()[0][None], np.ones(1)) if is_quick else model.grid()
    fits = list(map(model.gaussian, points))
    parts = (_Marginals(fits, weights, expected[order], areas) for areas in split(len(order), _AREAS_AT_ONCE))
    risk, low, high, exceedance = np.hstack([part.summary(threshold) for part in parts])[:, np.argsort(order)]
    slopes = weights @ np.array([fit.slopes for fit in fits])
    variances = weights @ np.array([fit.slope_variances + (fit.slopes - slopes) ** 2 for fit in fits])
    sigma = float(weights @ np.exp(points[:, 0]))
    phi = float(weights @ special.expit(points[:, 1]))
    return Smoothing(
        risk, low, high, exceedance, threshold, sigma, phi, slopes / spreads, np.sqrt(variances) / spreads
    )
