"""A signal as one day's scan saw it, and as it is remembered. Neither holds a row of the events."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, Geometries, Ints
from ..coarse_map import cell_size
from ..inputs.events.rows import Events
from ..results import Cluster, SpaceTimeResult
from .joining import outline_of

NEW, ONGOING, ENDED = STATUSES = ("new", "ongoing", "ended")
LOCAL, WHOLE = SCOPES = ("local", "whole")
# Of a cluster's fields, those that are remembered.
KEPT = ("name", "date_from", "date_to", "n_areas", "observed", "expected", "p_value", "recurrence")


class Tally(NamedTuple):
    """A signal's cases by place and date. Homes count by the cell of a coarse `grid`; areas by their ids."""

    cases: Mapping[tuple[str, str], float]
    grid: float = 0.0
    scope: str = LOCAL


@dataclass(frozen=True)
class Signal:
    """One signal on one day.

    `fields` are those of a scan's cluster. A signal that was not seen that day has only its last figures.
    `outline` is in the map's coordinates, and is coarse where the map is of points.
    """

    signal: int
    group: str
    day: str
    status: str
    first_seen: str
    last_case: str
    new_cases: float
    note: str
    fields: Mapping[str, Any]
    outline: Any
    tally: Tally
    merged_to: int | None = None
    split_from: int | None = None

    @property
    def scope(self) -> str:
        """It is "local", or "whole" for a rise on the whole map."""
        return self.tally.scope

    @property
    def is_seen(self) -> bool:
        """By that day's scan."""
        return "llr" in self.fields


@dataclass(frozen=True)
class DayCluster:
    """A significant cluster, before it is known for a signal. Its cases are those of `rows` of the events."""

    fields: Mapping[str, Any]
    parts: int  # the touching clusters that it is made of
    outline: Any
    ids: list[str]  # of its members
    points: Geometries
    excess: Floats
    grid: float
    rows: Ints
    member: Ints  # of each of the rows
    dates: Sequence[str]
    cases: Floats
    scope: str = LOCAL

    def places(self, grid: float) -> list[str]:
        """Each member's, in a tally on this grid."""
        if not grid:
            return self.ids
        return [f"{x:.0f} {y:.0f}" for x, y in np.floor(shapely.get_coordinates(self.points) / grid)]

    def _keys(self, grid: float) -> list[tuple[str, str]]:
        places = self.places(grid)
        return [(places[member], date) for member, date in zip(self.member, self.dates)]

    @property
    def tally(self) -> Tally:
        cases: Any = Counter()
        for key, count in zip(self._keys(self.grid), self.cases.tolist()):
            cases[key] += count
        return Tally(dict(cases), self.grid, self.scope)

    def new_cases(self, earlier: Sequence[Tally]) -> Floats:
        """In each row. Where rows share a place and a date, the last in the table are the new ones."""
        new = self.cases.copy()
        for tally in (each for each in earlier if each.scope == self.scope):
            left = dict(tally.cases)
            for at, key in enumerate(self._keys(tally.grid)):
                known = min(left.get(key, 0.0), new[at])
                new[at] -= known
                left[key] = left.get(key, 0.0) - known
        return new


def plain_fields(cluster: Cluster) -> dict[str, Any]:
    return {
        "name": cluster.name,
        "date_from": str(cluster.extra["date_from"]),
        "date_to": str(cluster.extra["date_to"]),
        "n_areas": len(cluster.ids),
        **{name: getattr(cluster, name) for name in ("observed", "expected", "llr", "p_value")},
        **{name: cluster.extra[name] for name in ("recurrence", "log10_pg", "rr_adj", "rr_low", "rr_high")},
    }


def day_clusters_of(
    result: SpaceTimeResult, events: Events, fields: Sequence[Mapping[str, Any]], scope: str
) -> list[DayCluster]:
    """`fields` has those of each significant cluster; "private" among them marks a map of people."""
    history = result.history
    areas = history.areas
    found = []
    for cluster, own in zip(result.significant, fields):
        has_people = areas.is_private or bool(own.get("private"))
        member = np.full(len(areas.row_ids), -1)
        member[areas.rows[cluster.members]] = np.arange(len(cluster.members))
        is_during = (events.days >= cluster.extra["date_from"]) & (events.days <= cluster.extra["date_to"])
        rows = np.flatnonzero(is_during & (member[events.row] >= 0) & (events.cases > 0))
        cases, expected = cluster.counts(history)
        day_cluster = DayCluster(
            own,
            cluster.extra.get("parts", 1),
            outline_of(areas, cluster.members, has_people),
            [areas.ids[at] for at in cluster.members],
            shapely.point_on_surface(areas.geometries[cluster.members]),
            np.maximum(cases - expected, 0),
            cell_size(areas) if has_people else 0.0,
            rows,
            member[events.row[rows]],
            events.days[rows].astype(str).tolist(),
            events.cases[rows],
            scope,
        )
        found.append(day_cluster)
    return found
