"""Whether a zone is one place, or several hot cores with ordinary ground between them.

Each area's own count is evidence for the zone's rate or for the outside one. A core spreads from its
strongest area for as long as no stretch of the way tells too much against it. For a zone of low risk, "hot"
means low.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.cores import prune, spread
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


def may_have_cores(llr: float, areas: int) -> bool:
    """False for a zone too weak or too small for two."""
    return llr >= 2 * _STRONG and areas > 1


def hot_cores(study: Study, cases: Floats, members: Ints, links: Links, barred: Bools) -> list[Core]:
    """Those that are strong on their own, the strongest first."""
    is_member = np.zeros(len(study), bool)
    is_member[members] = True
    if not study.measure[~is_member & ~barred].any():
        return []
    inside, outside = (
        (cases[part].sum() + 0.5) / (study.measure[part].sum() + 1e-300)
        for part in (is_member, ~is_member & ~barred)
    )
    likelihood = study.likelihood("high" if inside > outside else "low", cases.sum())
    evidence = study.count_model.log_ratios(study, cases, inside, outside)
    gains = evidence - min(_STEP, _STEP_SHARE * max(evidence[members].mean(), 0.0))
    closed = barred.copy()
    reached = np.empty((2, len(study)), np.int64)
    member_gains = np.where(is_member, gains, np.minimum(gains, 0))
    cores = []
    for seed in members[np.argsort(-gains[members].round(9), kind="stable")].tolist():
        if gains[seed] <= 0:
            break
        if closed[seed]:
            continue
        count = spread(seed, gains, links, _WIDEST_GAP, closed, reached)
        areas, sources = reached[:, :count]
        is_kept = np.empty(count, bool)
        prune(sources, member_gains[areas], is_kept)
        kept = np.sort(areas[is_kept & is_member[areas]])
        llr = zone_llr(likelihood, cases[kept].sum(), study.measure[kept].sum())
        if llr >= _STRONG:
            cores.append(Core(kept, llr, areas.copy()))
    return sorted(cores, key=lambda core: -core.llr)
