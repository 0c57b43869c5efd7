"""The circular and elliptic scans."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, require_range
from ..kernels import simd
from ..kernels.simd import LANES
from ..kernels.windows import window_scan
from ..kernels.windows.growth import Windows
from ..kernels.windows.margins import margins
from ..kernels.windows.window_scan import Best, Placement
from ..monitor import Monitor, Progress
from ..results import Nulls, Window, Zone
from ..settings import Caps, Simulation
from ..simulation.executors import open_executor, thread_count
from ..simulation.replicates import gather, split
from ..simulation.sampling import Sampler
from ..study import Study
from .base import Candidates, Search
from .centred import CentredCandidates
from .rings import Rings, remeasured

BINS = 96
_KEYS_PER_SLAB = 24_000_000  # bounds the windows held at once
# By Hoeffding's bound a null window strays 16,000 from its expectation with a chance under 1e-44 here.
_NARROW_CASES, _NARROW_MARGIN, _WIDE_MARGIN = 5_000_000, 16_000, 10**9
_BLOCKS_PER_BUILD = 10  # building windows costs about as much as scanning this many blocks


def lane_type(cases: float) -> tuple[Any, int]:
    """For null maps with this total, and the widest margin that it can hold."""
    return (np.int16, _NARROW_MARGIN) if cases <= _NARROW_CASES else (np.int32, _WIDE_MARGIN)


def margin_edges(largest: float) -> Floats:
    return largest * np.linspace(0, 1, BINS + 1) ** 3


class _Piece(NamedTuple):
    shape: int
    centres: range


class _WindowCandidates(CentredCandidates):
    def __init__(self, search: WindowSearch, cases: Floats) -> None:
        super().__init__(len(search.shapes), len(cases))
        self._search, self._cases = search, np.ascontiguousarray(cases)
        self._model = search.study.likelihood(search.direction, cases.sum())

    def _best_of(self, shape: int, windows: Windows) -> tuple[Floats, Ints]:
        llr, size = window_scan.best_per_centre(windows, self._model, self._cases)
        return llr * self._search.weights[shape], size

    def scan(self, piece: _Piece, windows: Windows) -> None:
        at = piece.shape, slice(piece.centres.start, piece.centres.stop)
        self.statistic[at], self.size[at] = self._best_of(piece.shape, windows)

    def best_windows(self, shape: int, centres: Ints, barred: Bools) -> tuple[Floats, Ints]:
        return self._best_of(shape, self._search.windows_at(shape, centres, barred))

    def members(self, shape: int, centre: int, size: int) -> Ints:
        return self._search.shapes[shape].nearest(centre, size)[0]

    def zone(self, shape: int, centre: int, size: int, statistic: float) -> Zone:
        search, rings = self._search, self._search.shapes[shape]
        members, radius = rings.nearest(centre, size)
        window = Window(int(centre), radius, rings.ratio, rings.angle, elliptic=len(search.shapes) > 1)
        return Zone(members, {"llr": statistic / search.weights[shape], "statistic": statistic}, window)


class _NullScan:
    """Scans slab after slab of windows; the null maps are drawn again for each, which costs little."""

    def __init__(self, search: WindowSearch, simulation: Simulation) -> None:
        study = search.study
        self._search, self.observed = search, _WindowCandidates(search, study.cases)
        self._sampler = Sampler.under_null(study, simulation.key("null maps"))
        self._model = study.likelihood(search.direction, study.null_total)
        self._dtype, widest = lane_type(study.null_total)
        self._edges = margin_edges(min(search.max_measure, self._model.measure))
        self._margins = margins(self._model, self._edges, widest)
        shape = (-(-simulation.replicates // LANES), LANES)
        self.best = Best(np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64))
        self.slab: list[tuple[float, Windows, Placement]] = []

    def build(self, piece: _Piece) -> tuple[Windows, Placement]:
        windows = self._search.windows(piece)
        self.observed.scan(piece, windows)
        return windows, window_scan.place(windows, self._model.rate, self._edges)

    def scan(self, blocks: range) -> None:
        counts = simd.aligned((len(blocks), len(self._search.study)), self._dtype)
        for at, block in enumerate(blocks):
            counts[at] = self._sampler.blocks(block, 1)[0]
        scratch = simd.aligned((2 * BINS + window_scan.SPARE_ROWS,), self._dtype)
        best = Best(*(column[blocks.start : blocks.stop] for column in self.best))
        for weight, windows, placement in self.slab:
            window_scan.scan_blocks(
                windows, placement, self._model, self._margins, weight, counts, best, scratch
            )


class WindowSearch(Search):
    """Circles, and for each of `ratios` that many `angles` of ellipses, weakened by `penalty`."""

    def __init__(
        self,
        study: Study,
        direction: str,
        caps: Caps,
        ratios: Sequence[float] = (),
        angles: Sequence[int] = (),
        penalty: float = 0.0,
    ) -> None:
        super().__init__(study, direction, caps)
        if len(ratios) != len(angles):
            raise InputError(
                f"SHAPES has {len(ratios)} values and ANGLES {len(angles)}. Give a number of angles for "
                "each shape."
            )
        require_range("PENALTY", penalty, 0, 10)
        self.shapes, self._settings = [Rings(study.areas)], (ratios, angles, penalty)
        for ratio, count in zip(ratios, angles):
            require_range("An axis ratio in SHAPES", ratio, 1, 100)
            require_range("A count in ANGLES", count, 1, 180)
            self.shapes += [Rings(study.areas, ratio, j * math.pi / count) for j in range(count) if ratio > 1]
        self.weights = [(4 * shape.ratio / (shape.ratio + 1) ** 2) ** penalty for shape in self.shapes]
        self.window_count = 0  # known after a run
        limits = study.plain.measure, self.max_measure, self.max_areas, self.max_radius
        widths = [shape.width(*limits) for shape in self.shapes]
        self.pieces = [
            _Piece(at, centres)
            for at, shape in enumerate(self.shapes)
            for centres in shape.batches(widths[at])
        ]
        self._keys_per_piece = self.shapes[0].keys_per_centre(widths[0]) * len(self.pieces[0].centres)

    def remade(self, study: Study, caps: Caps) -> WindowSearch:
        return WindowSearch(study, self.direction, caps, *self._settings)

    def windows_at(self, shape: int, centres: Iterable[int], barred: Bools | None = None) -> Windows:
        caps = self.max_measure, self.max_areas, self.max_radius
        windows = self.shapes[shape].windows(centres, self.study.plain.measure, *caps, barred)
        return remeasured(windows, self.study.measure) if self.study.damping else windows

    def windows(self, piece: _Piece) -> Windows:
        return self.windows_at(*piece)

    def _scanned(self, maps: Floats) -> list[_WindowCandidates]:
        each = [_WindowCandidates(self, cases) for cases in maps.T]
        for piece in self.pieces:
            windows = self.windows(piece)
            for candidates in each:
                candidates.scan(piece, windows)
        return each

    def candidates(self, cases: Floats, key: int) -> Candidates:
        return self._scanned(cases[:, None])[0]

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        return [list(islice(candidates, 1)) for candidates in self._scanned(maps)]

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        if self.study.damping:  # the vector lanes hold whole counts
            return super().run(simulation, monitor)
        areas, scan = len(self.study), _NullScan(self, simulation)
        blocks = len(scan.best.size)
        pieces_per_slab = max(_KEYS_PER_SLAB // self._keys_per_piece, 1)
        # Few enough blocks in a task to keep their counts in the cache and every thread busy.
        per_task = max(min(8192 // areas, blocks // (8 * thread_count(simulation.threads))), 1)
        progress, windows_seen = Progress(monitor, len(self.pieces) * (_BLOCKS_PER_BUILD + blocks)), 0
        with open_executor(simulation.threads) as executor:
            for slab in split(len(self.pieces), pieces_per_slab):
                pieces = self.pieces[slab.start : slab.stop]
                scan.slab.clear()
                built = gather(
                    executor, _NullScan.build, scan, pieces, progress, len(slab) * _BLOCKS_PER_BUILD
                )
                for piece, (windows, placement) in zip(pieces, built):
                    scan.slab.append((self.weights[piece.shape], windows, placement))
                    windows_seen += len(windows.area)
                del built
                gather(executor, _NullScan.scan, scan, split(blocks, per_task), progress, len(slab) * blocks)
        if not windows_seen:
            raise InputError("No window fits within the caps. Raise MAX_POPULATION, MAX_AREAS or MAX_RADIUS.")
        self.window_count = windows_seen
        monitor.info(f"Scanned {windows_seen:,} windows on each of {simulation.replicates:,} null maps.")
        return scan.observed, Nulls.of_best(simulation.replicates, *scan.best)
