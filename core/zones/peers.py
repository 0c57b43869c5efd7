"""Circles elsewhere on the map that are about as large as a given place."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..study import AreaMap
from .base import Limits
from .circles import Circles

_MOST_CENTRES = 2000
_ALIKE = 2.0  # times larger or smaller, at most


def peers_of(areas: AreaMap, expected: Floats, members: Ints) -> Iterator[Ints]:
    """Yields each centre's circle that is nearest in expected cases: once, and none that overlaps it."""
    size = expected[members].sum()
    is_own = np.isin(np.arange(len(areas)), members)
    circles = Circles(areas)
    seen = set()
    centres = range(0, len(areas), -(-len(areas) // _MOST_CENTRES))
    for first in range(0, len(centres), 100):
        windows = circles.windows(centres[first : first + 100], expected, Limits(_ALIKE * size, len(areas)))
        for start, stop in zip(windows.start, windows.start[1:]):
            sizes = windows.measure[start:stop]
            if not (sizes >= size / _ALIKE).any():
                continue
            last = np.abs(np.log(np.maximum(sizes, 1e-300) / size)).argmin()
            circle = np.sort(windows.area[start : start + last + 1]).astype(np.int64)
            if not is_own[circle].any() and (key := hash(circle.tobytes())) not in seen:
                seen.add(key)
                yield circle
