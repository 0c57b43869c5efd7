"""The circular and elliptic scans."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, runs
from ..errors import InputError, require_range
from ..kernels import simd
from ..kernels.simd import LANES
from ..kernels.windows import window_scan
from ..kernels.windows.growth import Windows
from ..kernels.windows.window_scan import Best
from ..monitor import Monitor, Progress
from ..results import Nulls, Window, Zone
from ..settings import Caps, Simulation
from ..simulation.executors import open_executor, thread_count
from ..simulation.replicates import gather, split
from ..simulation.sampling import Sampler
from ..study import Study
from .base import Candidates, Search
from .centred import CentredCandidates
from .lanes import NARROW, NARROW_MARGIN, WIDE, WIDE_MARGIN, LaneScan, Placed, in_lanes, lane_type
from .leaders import Leaders, Part
from .rings import Rings, remeasured
from .shelf import Shelf

_KEYS_PER_SLAB = 40_000_000  # bounds the windows held at once
_BLOCKS_PER_BUILD = 10  # building windows costs about as much as scanning this many blocks


class _Piece(NamedTuple):
    shape: int
    centres: range


class _WindowCandidates(CentredCandidates):
    def __init__(self, search: WindowSearch, cases: Floats) -> None:
        super().__init__(len(search.shapes), len(cases))
        self._search, self._cases = search, np.ascontiguousarray(cases)
        self._model, self._unbarred = (
            search.study.likelihood(search.direction, cases.sum()),
            np.zeros(len(cases), bool),
        )

    def _best_of(self, shape: int, windows: Windows, rows: Ints, barred: Bools) -> tuple[Floats, Ints]:
        llr, size = window_scan.best_per_centre(windows, rows, self._model, self._cases, barred)
        return llr * self._search.weights[shape], size

    def scan(self, piece: _Piece, windows: Windows) -> None:
        at, rows = (
            (piece.shape, slice(piece.centres.start, piece.centres.stop)),
            np.arange(len(piece.centres)),
        )
        self.statistic[at], self.size[at] = self._best_of(piece.shape, windows, rows, self._unbarred)

    def best_windows(self, shape: int, centres: Ints, barred: Bools) -> tuple[Floats, Ints]:
        parts = self._search.windows_around(shape, centres, barred)
        statistics, sizes = zip(*(self._best_of(shape, windows, rows, barred) for windows, rows in parts))
        return np.concatenate(statistics), np.concatenate(sizes)

    def members(self, shape: int, centre: int, size: int) -> Ints:
        return self._search.members(shape, centre, size)

    def zone(self, shape: int, centre: int, size: int, statistic: float) -> Zone:
        return self._search.zone(shape, centre, size, statistic)


class _NullScan:
    """Scans slab after slab of windows; the null maps are drawn again for each, which costs little."""

    def __init__(self, search: WindowSearch, simulation: Simulation) -> None:
        study = search.study
        self._search, self.observed = search, _WindowCandidates(search, study.cases)
        self._sampler = Sampler.under_null(study, simulation.key("null maps"))
        self._lanes = search.lanes(study.null_total, lane_type(study.null_total))
        self.best = window_scan.no_best(-(-simulation.replicates // LANES))
        self.slab: list[Placed] = []

    def build(self, piece: _Piece) -> Placed:
        placed = self._search.placed(piece, self._lanes)
        self.observed.scan(piece, placed.windows)
        return placed

    def scan(self, blocks: range) -> None:
        counts = simd.aligned((len(blocks), len(self._search.study)), self._lanes.dtype)
        self._sampler.fill(blocks.start, counts)
        best = Best(*(column[blocks.start : blocks.stop] for column in self.best))
        (self._lanes.find_best if self._search.holds_all else self._lanes.raise_best)(self.slab, counts, best)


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
        self._batches = [shape.batches(width) for shape, width in zip(self.shapes, widths)]
        self.pieces = [_Piece(at, centres) for at, batches in enumerate(self._batches) for centres in batches]
        keys = self.shapes[0].keys_per_centre(widths[0]) * len(study) // len(self._batches[0])
        self._slabs = split(len(self.pieces), max(_KEYS_PER_SLAB // keys, 1))
        self.holds_all, self._shelf = len(self._slabs) == 1, Shelf(_KEYS_PER_SLAB)
        self.trial_batch = LANES * min(max(16_384 // len(study), 1), 16)

    def remade(self, study: Study, caps: Caps) -> WindowSearch:
        return WindowSearch(study, self.direction, caps, *self._settings)

    def _built(self, shape: int, centres: Iterable[int], barred: Bools | None = None) -> Windows:
        caps = self.max_measure, self.max_areas, self.max_radius
        windows = self.shapes[shape].windows(centres, self.study.plain.measure, *caps, barred)
        return remeasured(windows, self.study.measure) if self.study.damping else windows

    def windows(self, piece: _Piece) -> Windows:
        if not self.holds_all:
            return self._built(*piece)
        return self._shelf.get(piece, lambda: self._built(*piece), lambda windows: len(windows.area))

    def _piece_of(self, shape: int, centre: int) -> _Piece:
        return _Piece(shape, self._batches[shape][centre // len(self._batches[shape][0])])

    def windows_around(self, shape: int, centres: Ints, barred: Bools) -> Iterator[tuple[Windows, Ints]]:
        """Windows, and the rows in them of these rising centres. They may stop short of a barred area."""
        if not self.holds_all:
            yield self._built(shape, centres, barred), np.arange(len(centres))
            return
        while len(centres):
            piece = self._piece_of(shape, centres[0])
            count = np.searchsorted(centres, piece.centres.stop)
            yield self.windows(piece), centres[:count] - piece.centres.start
            centres = centres[count:]

    def members(self, shape: int, centre: int, size: int) -> Ints:
        if not self.holds_all:
            return self.shapes[shape].nearest(centre, size)[0]
        windows = self.windows(piece := self._piece_of(shape, centre))
        return windows.area[windows.start[centre - piece.centres.start] :][:size].astype(np.int64)

    def zone(self, shape: int, centre: int, size: int, statistic: float) -> Zone:
        rings, members = self.shapes[shape], self.members(shape, centre, size)
        radius = float(rings.distances(centre, members[-1]))
        window = Window(int(centre), radius, rings.ratio, rings.angle, elliptic=len(self.shapes) > 1)
        return Zone(members, {"llr": statistic / self.weights[shape], "statistic": statistic}, window)

    def lanes(self, total: float, kind: tuple[Any, int]) -> LaneScan:
        model = self.study.likelihood(self.direction, total)
        return self._shelf.get((total, kind), lambda: LaneScan(model, self.max_measure, kind), lambda _: 0)

    def placed(self, piece: _Piece, lanes: LaneScan) -> Placed:
        def place() -> Placed:
            origin = piece.shape * len(self.study) + piece.centres.start
            return lanes.place(self.weights[piece.shape], self.windows(piece), origin)

        return self._shelf.get((piece, lanes), place, lambda _: 0) if self.holds_all else place()

    def _scanned(self, maps: Floats) -> list[_WindowCandidates]:
        each = [_WindowCandidates(self, cases) for cases in maps.T]
        for piece in self.pieces:
            windows = self.windows(piece)
            for candidates in each:
                candidates.scan(piece, windows)
        return each

    def candidates(self, cases: Floats, key: int) -> Candidates:
        return self._scanned(cases[:, None])[0]

    def _in_lanes(self, maps: Floats) -> Best | None:
        """Each map's best window; None where the maps do not suit the vector kernel."""
        totals = maps.sum(axis=0)
        if (
            self.study.damping
            or len(totals) == 1
            or np.ptp(totals)
            or not totals[0]
            or (maps != maps.round()).any()
        ):
            return None
        expected = self.study.measure * (totals[0] / self.study.measure.sum())
        stray = totals[0] if totals[0] < NARROW_MARGIN else np.abs(maps.T - expected).sum(axis=1).max() / 2
        if stray >= WIDE_MARGIN:
            return None
        lanes = self.lanes(totals[0], NARROW if stray < NARROW_MARGIN else WIDE)
        counts = in_lanes(maps, lanes.dtype)
        best, every = window_scan.no_best(len(counts)), (self.placed(piece, lanes) for piece in self.pieces)
        if self.holds_all:
            lanes.find_best(list(every), counts, best)
        else:
            lanes.raise_best(every, counts, best)
        return Best(*(column.ravel()[: len(totals)] for column in best))

    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        if (best := self._in_lanes(maps)) is None:
            return [list(islice(candidates, 1)) for candidates in self._scanned(maps)]
        found = zip(*np.divmod(best.origin, len(self.study)), best.size, best.statistic)
        return [[self.zone(*window)] if window[2] else [] for window in found]

    def find_in_bulk(self, maps: Floats, numbers: range, key: int) -> tuple[Nulls, Ints]:
        if not self.holds_all or (best := self._in_lanes(maps)) is None:
            return super().find_in_bulk(maps, numbers, key)
        members, starts = np.empty(best.size.sum(), np.int64), np.cumsum(best.size) - best.size
        firsts = [piece.shape * len(self.study) + piece.centres.start for piece in self.pieces]
        owners = np.searchsorted(firsts, best.origin, side="right") - 1
        for at in np.unique(owners):
            windows, own = self.windows(self.pieces[at]), owners == at
            entries = runs(windows.start[best.origin[own] - firsts[at]], best.size[own])
            members[runs(starts[own], best.size[own])] = windows.area[entries]
        return Nulls.of_best(len(numbers), *best[:3], first=numbers.start), members

    def leaders(self, critical: float | None) -> Leaders | None:
        if not self.holds_all or (self.study.damping and critical is not None):
            return None
        parts = [Part(self.weights[piece.shape], piece.centres, self.windows(piece)) for piece in self.pieces]
        return Leaders(parts, self.study.likelihood(self.direction), critical)

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        if self.study.damping:  # the vector lanes hold whole counts
            return super().run(simulation, monitor)
        areas, scan = len(self.study), _NullScan(self, simulation)
        blocks = len(scan.best.size)
        # Few enough blocks in a task to keep their counts in the cache and every thread busy.
        per_task = max(min(16_384 // areas, blocks // (8 * thread_count(simulation.threads))), 1)
        progress, windows_seen = Progress(monitor, len(self.pieces) * (_BLOCKS_PER_BUILD + blocks)), 0
        with open_executor(simulation.threads) as executor:
            for slab in self._slabs:
                scan.slab.clear()
                pieces = self.pieces[slab.start : slab.stop]
                scan.slab = gather(
                    executor, _NullScan.build, scan, pieces, progress, len(slab) * _BLOCKS_PER_BUILD
                )
                windows_seen += sum(len(placed.windows.area) for placed in scan.slab)
                gather(executor, _NullScan.scan, scan, split(blocks, per_task), progress, len(slab) * blocks)
        if not windows_seen:
            raise InputError("No window fits within the caps. Raise MAX_POPULATION, MAX_AREAS or MAX_RADIUS.")
        self.window_count = windows_seen
        monitor.info(f"Scanned {windows_seen:,} windows on each of {simulation.replicates:,} null maps.")
        return scan.observed, Nulls.of_best(simulation.replicates, *scan.best[:3])
