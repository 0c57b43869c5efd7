"""Independent Poisson counts, with no fixed total."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats


class IndependentMaps:
    """Null maps about expected counts that are taken as known."""

    def __init__(self, expected: Floats, key: int) -> None:
        self._expected = expected
        self._key = key

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map]"""
        generators = (np.random.default_rng([self._key, number]) for number in numbers)
        return np.column_stack([generator.poisson(self._expected) for generator in generators]).astype(float)
