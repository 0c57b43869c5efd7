"""The zones that the averaged scan sums over, and their weights. All are fixed before the cases are seen."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import spatial

from ..arrays import Bools, Floats, Ints
from ..kernels.averaged.chains import Habit, Terrain, grow_chains
from ..kernels.windows.growth import Windows
from ..neighbours import Graph
from ..study import AreaMap
from .base import Search
from .rings import Rings, hollowed, remeasured
from .shelf import Shelf


class Family(NamedTuple):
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
    habit: Habit | None = None


WINDOWS = (
    Family(0.16, 128),
    Family(0.18, 48, each=6, shift=0.35),  # a round cluster is seldom centred on an area's centre
    Family(0.07, 48, ratio=2, each=4),
    Family(0.06, 32, ratio=4, each=8),
)
RINGS = tuple(Family(0.018, 32, 32, hole=hole) for hole in (1, 2, 4, 7, 12))
CHAINS = (
    Family(0.30, 16, 64, each=320, habit=Habit(0.5, 1.0, 0.6, 1.0, 1.0)),  # bands and arcs
    Family(0.14, 16, 128, each=48, habit=Habit(0.0, 0.3, 0.3, 1.0, 0.5)),  # blots
)
_ENTRIES_AT_ONCE, _ENTRIES_HELD = 500_000, 45_000_000


class Piece(NamedTuple):
    """Some of a family's chains, of one length and, for ellipses, one angle."""

    family: Family
    angle: int
    chains: range
    length: int


def _pieces(family: Family, areas: int, longest: int) -> Iterator[Piece]:
    count, step = areas * (family.each if family.habit else 1), 1
    while True:
        length = min(family.dense * step, longest)
        stride = step if length == longest else 2 * step
        for angle in range(1 if family.habit else family.each):
            # Each angle has its long chains at other centres.
            chains, most = range((step - 1 + angle) % stride, count, stride), _ENTRIES_AT_ONCE // length + 1
            yield from (
                Piece(family, angle, chains[at : at + most], length) for at in range(0, len(chains), most)
            )
        if length == longest:
            return
        step *= 2


def _rings(areas: AreaMap, family: Family) -> list[Rings]:
    """For each of the family's angles."""
    if not family.shift:
        return [Rings(areas, family.ratio, at * math.pi / family.each) for at in range(family.each)]
    plane = areas.space.to_plane(areas.centres)
    reach = family.shift * spatial.cKDTree(plane).query(plane, [min(4, len(plane))])[0]
    angles = np.arange(family.each) * math.tau / family.each
    return [Rings(areas, moved=reach * [math.cos(angle), math.sin(angle)]) for angle in angles]


class Zones:
    """Without a graph, only circles and ellipses."""

    def __init__(self, search: Search, graph: Graph | None) -> None:
        self._study, self._max_measure, self._shelf = search.study, search.max_measure, Shelf(_ENTRIES_HELD)
        areas, families = search.study.areas, (*WINDOWS, *RINGS, *CHAINS) if graph else WINDOWS
        self._rings = {family: _rings(areas, family) for family in families if not family.habit}
        if graph:
            links, plane = graph.links(), areas.space.to_plane(areas.centres)
            steps = plane[links.to] - np.repeat(plane, np.diff(links.start), axis=0)
            bearings = steps / np.maximum(np.hypot(*steps.T), 1e-300)[:, None]
            self._terrain = Terrain(links, bearings, search.study.plain.measure)
        self.pieces: list[Piece] = []
        self._footprints: dict[Piece, Ints] = {}
        self.log_weights: dict[Family, Floats] = {}
        whole, typical = sum(family.weight for family in families), len(areas) * search.caps.population / 100
        for family in families:
            sizes = np.arange(int(min(family.longest, search.max_areas))) + 1
            stands_for = 2.0 ** np.ceil(np.log2(np.maximum(sizes / family.dense, 1)))
            spread = (1 / sizes[: math.ceil(typical)]).sum() * len(areas) * family.each
            self.log_weights[family] = np.log(family.weight / whole * stands_for / sizes / spread)
            self.pieces += _pieces(family, len(areas), len(sizes))

    def _build(self, piece: Piece) -> Windows:
        family, study, chains = piece.family, self._study, np.array(piece.chains)
        if family.habit:
            firsts: Ints = chains // family.each
            windows = grow_chains(
                self._terrain, family.habit, chains, firsts, piece.length, self._max_measure
            )
        else:
            rings, most = self._rings[family][piece.angle], piece.length + family.hole
            windows = rings.windows(chains, study.plain.measure, self._max_measure, most, np.inf)
            windows = hollowed(windows, family.hole) if family.hole else windows
        if piece not in self._footprints:
            self._footprints[piece] = np.flatnonzero(np.bincount(windows.area)).astype(np.int32)
        return remeasured(windows, study.measure) if study.damping or family.hole else windows

    def windows(self, piece: Piece) -> Windows:
        return self._shelf.get(piece, lambda: self._build(piece), lambda windows: len(windows.area))

    def touching(self, areas: Bools) -> list[int]:
        """The pieces that hold any of these areas. All have been built before."""
        return [at for at, piece in enumerate(self.pieces) if areas[self._footprints[piece]].any()]

    def shelve(self, piece: Piece) -> None:
        if not self._shelf.is_full:
            self.windows(piece)
