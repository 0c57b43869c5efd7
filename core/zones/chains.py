"""Random chains of neighbouring areas. Each start of a chain is a window."""

from __future__ import annotations

import numpy as np

from ..arrays import Ints
from ..kernels.averaged.chains import GrowthRule, Layout, grow_chains
from ..kernels.windows.growth import Windows
from ..neighbours import Graph
from ..study import Study

BANDS = GrowthRule(least_lead=0.5, most_lead=1.0, bend=0.6, wander=1.0, recent=1.0)
BLOTS = GrowthRule(least_lead=0.0, most_lead=0.3, bend=0.3, wander=1.0, recent=0.5)


class Chains:
    def __init__(self, study: Study, graph: Graph) -> None:
        links = graph.links()
        plane = study.areas.space.to_plane(study.areas.centres)
        steps = plane[links.to] - np.repeat(plane, np.diff(links.start), axis=0)
        bearings = steps / np.maximum(np.hypot(*steps.T), 1e-300)[:, None]
        self._layout = Layout(links, bearings, study.plain.measure)

    def windows(self, rule: GrowthRule, numbers: Ints, each: int, length: int, max_measure: float) -> Windows:
        """`each` chains start from every area, and are numbered area after area."""
        return grow_chains(self._layout, rule, numbers, numbers // each, length, max_measure)
