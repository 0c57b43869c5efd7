"""The local scan's sums over nested windows. Centre i has the entries start[i]:start[i + 1]."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ..jit import kernel


@kernel
def squared_sums(start: Ints, area: Ints, vectors: Floats, squares: Floats) -> None:
    """Fills a row of `squares` for each entry: the square of its window's sum of these areas' `vectors`."""
    total = np.empty(vectors.shape[1], vectors.dtype)
    for centre in range(len(start) - 1):
        total[:] = 0
        for entry in range(start[centre], start[centre + 1]):
            own = vectors[area[entry]]
            row = squares[entry - start[0]]
            for at in range(len(total)):
                total[at] += own[at]
                row[at] = total[at] * total[at]


@kernel
def best_steps(start: Ints, area: Ints, residuals: Floats, scales: Floats, chosen: Ints, sign: float) -> Ints:
    """Returns, for each map, the entry whose window's sum of `residuals` is largest on its scale; or -1.

    Map m takes the row chosen[m] of `scales`. `sign` is 1 for a step up, -1 for a step down, and 0 for
    either. A residual of NaN bars its area.
    """
    best = np.full(len(chosen), -1)
    for number in range(len(chosen)):
        own = residuals[number]
        scale = scales[chosen[number]]
        highest = 0.0
        for centre in range(len(start) - 1):
            total = 0.0
            for entry in range(start[centre], start[centre + 1]):
                total += own[area[entry]]
                score = (sign * total if sign else abs(total)) * scale[entry]
                if score > highest:
                    highest = score * (1 + 1e-6)  # of equal windows, the first stays
                    best[number] = entry
    return best
