"""One axis of a chart that Qt draws."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

_LINEAR_BELOW = 10.0


class Axis:
    """Spans these values, with some room. A logarithmic one is linear near 0."""

    def __init__(self, values: Any, is_logarithmic: bool) -> None:
        self._is_logarithmic = is_logarithmic
        stretched = self._stretched(values[np.isfinite(values)])
        room = 0.06 * float(np.ptp(stretched)) or 0.5
        self._low = float(stretched.min()) - room
        self._high = float(stretched.max()) + room

    def _stretched(self, values: Any) -> Any:
        return (
            np.arcsinh(np.divide(values, _LINEAR_BELOW))
            if self._is_logarithmic
            else np.asarray(values, float)
        )

    def share(self, values: Any) -> Any:
        """From 0 at its start to 1 at its end."""
        return (self._stretched(values) - self._low) / (self._high - self._low)

    def ticks(self) -> list[float]:
        if self._is_logarithmic:
            values = [0.0, *(10.0**power for power in range(1, 13))]
        else:
            rough = (self._high - self._low) / 6
            power = 10.0 ** math.floor(math.log10(rough))
            step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
            values = [
                at * step for at in range(math.floor(self._low / step), math.ceil(self._high / step) + 1)
            ]
        return [value for value in values if 0 <= self.share(value) <= 1]
