"""Puts together the search that a spec asks for, on the quickest path that its model allows."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Callable

from ..history import Data
from ..inputs.maps.networks import given_centres
from ..models.catalogue import model_of
from ..nearness import side_by_side
from ..settings import Caps, Shapes
from ..spec import ScanSpec
from ..study import AreaMap
from ..supports import ZONES
from ..zones.bands import Bands
from ..zones.base import Family
from ..zones.circles import Circles
from ..zones.ellipses import circles_and_ellipses
from ..zones.networks import AlongNetwork
from ..zones.rectangles import Rectangles
from ..zones.runs import RunsOfPeriods
from ..zones.window_set import WindowSet
from .adaptive.annealing import AnnealingSearch
from .adaptive.besagnewell import MinimumPSearch
from .adaptive.flexible import FlexibleSearch
from .adaptive.flexible_spans import FlexibleSpanSearch
from .adaptive.genetic import GeneticSearch
from .adaptive.greedy import GreedySearch
from .adaptive.levelsets import LevelSetSearch
from .adaptive.selective import SelectiveSearch
from .base import Search
from .cones import ConeSearch
from .continuous import ContinuousSearch
from .fast.averaged import AveragedSearch
from .fast.cylinders import CylinderSearch
from .fast.screened import ScreenedSearch
from .fast.sparse_past import SparsePastSearch, is_sparse_past
from .fast.windows import WindowSearch
from .isotonic import IsotonicSearch
from .local import LocalSearch
from .nested import NestedSearch
from .spans import Spans
from .workplaces import WorkplaceSearch

# Each takes its family's options by name.
_SEARCHES: dict[str, Callable[..., Search]] = {
    "averaged": AveragedSearch,
    "flexible": FlexibleSearch,
    "levelsets": LevelSetSearch,
    "greedy": GreedySearch,
    "annealing": AnnealingSearch,
    "genetic": GeneticSearch,
    "paretogenetic": partial(GeneticSearch, pareto=True),
    "paretocircular": SelectiveSearch,
    "local": LocalSearch,
    "workflow": WorkplaceSearch,
    "continuous": ContinuousSearch,
    "besagnewellminp": MinimumPSearch,
}


def families_of(areas: AreaMap, shapes: Shapes) -> list[Family]:
    if shapes.network is not None:
        return [AlongNetwork(areas, shapes.network)]
    if shapes.window == "band":
        return [Bands(areas, side_by_side(areas, shapes.graph))]
    if shapes.window == "rectangle":
        return [Rectangles(areas)]
    points = None if shapes.centres is None else given_centres(areas, shapes.centres)
    if shapes.window == "ellipse":
        return circles_and_ellipses(areas, shapes.ratios, shapes.angles, shapes.penalty, points)
    return [Circles(areas, points=points)]


def nested_search(
    data: Data, families: Sequence[Family], direction: str, caps: Caps, spans: Spans | None = None
) -> NestedSearch:
    """Returns a search of these windows."""
    path: type[NestedSearch] = ScreenedSearch
    if model_of(data).has_bound and not spans:
        path = WindowSearch
    elif model_of(data).has_bound and len(families) == 1 and not model_of(data).has_controls:
        path = CylinderSearch
    elif is_sparse_past(data, spans):
        path = SparsePastSearch
    return path(data, families, direction, caps, spans)


def windows_of(data: Data, spec: ScanSpec) -> WindowSet:
    """Returns the windows that a scan of this spec tries."""
    return NestedSearch(data, families_of(data.areas, spec.shapes), spec.direction, spec.caps).windows


def search_of(data: Any, spec: ScanSpec, spans: Spans | None = None) -> Search:
    """Returns the search of a spec that has any graph that it needs. In time it runs over these `spans`."""
    options = {name: spec.options[name] for name in ZONES[spec.zones].options}
    if spans and spec.zones == "periods":
        runs = RunsOfPeriods(*spans, cycle=spec.analysis == "seasonal")
        return nested_search(data, [runs], spec.direction, spec.caps.on_counts)
    if spans and spec.zones == "flexible":
        return FlexibleSpanSearch(
            data, options["graph"], spec.direction, spec.caps, spans, options["nearest"]
        )
    if spans and spec.zones == "cone":
        return ConeSearch(data, [Circles(data.areas)], spec.direction, spec.caps, spans)
    if spec.zones in _SEARCHES:
        return _SEARCHES[spec.zones](data, direction=spec.direction, caps=spec.caps, **options)
    families = families_of(data.areas, spec.shapes)
    if spec.zones == "isotonic":
        return IsotonicSearch(data, families, spec.direction, spec.caps)
    return nested_search(data, families, spec.direction, spec.caps, spans)
