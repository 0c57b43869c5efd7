"""What the scans of several data sets share (Kulldorff et al. 2007). Each is drawn by itself."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..background.weighted_history import as_independent
from ..history import CellWeighting, Data, History, first_set
from ..kernels.jit import model_inline
from ..kernels.likelihood import UNRESTRICTED, Likelihood, Restriction, llr
from ..nulls.base import MapSource, substream
from ..nulls.cells import CellMaps, SideBySide, cells_from
from ..nulls.overdispersed import OverdispersedMaps
from ..results import Part, Zone, relative_risk
from ..study import Dispersion, Study, Weighting
from .base import Effect, Sides
from .dated import DatedModel

_ROUNDING = 1e-12


@model_inline
def one_side(
    has_controls: bool, inside: Floats, whole: Floats, sign: float
) -> tuple[float, float, float, float]:
    """Of the sets with an excess (sign 1) or a deficit: the sums of LLR, cases, expected and totals."""
    sets = len(inside) // 2
    value = cases = expected = total = 0.0
    for at in range(sets):
        if whole[sets + at] <= 0:
            continue
        rate = whole[at] / whole[sets + at]
        due = inside[sets + at] * rate
        if sign * (inside[at] - due) > _ROUNDING * due:
            likelihood = Likelihood(has_controls, True, True, whole[at], whole[sets + at], rate, UNRESTRICTED)
            value += llr(likelihood, inside[at], inside[sets + at])
            cases += inside[at]
            expected += due
            total += whole[at]
    return value, cases, expected, total


class SeveralSets(DatedModel):
    """Its columns are each set's cases, and then each one's measure. The caps go by all the sets together."""

    reads = ("sets",)

    @abstractmethod
    def counted(self, llrs: Floats, zone: Zone) -> tuple[Bools, bool]:
        """From the sets' signed LLRs in a zone: the sets that count, and whether it is high."""

    def _weighting(self, sets: Mapping[str, Any]) -> Weighting | CellWeighting | None:
        """Returns that of the sets' sums, with the greatest of their dispersions."""
        own = [each.damping for each in sets.values() if each.damping]
        if not own:
            return None
        greatest = max(own, key=lambda each: each.dispersion.inflation)
        return replace(greatest, plain=self.combined({name: each.plain for name, each in sets.items()}))

    def combined(self, sets: Mapping[str, Any]) -> Any:
        """Of studies or histories of counts, with the same areas and periods."""
        first = next(iter(sets.values()))
        cases, expected, measure = (
            np.sum([getattr(each, name) for each in sets.values()], axis=0)
            for name in ("cases", "expected", "measure")
        )
        has_controls = first.probability_model.has_controls
        shared = {"model": self.name, "cases": cases, "sets": dict(sets), "damping": self._weighting(sets)}
        if isinstance(first, Study):
            return replace(first, measure=measure if has_controls else expected, population=None, **shared)
        at_risk = measure if has_controls else None
        return replace(first, expected=expected, at_risk=at_risk, people=None, case_list=None, **shared)

    def rule(self, direction: str, restriction: Restriction, data: Any) -> Sides:
        has_controls = first_set(data).probability_model.has_controls
        return self.rule_class(direction != "low", direction != "high", restriction, has_controls)

    def observations(self, data: Data) -> Floats:
        return np.stack([each.cases for each in data.sets.values()], axis=-1)

    def columns(self, data: Data, observations: Floats) -> Floats:
        measures = np.stack([each.measure for each in data.sets.values()], axis=-1)
        return np.concatenate([observations, measures], axis=-1)

    def null_cells(self, data: Any, key: int, first: int = 0) -> CellMaps:
        sources = [
            each.probability_model.null_cells(each, substream(key, at), first) if each.total else None
            for at, each in enumerate(data.sets.values())
        ]
        held = np.any([each.measure > 0 for each in data.sets.values()], axis=0)
        return SideBySide(cells_from(held, first), (*data.cases.shape, len(sources)), sources)

    def effect(self, data: Any, zone: Zone) -> Effect:
        sets = list(data.sets.values())
        llrs = np.array([each.probability_model.llr(each, zone) for each in sets])
        counted, is_high = self.counted(llrs, zone)
        cases = np.array([zone.by_member(each.cases) for each in sets])
        expected = np.array([zone.by_member(each.expected) for each in sets])
        totals = np.array([each.cases_compared_with(zone) for each in sets])
        figures = np.column_stack([cases.sum(axis=1), expected.sum(axis=1), totals])
        parts = tuple(
            Part(name, own[0], own[1], relative_risk(*own), own[2], abs(value), bool(is_counted))
            for name, own, value, is_counted in zip(data.sets, figures.tolist(), llrs.tolist(), counted)
        )
        observed, due, total = figures[counted].sum(axis=0).tolist()
        by_member = (cases[counted].sum(axis=0), expected[counted].sum(axis=0))
        risk = relative_risk(observed, due, total)
        return Effect(observed, due, risk, by_member[0] - by_member[1], {}, is_high, parts, by_member)

    def resampled(self, data: Any, generator: Any) -> Any:
        sets = (each.probability_model.resampled_as_weighted(each, generator) for each in data.sets.values())
        return self.combined(dict(zip(data.sets, sets)))

    def can_be_redrawn(self, data: Any) -> bool:
        return any(each.probability_model.can_be_redrawn(each) for each in data.sets.values())

    def weighted(self, data: Any, direction: str, first: int) -> Any:
        sets = [each.probability_model.weighted(each, direction, first) for each in data.sets.values()]
        if isinstance(data, History):
            sets = as_independent(sets)
        return self.combined(dict(zip(data.sets, sets)))

    def stand_in(self, weighted: Any) -> History | None:
        if isinstance(weighted, Study):
            return None
        sets = dict(weighted.sets)
        for name, each in sets.items():
            if each.damping:
                sets[name] = each.probability_model.in_whole_cases(each)
        return self.combined(sets)

    def null(self, data: Any, key: int, first: int = 0) -> MapSource:
        if data.damping:
            return OverdispersedMaps([each.damping for each in data.sets.values()], key)
        return self.null_cells(data, key)

    def can_vary(self, data: Any) -> bool:
        return any(each.probability_model.can_vary(each) for each in data.sets.values())

    def overdispersion(self, data: Any, clusters: Bools, direction: str) -> Dispersion | None:
        """The greatest of the sets'."""
        found = (
            each.probability_model.overdispersion(each, clusters, direction)
            for each in data.sets.values()
            if each.total > 1
        )
        return max(filter(None, found), key=lambda dispersion: dispersion.variation, default=None)

    def without(self, history: History, removed: Bools) -> History:
        return self.combined({name: each.without(removed) for name, each in history.sets.items()})
