"""Windows that take in areas by their shortest distance along a network."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Bools, Floats, Ints
from ..inputs.maps.networks import Network
from ..kernels.windows.growth import INDEX_MASK, SAME_DISTANCE, Windows, grow_windows
from ..results import Window
from ..study import AreaMap
from .base import Family, Limits

_UNREACHED = 1e300


class AlongNetwork(Family):
    """An area that the network does not lead to never enters."""

    def __init__(self, areas: AreaMap, network: Network) -> None:
        self.areas = len(areas)
        self._lengths = network.lengths
        self._nodes = areas.rows
        self._resolution = max(float(network.lengths.data.max(initial=0)) * 1e-9, 1e-50) ** 2

    def keys_per_centre(self, width: int) -> int:
        return int(self._lengths.shape[0])

    def _distances(self, centres: Iterable[int], limit: float = np.inf) -> Floats:
        """[centre, area]"""
        sources = self._nodes[np.array(centres)]
        return csgraph.dijkstra(self._lengths, indices=sources, limit=limit * (1 + 1e-6))[:, self._nodes]

    def windows(
        self, centres: Iterable[int], measure: Floats, limits: Limits, barred: Bools | None = None
    ) -> Windows:
        squares = np.clip(self._distances(centres, limits.radius) ** 2, self._resolution, _UNREACHED)
        keys = np.ascontiguousarray(squares).view(np.int64) & ~INDEX_MASK | np.arange(self.areas)
        keys.sort(axis=1)
        reach = min(limits.radius**2 * (1 + SAME_DISTANCE), _UNREACHED / 2)
        return grow_windows(keys, measure, np.array([limits.measure, limits.areas, reach], float))

    def window(self, centre: int, members: Ints) -> Window:
        radius = float(self._distances([centre])[0, members].max())
        return Window(int(centre), radius, along_network=True)
