"""The null fronts as a chart needs them. The panel uses this too, so it needs numpy alone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from .fronts import NullFronts
from .isolines import Isoline, Isolines

_LEVELS = 40
_MOST_POINTS = 200_000


class NullCloud:
    """The null points, with their isolines and the `threshold` beyond which the adjusted p is significant."""

    def __init__(self, fronts: NullFronts, alpha: float) -> None:
        first = fronts.first[fronts.first > 0]
        second = fronts.second[fronts.first > 0]
        self.alpha = alpha
        self.count = fronts.count
        self.points = np.column_stack([first, second])[:: len(first) // _MOST_POINTS + 1]
        level = fronts.polar(first, second)[1] if len(first) else np.ones(1)
        # The levels crowd where the null points do, and near 0, where cohesion is drawn on a log scale.
        crowded = np.quantile(level, np.linspace(0, 1, _LEVELS))
        self.levels = np.unique([*crowded, *np.linspace(0, 1, 2 * _LEVELS + 1), *np.logspace(-8, -2, 7)])
        self._isolines = Isolines(fronts, self.levels)
        self.threshold = np.column_stack(fronts.threshold(alpha, self.levels))

    def reaching(self, points: Floats) -> Sequence[Isoline]:
        """Returns isolines from p = 0.05 out to these observed points."""
        return self._isolines.reaching(*points.T)

    def through(self, points: Floats) -> Sequence[Isoline]:
        """Returns isolines for a close view of these observed points."""
        return self._isolines.through(*points.T)
