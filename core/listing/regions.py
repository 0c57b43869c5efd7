"""Tells a broad region from a place that someone could visit, and finds the places within a region."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Ints
from ..errors import InputError
from ..inference.adjusted_risk import AdjustedRisk
from ..models.catalogue import model_of
from ..monitor import Monitor, Muted, Stage
from ..results import Cluster, ScanResult, Zone
from ..search.choice import search_of
from ..settings import Caps
from ..spec import ScanSpec
from ..study import AreaMap
from .places import while_it_lasted
from .run import run_scan

# A place has at most a fifth of the map's areas. With ten or more, its land is limited too.
_PARTS_OF_MAP = 5
_SEVERAL = 10
_WIDEST_RADIUS = "100 km"  # of a circle with as much land
_MOST_PLACES = 10  # in one region
_OF_ITS_METHOD = (
    "k",
    "gini",
    "recurrence",
    "r_first",
    "r_last",
    "cone_gain",
)  # a region's fields that mean nothing for a place
_TESTS = ("p_patchy", "evidence", "log10_pg", "tested")


class Breadth:
    """How large a place may be on this map."""

    def __init__(self, areas: AreaMap) -> None:
        self._areas = areas
        self.areas = max(len(areas) // _PARTS_OF_MAP, 1)

    @cached_property
    def radius(self) -> float:
        """That of a circle with the most land that a place may have."""
        space = self._areas.space
        radius = math.sqrt(self._land_of(np.arange(len(self._areas))) / _PARTS_OF_MAP / math.pi)
        return min(radius, space.distance(_WIDEST_RADIUS, "") or math.inf) if space.crs else radius

    def _land_of(self, members: Ints) -> float:
        areas = self._areas
        if areas.has_borders:
            return float(shapely.area(areas.flat[members]).sum())
        return float(shapely.multipoints(areas.space.to_plane(areas.centres[members])).convex_hull.area)

    def extent_of(self, members: Ints) -> str:
        is_wide = len(members) >= _SEVERAL and self._land_of(members) > math.pi * self.radius**2
        return "region" if is_wide or len(members) > self.areas else "place"


def _as_place(result: ScanResult, number: int, found: Cluster) -> Cluster:
    """Its figures are against the whole map, as every cluster's are. Its tests are against its region."""
    region = result.findings[number - 1]
    window = None
    if region.window and found.window:
        window = replace(found.window, centre=int(region.members[found.window.centre]))
    values = {"llr": found.llr, "statistic": found.statistic}
    tests = {name: found.extra[name] for name in _TESTS if name in found.extra}
    tests.update({name: math.nan for name in _OF_ITS_METHOD if name in region.extra})
    tests.update(p_value=found.p_value, p_gumbel=found.p_gumbel, extent="place", within=number)
    members = region.members[found.members]
    span = region.span and region.span.among(members)
    place = Cluster.of(result.data.plain, Zone(members, values, window, span=span), tests)
    # The search favoured it by the same factor, whatever it is compared with.
    factor = place.relative_risk / found.relative_risk if 0 < found.relative_risk < math.inf else math.nan
    sizes = {name: found.extra[name] * factor for name in AdjustedRisk._fields}
    return replace(place, extra={**place.extra, **sizes})


def _is_sought(result: ScanResult, region: Cluster, place: Cluster) -> bool:
    caps = result.spec.caps
    if place.is_high != region.is_high:
        return False
    return place.relative_risk >= caps.min_risk if place.is_high else place.relative_risk <= caps.max_risk


def _places_in(result: ScanResult, number: int, breadth: Breadth, monitor: Monitor) -> list[Cluster]:
    """Scans the region as a map of its own, in circles."""
    region = result.findings[number - 1]
    study = while_it_lasted(result.history, region) if result.history else result.study.plain
    study = study.take(region.members)
    if not model_of(study).can_vary(study):
        return []
    radius = study.areas.space.describe(breadth.radius) if breadth.radius else None
    caps = Caps(areas=breadth.areas, radius=radius, min_cases=result.spec.caps.min_cases)
    spec = ScanSpec(
        direction="high" if region.is_high else "low",
        caps=caps,
        simulation=result.simulation,
        overdispersion=result.spec.overdispersion,
    )
    try:
        found = run_scan(search_of(study, spec), spec, monitor).significant
    except InputError:  # no circle fits, as where the region is nearly all one city
        return []
    places = [_as_place(result, number, each) for each in found]
    places = [
        each
        for each in places
        if _is_sought(result, region, each) and breadth.extent_of(each.members) == "place"
    ]
    return sorted(places, key=lambda each: each.is_weak)[:_MOST_PLACES]


def with_regions(result: ScanResult, monitor: Monitor) -> ScanResult:
    """Returns the result with each cluster's "extent", and the `places` within its significant regions."""
    model = model_of(result.data)
    if result.periods or not model.counts_cases:
        return result
    breadth = Breadth(result.study.areas)
    clusters = [
        replace(each, extra={**each.extra, "extent": breadth.extent_of(each.members)})
        for each in result.clusters
    ]
    result = replace(result, clusters=clusters)
    # A front has its own compact outlines, and a scan around given centres speaks of no other place.
    is_confined = result.is_front or result.spec.options.get("centres") is not None
    is_confined = is_confined or not result.spec.sums_its_areas
    if not result.spec.verdicts or is_confined or (result.history and not model.has_bound):
        return result
    regions = [number for number, each in enumerate(result.findings, 1) if each.extra["extent"] == "region"]
    quiet = Muted(Stage(monitor, 1, 1))
    if result.spec.max_clusters and result.spec.max_clusters <= len(clusters):  # the list is full
        return result
    places = [place for number in regions for place in _places_in(result, number, breadth, quiet)]
    room = result.spec.max_clusters - len(clusters) if result.spec.max_clusters else None
    return replace(result, places=places[:room], regions_scanned=len(regions))
