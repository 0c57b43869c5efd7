"""The null fronts as a chart needs them. The panel uses this too, so it needs numpy alone."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from .fronts import NullFronts
from .isolines import Isoline, Isolines
from .strips import Strips

_LEVELS = 40
LOG_SCALE_FROM = 400  # a far stronger front would squeeze the null cloud into the edge


class NullCloud:
    """The null points as a density, with their isolines: quick to draw however many points there are."""

    def __init__(self, fronts: NullFronts, alpha: float) -> None:
        first = fronts.first[fronts.first > 0]
        second = fronts.second[fronts.first > 0]
        self._fronts = fronts
        self.by_ray = fronts.by_ray
        self.alpha = alpha
        self.density = np.histogram2d(first, second, bins=70)
        level = fronts.polar(first, second)[1] if len(first) else np.ones(1)
        self._span = level.min(), level.max()
        self._levels = np.union1d(np.linspace(*self._span, _LEVELS), np.linspace(0, 1, _LEVELS // 2 + 1))
        self._isolines = Isolines(fronts, self._levels)
        self._threshold = fronts.threshold(alpha, self._levels)

    def _shown(self, first: Floats, second: Floats) -> slice:
        """The levels that span both the null points and these."""
        levels = np.append(self._fronts.polar(first, second)[1], self._span)
        start, last = np.searchsorted(self._levels, [levels.min() * (1 + 1e-9), levels.max() * (1 - 1e-9)])
        return slice(max(start - 1, 0), last + 1)

    def isolines(self, first: Floats, second: Floats, strips: Strips | None = None) -> list[Isoline]:
        """Out to these observed points; with `strips`, theirs."""
        shown = self._shown(first, second)
        lines = (
            strips.isolines(first, second, self._levels) if strips else self._isolines.reaching(first, second)
        )
        return [line._replace(first=line.first[shown], second=line.second[shown]) for line in lines]

    def threshold(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """The line beyond which the adjusted p-value is significant."""
        shown = self._shown(first, second)
        return self._threshold[0][shown], self._threshold[1][shown]

    def label_spot(self, number: int, line: Isoline) -> int:
        """Where along this isoline to write its p-value, so that the labels stand apart."""
        return min(
            len(line.first) * (2 * number + 1) // 24 + len(line.first) // 3 * self.by_ray, len(line.first) - 1
        )
