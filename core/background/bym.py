"""The BYM2 model, by nested Laplace approximations.

An area's cases are Poisson with the mean e exp(η). The log risk η is its covariates' terms, plus a field that
neighbours share, plus a part of its own. Those two have the variances σ²φ and σ²(1 − φ). The field carries
the intercept. A *point* is (ln σ, logit φ).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Floats
from .lattice import Factor, Lattice

_PRIOR_RATE = 4.605  # of σ, which exceeds 1 once in a hundred
_BOUNDS = np.array([[-6.0, -10.0], [3.0, 10.0]])
_SETTLED = 1e-4
_MOST_STEPS = 60
_FLATTEST = 0.25  # curvature of the log posterior
_GRID_STEP = 1.5  # standard deviations
_GRID_FALL = 4.5  # of the log posterior
_MOST_POINTS = 120


class Gaussian(NamedTuple):
    """The approximation at one point. `rates` are the cases that each area is fitted to have."""

    log_risks: Floats
    variances: Floats
    rates: Floats
    slopes: Floats
    slope_variances: Floats


class _Mode(NamedTuple):
    log_risks: Floats
    field: Floats
    slopes: Floats
    rates: Floats
    factor: Factor
    own_share: Floats  # of each area's log risk, that comes from its own count
    residual_terms: Floats  # the covariates, less what the field could stand in for
    information: Floats  # about the slopes


def variances_at(point: Floats) -> tuple[float, float]:
    """Returns those of the shared field and of the areas' own parts."""
    total = np.exp(2 * point[0])
    return float(total * special.expit(point[1])), float(total * special.expit(-point[1]))


class Bym:
    """The arrays are in the lattice's order. `terms` are [area, term], with no intercept."""

    def __init__(self, lattice: Lattice, cases: Floats, expected: Floats, terms: Floats) -> None:
        self._lattice = lattice
        self._cases = cases
        self._expected = expected
        self._terms = terms
        level = cases.sum() / expected.sum()
        self._start = np.log(level * (cases + 4) / (level * expected + 4))

    def _mode(self, point: Floats, expected: Floats) -> _Mode:
        shared, own = variances_at(point)
        terms = self._terms
        log_risks = self._start
        for _ in range(_MOST_STEPS):
            rates = expected * np.exp(log_risks)
            weights = rates / (1 + own * rates)
            # The working response times its weight, which stays finite where nothing is expected.
            pull = (rates * log_risks + self._cases - rates) / (1 + own * rates)
            factor = self._lattice.posterior(shared, weights)
            solved = factor.solve(np.column_stack([pull, weights[:, None] * terms]))
            residual_terms = terms - solved[:, 1:]
            information = terms.T @ (weights[:, None] * residual_terms)
            slopes = np.linalg.solve(information, residual_terms.T @ pull)
            field = solved[:, 0] - solved[:, 1:] @ slopes
            step = (1 - own * weights) * (field + terms @ slopes) + own * pull - log_risks
            log_risks = log_risks + np.clip(step, -1, 1)
            if np.abs(step).max() < _SETTLED:
                break
        self._start = log_risks
        return _Mode(log_risks, field, slopes, rates, factor, own * weights, residual_terms, information)

    def log_posterior(self, point: Floats) -> float:
        """Returns it less a constant."""
        shared, own = variances_at(point)
        mode = self._mode(point, self._expected)
        fitted = self._expected * np.exp(mode.log_risks)
        own_parts = mode.log_risks - mode.field - self._terms @ mode.slopes
        penalty = self._lattice.roughness(mode.field) / shared + own_parts @ own_parts / own
        volume = (len(fitted) - 1) * np.log(shared) + np.log1p(own * mode.rates).sum()
        volume += mode.factor.log_determinant() + np.linalg.slogdet(mode.information)[1]
        prior = point[0] - _PRIOR_RATE * np.exp(point[0]) - np.logaddexp(0, [point[1], -point[1]]).sum()
        return float(prior - special.kl_div(self._cases, fitted).sum() - (penalty + volume) / 2)

    def _variances(self, point: Floats, mode: _Mode) -> Floats:
        of_slopes = (mode.residual_terms @ np.linalg.inv(mode.information) * mode.residual_terms).sum(axis=1)
        rest = 1 - mode.own_share
        return rest**2 * (mode.factor.inverse_diagonal() + of_slopes) + variances_at(point)[1] * rest

    def gaussian(self, point: Floats) -> Gaussian:
        """Returns it centred on the mean, and not the mode, whose risks are some percent off."""
        rough = self._variances(point, self._mode(point, self._expected))
        mode = self._mode(point, self._expected * np.exp(rough / 2))
        slope_variances = np.diag(np.linalg.inv(mode.information))
        return Gaussian(
            mode.log_risks, self._variances(point, mode), mode.rates, mode.slopes, slope_variances
        )

    def _shape_at(self, point: Floats, height: float, steps: Floats) -> tuple[Floats, Floats]:
        """Returns the log posterior's gradient, and its curvature, made positive."""
        up, down = (
            np.array([self.log_posterior(point + side * step) for step in np.diag(steps)]) for side in (1, -1)
        )
        curvature = np.diag((2 * height - up - down) / steps**2)
        across = (up.sum() - height - self.log_posterior(point + steps)) / steps.prod()
        curvature[0, 1] = curvature[1, 0] = across
        values, axes = np.linalg.eigh(curvature)
        return (up - down) / (2 * steps), (axes * np.maximum(np.abs(values), _FLATTEST)) @ axes.T

    def peak(self) -> tuple[Floats, Floats]:
        """Returns the likeliest point, and the curvature there."""
        point = np.array([np.log(np.clip(1.5 * self._start.std(), 0.02, 1)), 0.5])
        height = self.log_posterior(point)
        steps = np.array([0.1, 0.3])
        for _ in range(_MOST_STEPS):
            gradient, curvature = self._shape_at(point, height, steps)
            steps = np.clip(0.5 / np.sqrt(np.diag(curvature)), 0.01, 0.4)
            move = np.linalg.solve(curvature, gradient)
            if gradient @ move < 0.1:
                return np.clip(point + move, *_BOUNDS), curvature
            move /= max(np.abs(move / [1, 2]).max(), 1)
            for share in (1, 0.4, 0.1):
                tried = np.clip(point + share * move, *_BOUNDS)
                if (reached := self.log_posterior(tried)) > height:
                    point, height = tried, reached
                    break
            else:
                break
        return point, curvature

    def grid(self) -> tuple[Floats, Floats]:
        """Returns points that cover the posterior, and their weights."""
        peak, curvature = self.peak()
        values, axes = np.linalg.eigh(curvature)
        strides = axes * _GRID_STEP / np.sqrt(values)
        waiting = [(0, 0)]
        seen = set(waiting)
        points: list[Floats] = []
        heights: list[float] = []
        while waiting and len(points) < _MOST_POINTS:
            across, along = waiting.pop(0)
            point = peak + strides @ (across, along)
            if (point != np.clip(point, *_BOUNDS)).any():
                continue
            height = self.log_posterior(point)
            if height < max(heights, default=height) - _GRID_FALL:
                continue
            points.append(point)
            heights.append(height)
            beside = {(across + 1, along), (across - 1, along), (across, along + 1), (across, along - 1)}
            waiting += sorted(beside - seen)
            seen |= beside
        return np.array(points), special.softmax(heights)
