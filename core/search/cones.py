"""The search of cones (Iyengar 2004): circles that grow or shrink while they last."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Bools, Ints
from ..history import Data, History
from ..kernels.likelihood import TIE
from ..kernels.spacetime import cones
from ..kernels.spacetime.cones import Tapers
from ..kernels.windows.growth import Windows
from ..kernels.windows.nested import Sums
from ..models.base import Sides
from ..models.catalogue import model_of
from ..periods import Staggered
from ..results import Zone
from ..settings import Caps
from ..zones.circles import Circles
from .centred import Bests
from .fast.screened import ScreenedSearch
from .in_time import with_barred
from .nested import NestedSearch, Scorer
from .spans import Spans

_EVERY_LENGTH = 8  # periods; beyond that, each length is half as long again as the last


def cone_lengths(spans: Spans) -> Ints:
    """Returns the periods that a cone may last. A cylinder may last any."""
    lengths = []
    length = max(spans.shortest, 2)
    while length < spans.longest:
        lengths.append(length)
        length += 1 if length < _EVERY_LENGTH else length // 2
    return np.array([*lengths, spans.longest] if spans.longest > 1 else [], np.int64)


class ConeSearch(ScreenedSearch):
    """Every cylinder, and cones beside them.

    A cone's number among the spans also tells its shape: see `_numbered`. Its size is its largest circle's.
    """

    spans: Spans

    def __init__(
        self, history: History, families: Sequence[Circles], direction: str, caps: Caps, spans: Spans
    ) -> None:
        super().__init__(history, families, direction, caps, spans)
        self._circles = families[0]
        self._lengths = cone_lengths(spans)

    def _tapers(self, windows: Windows) -> Tapers:
        lengths = np.diff(windows.start)
        centres = np.repeat(windows.area[windows.start[:-1][lengths > 0]], lengths[lengths > 0])
        return Tapers(self._circles.distances(centres, windows.area), self._lengths)

    def _numbered(self, span: Ints, smallest: Ints, shrinks: Bools) -> Ints:
        return span + len(self._span_table) * (2 * smallest + shrinks)

    def best_windows(self, rule: Sides, sums: Sums, windows: Windows, rows: Ints, barred: Bools) -> Bests:
        best = super().best_windows(rule, sums, windows, rows, barred)
        scores, shapes = cones.best_cones(
            windows, rows, self._tapers(windows), rule, with_barred(sums, barred)
        )
        first, last, span = shapes.T
        found = Bests(
            scores, np.maximum(first, last), self._numbered(span, np.minimum(first, last), last < first)
        )
        is_better = scores > best.statistic * (1 + TIE)
        best.put(is_better, found.at(is_better))
        return best

    def raise_best(self, windows: Windows, weight: float, *arguments: Any) -> None:
        super().raise_best(windows, weight, *arguments)
        cones.raise_best(windows, self._tapers(windows), *arguments)

    def stand_in(self) -> Data:
        return self.data.probability_model.in_whole_cases(self.data)

    @cached_property
    def _cylinders(self) -> Scorer:
        plain = NestedSearch(self.data, self.families, self.direction, self.caps, self.spans)
        return plain.scorer(self.data, model_of(self.data).observations(self.data))

    def _gain(self, centre: int, cone: Zone) -> float:
        """Returns its LLR, less that of the best cylinder within its circle at about that time."""
        start = cone.periods.start
        stop = cone.periods.stop
        barred = np.ones(self.data.cases.shape, bool)
        barred[cone.members, max(2 * start - stop, 0) : 2 * stop - start] = False
        windows = self._circles.windows([centre], self.study.measure, self.limits._replace(measure=np.inf))
        cylinder = self._cylinders(windows, np.zeros(1, np.int64), barred).statistic[0]
        return abs(model_of(self.data).llr(self.data, cone) or 0.0) - float(cylinder)

    def zone(self, family: int, centre: int, best: Bests) -> Zone:
        shape, span = divmod(int(best.span), len(self._span_table))
        smallest, shrinks = divmod(shape, 2)
        zone = super().zone(family, centre, best._replace(span=span))
        radii = self._circles.distances(np.full(len(zone.members), centre), zone.members)
        ends = (smallest or len(radii), len(radii))
        first, last = ends[::-1] if shrinks else ends
        values = {"r_first": radii[first - 1], "r_last": radii[last - 1], "cone_gain": 0.0}
        if smallest:
            start = zone.periods.start
            sizes = cones.sizes_of(radii, first, last, zone.periods.stop - start)
            is_held = np.arange(len(radii))[:, None] < sizes
            zone = replace(zone, span=Staggered.of(start, zone.members, is_held))
            values["cone_gain"] = self._gain(centre, zone)
        return replace(zone, values={**zone.values, **values})
