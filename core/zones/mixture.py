"""The zones that the averaged scan sums over, and their weights. All are fixed before the cases are seen."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import spatial

from ..arrays import Bools, Floats, Ints
from ..kernels.averaged.chains import GrowthRule
from ..kernels.averaged.terms import Chains, pack_steps
from ..kernels.windows.growth import INDEX_MASK, Windows
from ..neighbours import Graph
from ..study import AreaMap, Study
from .base import Family, Limits
from .cache import WindowCache
from .chains import BANDS, BLOTS, RandomChains
from .circles import Circles
from .ellipses import Ellipses
from .windows import hollowed, remeasured


class Component(NamedTuple):
    """Chains of one kind; each prefix of a chain is a zone.

    Every chain reaches `dense` areas, every second one twice that, and so on up to `longest`. Large zones
    that differ by a little say the same, so a few of them stand for the rest, with their weight.
    """

    weight: float
    dense: int
    longest: float = math.inf
    ratio: float = 1.0  # of an ellipse's axes
    each: int = 1  # chains from each area
    shift: float = 0.0  # of a circle's centre, as a share of the way to the nearby areas
    hole: int = 0  # the nearest areas, left out of a ring
    growth: GrowthRule | None = None
    deviations: float = 2.5  # weaker zones are many, and add nearly the same to every map


WINDOWS = (
    Component(0.16, 128),
    Component(0.18, 48, each=6, shift=0.35),  # a round cluster is seldom centred on an area's centre
    Component(0.07, 48, ratio=2, each=4),
    Component(0.06, 32, ratio=4, each=8),
)
RINGS = tuple(Component(0.018, 32, 32, hole=hole) for hole in (1, 2, 4, 7, 12))
CHAINS = (
    Component(0.30, 16, 64, each=160, growth=BANDS, deviations=3.0),
    Component(0.14, 16, 128, each=32, growth=BLOTS, deviations=3.0),
)
THOROUGH_CHAINS = (
    Component(0.30, 16, 64, each=320, growth=BANDS),
    Component(0.14, 16, 128, each=48, growth=BLOTS),
)
_ENTRIES_AT_ONCE = 500_000
_ENTRIES_HELD = 125_000_000


class ChainPiece(NamedTuple):
    """Some of a component's chains, of one length and, for ellipses, one angle."""

    component: Component
    angle: int
    chains: range
    length: int


def _pieces(component: Component, areas: int, longest: int) -> Iterator[ChainPiece]:
    count = areas * (component.each if component.growth else 1)
    step = 1
    while True:
        length = min(component.dense * step, longest)
        stride = step if length == longest else 2 * step
        for angle in range(1 if component.growth else component.each):
            # Each angle has its long chains at other centres.
            chains = range((step - 1 + angle) % stride, count, stride)
            most = _ENTRIES_AT_ONCE // length + 1
            yield from (
                ChainPiece(component, angle, chains[at : at + most], length)
                for at in range(0, len(chains), most)
            )
        if length == longest:
            return
        step *= 2


def _families(areas: AreaMap, component: Component) -> list[Family]:
    """For each of the component's angles."""
    if component.ratio == 1 and not component.shift:
        return [Circles(areas)]
    if not component.shift:
        return [
            Ellipses(areas, component.ratio, at * math.pi / component.each) for at in range(component.each)
        ]
    plane = areas.space.to_plane(areas.centres)
    reach = component.shift * spatial.cKDTree(plane).query(plane, [min(4, len(plane))])[0]
    angles = np.arange(component.each) * math.tau / component.each
    return [Circles(areas, moved=reach * [math.cos(angle), math.sin(angle)]) for angle in angles]


class Mixture:
    """Without a graph, only circles and ellipses. `share` is the cap on population, in percent."""

    def __init__(
        self, study: Study, graph: Graph | None, limits: Limits, share: float, thorough: bool
    ) -> None:
        self._study = study
        self._max_measure = limits.measure
        self._cache = WindowCache(_ENTRIES_HELD)
        self._plain: Mixture | None = None
        areas = study.areas
        components = (*WINDOWS, *RINGS, *(THOROUGH_CHAINS if thorough else CHAINS)) if graph else WINDOWS
        self._families = {each: _families(areas, each) for each in components if not each.growth}
        if graph:
            self._chains = RandomChains(areas, graph.links())
        self.pieces: list[ChainPiece] = []
        self._footprints: dict[ChainPiece, Ints] = {}
        self.log_weights: dict[Component, Floats] = {}
        whole = sum(component.weight for component in components)
        typical = len(areas) * share / 100
        for component in components:
            sizes = np.arange(int(min(component.longest, limits.areas))) + 1
            stands_for = 2.0 ** np.ceil(np.log2(np.maximum(sizes / component.dense, 1)))
            spread = (1 / sizes[: math.ceil(typical)]).sum() * len(areas) * component.each
            self.log_weights[component] = np.log(component.weight / whole * stands_for / sizes / spread)
            self.pieces += _pieces(component, len(areas), len(sizes))
        self.holds_all = sum(len(piece.chains) * piece.length for piece in self.pieces) <= _ENTRIES_HELD

    def reweighted(self, study: Study) -> Mixture:
        """Returns the same zones on weighted counts, for one pass: it grows and keeps no chain."""
        mixture = copy.copy(self)
        mixture._study = study
        mixture._cache = WindowCache(0)
        mixture._footprints = {}
        mixture._plain = self
        return mixture

    def windows(self, piece: ChainPiece) -> Windows:
        if self._plain:
            start, steps, _ = self._plain.chains(piece)
            area = (steps & INDEX_MASK).astype(np.int32)
            is_unfinished = ~steps <= INDEX_MASK  # its bar has every bit set
            return remeasured(Windows(start, area, -1.0 * is_unfinished), self._study.measure)
        component = piece.component
        study = self._study
        chains = np.array(piece.chains)
        if component.growth:
            windows = self._chains.windows(
                component.growth, chains, component.each, piece.length, study.plain.measure, self._max_measure
            )
        else:
            family = self._families[component][piece.angle]
            most = piece.length + component.hole
            windows = family.windows(chains, study.plain.measure, Limits(self._max_measure, most))
            windows = hollowed(windows, component.hole) if component.hole else windows
        return remeasured(windows, study.measure) if study.damping or component.hole else windows

    def _packed(self, piece: ChainPiece) -> Chains:
        windows = self.windows(piece)
        measure = self._study.measure
        chains = Chains(windows.start, np.empty(len(windows.area), np.uint32), piece.component.deviations)
        is_held = np.zeros(len(measure), bool)
        pack_steps(windows.area, windows.measure, float(measure.sum()), chains, is_held)
        self._footprints[piece] = np.flatnonzero(is_held).astype(np.int32)
        return chains

    def chains(self, piece: ChainPiece) -> Chains:
        return self._cache.get(piece, lambda: self._packed(piece), lambda chains: len(chains.steps))

    def touching(self, areas: Bools) -> list[int]:
        """The pieces that hold any of these areas. All have been built before."""
        return [at for at, piece in enumerate(self.pieces) if areas[self._footprints[piece]].any()]

    def keep(self, piece: ChainPiece) -> None:
        if not self._cache.is_full:
            self.chains(piece)
