"""The isotonic scan (Kulldorff 1999): each centre's one candidate is a risk that falls outward in steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.simd import LANES
from ..kernels.windows import isotonic, window_scan
from ..kernels.windows.growth import Windows
from ..kernels.windows.window_scan import Best
from ..results import Nulls, Zone
from ..settings import Caps
from ..study import Study
from ..zones.base import Family, Limits
from .centred import Bests
from .fast.lanes import in_lanes
from .nested import NestedSearch, Scorer

_SIGNS = {"high": (1.0,), "low": (-1.0,), "both": (1.0, -1.0)}


class IsotonicSearch(NestedSearch):
    """A zone is every step but the last. Its LLR is that of all the steps."""

    adjusts_risks = False

    def __init__(
        self, study: Study, families: Sequence[Family], direction: str, caps: Caps, spans: None = None
    ) -> None:
        super().__init__(study, families, direction, caps)
        self.batch = LANES * min(max(16_384 // len(study), 1), 2)

    def scorer(self, data: Study, observations: Floats) -> Scorer:
        cases = np.ascontiguousarray(observations)
        rate = cases.sum() / data.measure.sum()
        signs = np.array(_SIGNS[self.direction])

        def best_of(windows: Windows, rows: Ints, barred: Bools) -> Bests:
            llr, size = isotonic.best_steps(windows, rows, cases, barred, rate, signs)
            return Bests(llr, size, np.zeros(len(rows), np.int64))

        return best_of

    def summarise(self, maps: Floats, numbers: range, key: int) -> Nulls:
        counts = in_lanes(maps, np.float64)
        best = window_scan.no_best(len(counts))
        total = float(self.study.null_total)
        rate = total / self.study.measure.sum()
        for piece in self.windows.pieces:
            windows = self.windows.of(piece)
            for block, own in enumerate(counts):
                rows = Best(*(column[block] for column in best))
                for sign in _SIGNS[self.direction]:
                    isotonic.raise_best(windows, own, total, rate, sign, rows)
        return Nulls.of_best(len(numbers), *best[:3], first=numbers.start)

    def zone(self, family: int, centre: int, best: Bests) -> Zone:
        """With the step of each member, from 1 at the centre."""
        zone = super().zone(family, centre, best)
        study = self.study
        windows = self.families[family].windows([centre], study.measure, Limits(np.inf, len(zone.members)))
        edges = np.empty((len(zone.members) + 2, isotonic.SIZE + 1))
        sign = 1.0 if study.cases[zone.members].sum() > study.expected[zone.members].sum() else -1.0
        rate = study.total / study.measure.sum()
        steps = isotonic.fit_steps(
            windows, 0, study.cases, np.zeros(len(study), bool), study.total, rate, sign, edges
        )
        step = np.searchsorted(edges[1:steps, isotonic.SIZE], np.arange(len(windows.area)), side="right") + 1
        return replace(zone, steps=dict(zip(windows.area.tolist(), step.tolist())))
