"""The diagonal of a sparse matrix's inverse, by Takahashi's recursion."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from .jit import kernel


@kernel
def inverse_diagonal(start: Ints, rows: Ints, lower: Floats, pivots: Floats) -> Floats:
    """Of L D L', where column j of L has `lower` in `rows`, from start[j], below its unit diagonal."""
    size = len(pivots)
    diagonal = np.empty(size)
    inverse = np.zeros(len(lower))  # its entries where L has one
    place = np.full(size, -1)  # of each row, in the column at hand
    for column in range(size - 1, -1, -1):
        first = start[column]
        stop = start[column + 1]
        for at in range(first, stop):
            place[rows[at]] = at
        for at in range(first, stop):
            row = rows[at]
            total = lower[at] * diagonal[row]
            for below in range(start[row], start[row + 1]):
                other = place[rows[below]]
                if other >= 0:
                    inverse[other] -= lower[at] * inverse[below]
                    total += lower[other] * inverse[below]
            inverse[at] -= total
        diagonal[column] = 1 / pivots[column]
        for at in range(first, stop):
            diagonal[column] -= lower[at] * inverse[at]
            place[rows[at]] = -1
    return diagonal
