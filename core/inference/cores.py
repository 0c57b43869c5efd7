"""Whether a zone is one place, or several hot cores with ordinary ground between them.

Each area's own count is evidence for the zone's rate or for the outside one. A core spreads from its
strongest area for as long as no stretch of the way tells too much against it. For a zone of low risk, "hot"
means low.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.likelihood import zone_llr
from ..kernels.links import Links
from ..study import Study

# All are log likelihood ratios. docs/power.md says how they were chosen.
_STEP = 1.0  # the cost of passing through an area: empty country is no evidence of a link
_STEP_SHARE = 0.4  # of a member's mean evidence, which limits that cost on a fine map
_WIDEST_GAP = 3.0
_STRONG = 4.0  # a core's own


class Core(NamedTuple):
    members: Ints
    llr: float
    surroundings: Ints  # every area that it reaches


def _spread(seed: int, gains: Floats, links: Links, closed: Bools) -> dict[int, int]:
    """Each area within reach, after the one that it is reached from. They are then `closed`."""
    parents = {}
    heap = [(0.0, seed, -1)]
    while heap:
        gap, area, parent = heapq.heappop(heap)
        if closed[area]:
            continue
        closed[area] = True
        parents[area] = parent
        for other in links.to[links.start[area] : links.start[area + 1]].tolist():
            further = max(gap - gains[other], 0.0)
            if not closed[other] and further <= _WIDEST_GAP:
                heapq.heappush(heap, (further, other, area))
    return parents


def _worth_keeping(parents: dict[int, int], gains: Floats) -> Ints:
    """Without the branches that lose more than they gain."""
    worth = {area: gains[area] for area in parents}
    for area, parent in reversed(parents.items()):
        if parent >= 0:
            worth[parent] += max(worth[area], 0.0)
    kept = set()
    for area, parent in parents.items():
        if parent < 0 or (parent in kept and worth[area] > 0):
            kept.add(area)
    return np.array(sorted(kept), np.int64)


def may_have_cores(llr: float, areas: int) -> bool:
    """False for a zone too weak or too small for two."""
    return llr >= 2 * _STRONG and areas > 1


def hot_cores(study: Study, cases: Floats, members: Ints, links: Links, barred: Bools) -> list[Core]:
    """Those that are strong on their own, the strongest first."""
    is_member = np.zeros(len(study), bool)
    is_member[members] = True
    inside, outside = (
        (cases[part].sum() + 0.5) / (study.measure[part].sum() + 1e-300)
        for part in (is_member, ~is_member & ~barred)
    )
    likelihood = study.likelihood("high" if inside > outside else "low", cases.sum())
    evidence = study.count_model.log_ratios(study, cases, inside, outside)
    gains = evidence - min(_STEP, _STEP_SHARE * max(evidence[members].mean(), 0.0))
    closed = barred.copy()
    cores = []
    for seed in members[np.argsort(-gains[members].round(9), kind="stable")].tolist():
        if gains[seed] <= 0:
            break
        if closed[seed]:
            continue
        parents = _spread(seed, gains, links, closed)
        kept = _worth_keeping(parents, np.where(is_member, gains, np.minimum(gains, 0)))
        kept = kept[is_member[kept]]
        llr = zone_llr(likelihood, cases[kept].sum(), study.measure[kept].sum())
        if llr >= _STRONG:
            cores.append(Core(kept, llr, np.fromiter(parents, np.int64)))
    return sorted(cores, key=lambda core: -core.llr)
