"""An intrinsic autoregression on a map's links, and the sparse algebra that it needs."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..kernels.inverse import inverse_diagonal
from ..kernels.links import Links


class Factor:
    """A sparse, positive definite matrix, factorised."""

    def __init__(self, matrix: Any, ordering: str = "MMD_AT_PLUS_A") -> None:
        from scipy.sparse.linalg import splu  # slow to load, and most runs never smooth

        options = {"SymmetricMode": True}
        self._parts = splu(matrix, ordering, diag_pivot_thresh=0, relax=1, panel_size=1, options=options)
        self.solve = self._parts.solve
        self.places = self._parts.perm_c  # of each row, in an order that keeps the factor sparse

    def log_determinant(self) -> float:
        return float(np.log(np.abs(self._parts.U.diagonal())).sum())

    def inverse_diagonal(self) -> Floats:
        lower = sparse.tril(self._parts.L, -1, format="csc")
        start, rows = (each.astype(np.int64) for each in (lower.indptr, lower.indices))
        return inverse_diagonal(start, rows, lower.data, self._parts.U.diagonal())[self.places]


def laplacian_of(links: Links) -> Any:
    """Returns it as a sparse matrix."""
    size = len(links.start) - 1
    adjacency = sparse.csc_matrix((np.ones(len(links.to)), links.to, links.start), shape=(size, size))
    return (sparse.diags(np.diff(links.start).astype(float)) - adjacency).tocsc()


def typical_variance(laplacian: Any) -> float:
    """Returns the geometric mean of the autoregression's variances, given that it sums to zero."""
    size = laplacian.shape[0]
    grounded = Factor(laplacian[1:, 1:])
    sums = np.append(0, grounded.solve(np.ones(size - 1)))
    variances = np.append(0, grounded.inverse_diagonal()) - 2 * sums / size + sums.sum() / size**2
    return float(np.exp(np.log(variances).mean()))


class Lattice:
    """Of links that join all the areas, with a typical variance of 1. It has its own `order` of them."""

    def __init__(self, links: Links) -> None:
        laplacian = laplacian_of(links)
        self.scale = typical_variance(laplacian)
        self.order = np.argsort(Factor(laplacian + sparse.identity(laplacian.shape[0], format="csc")).places)
        self._precision = (self.scale * laplacian[self.order][:, self.order]).tocsc()
        self._precision.sort_indices()
        entries = self._precision.tocoo()
        self._diagonal = np.flatnonzero(entries.row == entries.col)
        self._pairs = np.array([entries.row, entries.col])[:, entries.row < entries.col]

    def roughness(self, field: Floats) -> float:
        """Returns field' Q field, by differences, which keep their digits where the field is nearly flat."""
        steps = field[self._pairs[0]] - field[self._pairs[1]]
        return self.scale * float(steps @ steps)

    def posterior(self, variance: float, information: Floats) -> Factor:
        """Returns Q / variance, plus each area's own information."""
        matrix = self._precision.copy()
        matrix.data /= variance
        matrix.data[self._diagonal] += information
        return Factor(matrix, "NATURAL")
