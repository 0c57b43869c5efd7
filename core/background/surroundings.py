"""The smooth and patchy backgrounds against which the local scan looks for a step in risk.

Counts become log risks whose noise is nearly Gaussian, with a variance that depends on the expected cases
alone. So the algebra of each background is done once, and serves every null map.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import spatial, special

from ..arrays import Floats
from ..kernels.links import Links
from ..study import Study
from .lattice import laplacian_of, typical_variance

_NODES = np.arange(-60, 61)
_FIRST_SIGMA = 0.2  # over the root of an area's mean expected cases
_SIGMA_STEP = 1.25
_LARGEST_SIGMA = 3.0


class Kind(NamedTuple):
    """A Matérn 5/2 field whose `reach` is this share of the map's side, or with none an autoregression.

    It has the share `phi` of the variance, and the areas' own parts have the rest.
    """

    reach: float
    phi: float


KINDS = (
    *(Kind(0, phi) for phi in (0, 0.33, 0.67, 0.9, 1)),
    *(Kind(reach, phi) for reach in (0.06, 0.15, 0.4) for phi in (0.6, 0.85, 1)),
)


class Basis(NamedTuple):
    """Of one kind: `vectors` as [area, vector], and each one's precision as [σ, vector]."""

    vectors: Floats
    precisions: Floats


def _steadied(cases: Floats) -> Floats:
    """Like a root for small counts, and like a logarithm for large ones."""
    return np.arcsinh(0.3 * np.sqrt(cases + 3 / 8))


class Surroundings:
    """Of a study's map and expected cases. Its `links` join all the areas."""

    def __init__(self, study: Study, links: Links) -> None:
        self._is_peopled = study.expected > 0
        expected = np.where(self._is_peopled, study.expected, 1)[:, None]
        counts = expected.round() + _NODES * np.ceil(np.sqrt(expected) / 8)
        whole = np.maximum(counts, 0)
        logs = np.where(counts < 0, -np.inf, whole * np.log(expected) - special.gammaln(whole + 1))
        chances = special.softmax(logs, axis=1)
        self._means = (chances * _steadied(whole)).sum(axis=1)
        deviations = _steadied(whole) - self._means[:, None]
        self._slopes = (chances * deviations * (whole - expected)).sum(axis=1)
        self.noise = (chances * deviations**2).sum(axis=1) / self._slopes**2
        first = min(_FIRST_SIGMA / np.sqrt(study.expected[self._is_peopled].mean()), 0.2)
        steps = np.arange(np.log(_LARGEST_SIGMA / first) / np.log(_SIGMA_STEP))
        self.sigmas = np.append(0, first * _SIGMA_STEP**steps)
        known = [study.covariates.values] if study.covariates else []
        self._terms = np.column_stack([np.ones(len(study)), *known])
        self._plane = study.areas.space.to_plane(study.areas.centres)
        self._laplacian = laplacian_of(links)

    def log_risks(self, cases: Floats) -> Floats:
        """Returns them for cases as [map, area]."""
        return (_steadied(cases) - self._means) / self._slopes * self._is_peopled

    def _field(self, reach: float) -> Floats:
        size = len(self._plane)
        if not reach:
            inverse = np.linalg.inv(self._laplacian.toarray() + 1 / size)
            return (inverse - 1 / size) / typical_variance(self._laplacian)
        side = np.ptp(self._plane, axis=0).max()
        distances = spatial.distance.cdist(self._plane, self._plane) * np.sqrt(5) / (reach * side)
        field = (1 + distances + distances**2 / 3) * np.exp(-distances)
        field -= field.mean(axis=0)
        return field - field.mean(axis=1, keepdims=True)

    def covariance(self, kind: Kind) -> Floats:
        """Returns that of the true log risks, where σ is 1."""
        return kind.phi * self._field(kind.reach) + (1 - kind.phi) * np.identity(len(self._plane))

    def basis(self, kind: Kind) -> Basis:
        """Returns directions that are independent at every σ, and that no covariate has a part in."""
        used = np.flatnonzero(self._is_peopled)
        weights = self.noise[used, None] ** -0.5
        known = np.linalg.qr(weights * self._terms[used])[0]
        matrix = weights * self.covariance(kind)[np.ix_(used, used)] * weights.T
        matrix -= known @ (known.T @ matrix)
        matrix -= (matrix @ known) @ known.T
        # The covariates' own directions get a negative value, and so come first.
        values, vectors = np.linalg.eigh(matrix - known @ known.T * matrix.diagonal().mean())
        skipped = known.shape[1]
        whole = np.zeros((len(self._plane), len(used) - skipped), np.float32)
        whole[used] = weights * vectors[:, skipped:]
        return Basis(whole, 1 / (1 + self.sigmas[:, None] ** 2 * np.maximum(values[skipped:], 0)))
