"""Flexible zones over runs of periods (Takahashi et al. 2008)."""

from __future__ import annotations

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..jit import kernel
from ..likelihood import Likelihood
from ..links import Links
from ..windows.nested import Sums
from .flexible import Neighbourhoods, best_flexible_zone


@kernel
def _by_key(keys: Floats, is_free: Bools, are_zeros_last: bool) -> Ints:
    """The free areas. Most cells of a short span have no case, so a key of 0, and need no sorting."""
    some = np.flatnonzero(is_free & (keys != 0))
    none = np.flatnonzero(is_free & (keys == 0))
    ranks = np.argsort(keys[some], kind="mergesort")
    order = np.empty(len(some) + len(none), np.int64)
    for at in range(len(some)):
        order[at + (0 if are_zeros_last else len(none))] = some[ranks[at]]
    for at in range(len(none)):
        order[at + (len(some) if are_zeros_last else 0)] = none[at]
    return order


@kernel
def best_flexible_prism(
    links: Links, near: Neighbourhoods, kind: Likelihood, sums: Sums, capped: Floats, caps: Floats
) -> tuple[float, Ints, int]:
    """The LLR, the members and the span. `kind` gives the model and direction; the caps go by `capped`."""
    areas = len(capped)
    counts = np.empty((3, areas))
    counts[2] = capped
    keys = np.empty(areas)
    best = 0.0
    best_members = np.empty(0, np.int64)
    best_span = 0
    is_free = np.empty(areas, np.bool_)
    for span in range(len(sums.spans)):
        start, stop = sums.spans[span]
        cases, measure = sums.whole[span]
        if cases <= 0 or measure <= 0:
            continue
        rate = cases / measure
        model = Likelihood(kind.has_controls, kind.high, kind.low, cases, measure, rate, kind.restriction)
        for area in range(areas):
            own_cases = sums.columns[area, stop, 0] - sums.columns[area, start, 0]
            own_measure = sums.columns[area, stop, 1] - sums.columns[area, start, 1]
            counts[0, area] = own_cases
            counts[1, area] = own_measure
            own_rate = own_cases / own_measure if own_measure > 0 else rate
            keys[area] = -own_rate if kind.high else own_rate
            is_free[area] = sums.barred[area, stop] == sums.barred[area, start]
        order = _by_key(keys, is_free, kind.high)
        llr, members = best_flexible_zone(links, near, model, counts, order, caps, best)
        if len(members):
            best = llr
            best_members = members
            best_span = span
    return best, best_members, best_span
