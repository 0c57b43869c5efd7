"""Random chains of neighbouring areas. Each start of a chain is a window."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..kernels.averaged.chains import GrowthRule, Layout, grow_chains
from ..kernels.links import Links
from ..kernels.windows.growth import Windows
from ..study import AreaMap

BANDS = GrowthRule(least_lead=0.5, most_lead=1.0, bend=0.6, wander=1.0, recent=1.0)
BLOTS = GrowthRule(least_lead=0.0, most_lead=0.3, bend=0.3, wander=1.0, recent=0.5)


class RandomChains:
    def __init__(self, areas: AreaMap, links: Links) -> None:
        plane = areas.space.to_plane(areas.centres)
        steps = plane[links.to] - np.repeat(plane, np.diff(links.start), axis=0)
        self._links = links
        self._bearings = steps / np.maximum(np.hypot(*steps.T), 1e-300)[:, None]

    def windows(
        self, rule: GrowthRule, numbers: Ints, each: int, length: int, measure: Floats, max_measure: float
    ) -> Windows:
        """`each` chains start from every area, and are numbered area after area."""
        layout = Layout(self._links, self._bearings, measure)
        return grow_chains(layout, rule, numbers, numbers // each, length, max_measure)
