"""Where a source's evidence lies: in its bands of distance, far from it, or beside another source."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..figures import round_step
from ..places import Place
from ..sources import Sources
from ..study import Study
from . import poisson

_TELLING = 5.0  # expected cases
_WIDTHS = (1, 2, 4)


def default_radii(study: Study, sources: Sources) -> list[float]:
    """Returns three. The first is a round distance within which a typical source expects a few cases."""
    if np.isfinite(sources.reach):
        return [sources.reach * width / _WIDTHS[-1] for width in _WIDTHS]
    wanted = min(_TELLING, study.expected.sum() / 20)
    reaches = []
    for distances in sources.distances[:-1]:
        order = np.argsort(distances)
        is_enough = (np.cumsum(study.expected[order]) >= wanted) & (distances[order] > 0)
        reaches.append(distances[order[is_enough.argmax()]])
    space = study.areas.space
    metre = (space.distance("1 m", "") if space.has_unit else None) or 1.0
    first = round_step((float(np.median(reaches)) or 1.0) / metre / 2) * metre
    return [first * width for width in _WIDTHS]


def is_raised_nearby(study: Study, sources: Sources, at: int, bands: Sequence[Place], alpha: float) -> bool:
    """Returns whether the cases within some distance, up to the last band's, are significant alone."""
    order, ends = sources.rings(at)
    ends = ends[ends < sum(len(band.members) for band in bands)]
    cases, expected = (np.cumsum(counts[order])[ends] for counts in (study.cases, study.expected))
    return bool((poisson.tail(poisson.whole_below(cases), expected) <= alpha).any())


def rival_of(study: Study, sources: Sources, at: int, weights: Floats) -> int | None:
    """Returns the source in whose own surroundings more of this one's weighted excess lies, if any."""
    nearest = sources.distances[:-1].argmin(axis=0)
    nearest[sources.distances[at] <= sources.distances[-1]] = at
    shares = np.bincount(nearest, weights * (study.cases - study.expected), len(sources.names))
    others = np.maximum(shares, 0).sum() - max(shares[at], 0)
    if others <= max(shares[at], 0):
        return None
    shares[at] = -np.inf
    return int(shares.argmax())
