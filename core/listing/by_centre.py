"""SaTScan's rules for later clusters, which choose among each centre's own best windows."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from .. import defaults
from ..history import Data
from ..results import Zone
from ..search.base import Candidates, Search
from ..study import AreaMap
from ..zones.ellipses import holds

_LEAST_AT_OTHER_TIMES = 1.0  # of the statistic


def _at_all_times(data: Data, candidates: Candidates, end_today: bool) -> Iterator[Zone]:
    """Best first: each centre's best, and again and again its best before and after one, a period apart."""
    periods = data.cases.shape[-1]
    turn = count()
    waiting: list[tuple[float, int, int, Zone, int, int]] = []
    firsts = candidates.by_centre()

    def wait(centre: int, zone: Zone, start: int, stop: int) -> None:
        heapq.heappush(waiting, (-round(zone.values["statistic"], 9), next(turn), centre, zone, start, stop))

    if first := next(firsts, None):
        wait(*first, 0, periods)
    while waiting:
        _, _, centre, zone, start, stop = heapq.heappop(waiting)
        yield zone
        if stop - start == periods and (first := next(firsts, None)):
            wait(*first, 0, periods)
        if end_today or not zone.span:
            continue
        for since, until in ((start, zone.span.start - 1), (zone.span.stop + 1, stop)):
            barred = np.ones(data.cases.shape, bool)
            barred[:, since : max(until, 0)] = False
            other = candidates.around(centre, barred) if since < until else None
            if other and other.values["statistic"] > _LEAST_AT_OTHER_TIMES:
                wait(centre, other, since, until)


def _has_centre_of(areas: AreaMap, zone: Zone, other: Zone) -> bool:
    if zone.window is None or other.window is None:
        return False
    if other.window.origin is None:
        return other.window.centre in zone.members
    return holds(areas, zone.window, other.window.middle(areas))


def _are_too_close(areas: AreaMap, zone: Zone, other: Zone, rule: str) -> bool:
    if zone.span and other.span and (zone.span.stop < other.span.start or other.span.stop < zone.span.start):
        return False
    if rule == defaults.BY_CENTRE:
        return bool(np.isin(zone.members, other.members).any())
    is_in_stronger = _has_centre_of(areas, other, zone)
    holds_stronger = _has_centre_of(areas, zone, other)
    return {
        "no_centres_in_others": is_in_stronger or holds_stronger,
        "no_centres_in_stronger": is_in_stronger,
        "no_centres_in_weaker": holds_stronger,
        "no_mutual_centres": is_in_stronger and holds_stronger,
    }[rule]


def by_centre(search: Search, candidates: Candidates, rule: str) -> Iterator[Zone]:
    """But for the windows that the rule finds too close to a stronger one, in the same or the next period."""
    listed: list[Zone] = []
    data = search.data
    end_today = bool(search.spans and search.spans.end_today)
    for zone in _at_all_times(data, candidates, end_today):
        if rule == "unrestricted" or not any(
            _are_too_close(data.areas, zone, other, rule) for other in listed
        ):
            listed.append(zone)
            yield zone
