"""Finds an outbreak that holds much of a history's cases, under a model that has no population.

There the outbreak is most of its own areas' and periods' totals. So it can exceed the cap on population, and
score less than the echoes that it makes in every other place and time.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..history import History
from ..models.catalogue import model_of
from ..results import Zone
from ..search.base import Search
from .secondary import Verdict

_DOMINANT = 0.25  # of all the cases


def _may_hold_one(history: History, longest: int, cap: float) -> bool:
    """Whether any areas at all have enough cases within one run of periods, and few enough outside it."""
    needed = _DOMINANT * history.total * (1 - 1e-9)
    room = (history.total - needed) * cap / 100
    for start in np.flatnonzero(np.convolve(history.totals, np.ones(longest), "valid") >= needed):
        inside = history.cases[:, start : start + longest].sum(axis=1)
        outside = history.study.cases - inside
        order = np.argsort(outside / np.maximum(inside, 1e-9))
        # With the first area that does not fit, these hold more than any choice that does.
        taken = np.searchsorted(np.cumsum(outside[order]), room, side="right") + 1
        if inside[order[:taken]].sum() >= needed:
            return True
    return False


def dominant_outbreak(search: Search, is_significant: Verdict) -> list[Zone]:
    """One or none. The cap counts the cases that its areas would have had without it."""
    history = search.data
    if (
        not isinstance(history, History)
        or history.has_denominators
        or history.sets
        or search.direction == "low"
        or search.caps.are_restricted
        or search.caps.limit_reporting
    ):
        return []
    time_shares = history.periods.days / history.periods.days.sum()
    if np.maximum(history.totals / history.total - time_shares, 0).sum() < _DOMINANT:
        return []
    spans = search.spans
    if spans and not history.damping and not _may_hold_one(history, spans.longest, search.caps.population):
        return []
    steady = replace(history, expected=np.outer(history.study.cases, time_shares))
    uncapped = search.remade(steady, replace(search.caps, population=100))
    zone = next(iter(uncapped.observed(0)), None)
    if zone is None:
        return []
    llr = model_of(history).llr(history, zone) or 0.0
    zone = replace(zone, values={"llr": llr, "statistic": llr})
    if not is_significant(zone):
        return []
    rest = history.without(zone.cells)
    is_dominant = history.total - rest.total >= _DOMINANT * history.total
    fits = rest.study.cases[zone.members].sum() <= rest.total * search.caps.population / 100
    return [zone] if is_dominant and fits else []
