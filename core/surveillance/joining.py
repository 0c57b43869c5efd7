"""Joins a day's clusters that touch. An outbreak that spreads takes several circles, and is one signal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, compress
from typing import Any

import numpy as np
import shapely
from scipy import spatial
from scipy.sparse.csgraph import connected_components

from ..arrays import Ints
from ..coarse_map import coarse_outlines, points_of
from ..inference.adjusted_risk import AdjustedRisk
from ..periods import Span
from ..results import Cluster, SpaceTimeResult, Zone
from ..study import AreaMap

_MARGIN = 0.4  # about points, of their usual spacing
_SLIVER = 1e-3  # of an outline's width


def outline_of(areas: AreaMap, members: Ints, has_people: bool) -> Any:
    """Always a polygon."""
    if has_people:
        return coarse_outlines(areas, [members])[0]
    union = shapely.union_all(areas.geometries[members])
    if areas.has_borders:
        return union
    points = np.unique(points_of(areas), axis=0)
    spacing = np.median(spatial.cKDTree(points).query(points, 2)[0][:, 1]) if len(points) > 1 else 1.0
    return union.convex_hull.buffer(_MARGIN * spacing)


def _are_next_points(areas: AreaMap, first: Ints, second: Ints) -> bool:
    """No other place lies between their two nearest points (Gabriel's rule)."""
    points = areas.space.to_plane(areas.centres)
    gaps, nearest = spatial.cKDTree(points[first]).query(points[second])
    middle = (points[second[gaps.argmin()]] + points[first[nearest[gaps.argmin()]]]) / 2
    return not (np.hypot(*(points - middle).T) < 0.499 * gaps.min()).any()


def _touching(areas: AreaMap, clusters: Sequence[Cluster]) -> list[list[Cluster]]:
    """In the order of their strongest."""
    outlines = [outline_of(areas, cluster.members, areas.is_private) for cluster in clusters]
    links = np.zeros((len(clusters), len(clusters)), bool)
    for one, other in combinations(range(len(clusters)), 2):
        width = math.sqrt(min(outlines[one].area, outlines[other].area))
        links[one, other] = outlines[one].distance(outlines[other]) <= _SLIVER * width or (
            not areas.has_borders and _are_next_points(areas, clusters[one].members, clusters[other].members)
        )
    label = connected_components(links, directed=False)[1]
    return [list(compress(clusters, label == own)) for own in dict.fromkeys(label.tolist())]


def _as_one(result: SpaceTimeResult, parts: Sequence[Cluster]) -> Cluster:
    """All their areas since the first began, with the test of the strongest."""
    strongest = parts[0]
    if len(parts) == 1:
        return strongest
    members = np.unique(np.concatenate([part.members for part in parts]))
    longest = min(parts, key=lambda part: part.periods.start).periods
    zone = Zone(members, {}, window=strongest.window, span=Span(longest.start, longest.stop))
    tests = {name: getattr(strongest, name) for name in ("llr", "statistic", "p_value", "p_gumbel")}
    unknown = dict.fromkeys(AdjustedRisk._fields, math.nan)
    return Cluster.of(result.history, zone, {**strongest.extra, **tests, **unknown, "parts": len(parts)})


def joined(result: SpaceTimeResult) -> SpaceTimeResult:
    """With its signals alone."""
    clusters = [_as_one(result, parts) for parts in _touching(result.history.areas, result.significant)]
    return replace(result, scan=replace(result.scan, clusters=clusters))
