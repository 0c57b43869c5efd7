"""Puts together a search of nested windows, on the quickest path that its model allows."""

from __future__ import annotations

from collections.abc import Sequence

from ..history import Data
from ..search.fast.cylinders import CylinderSearch
from ..search.fast.windows import WindowSearch
from ..search.nested import NestedSearch
from ..search.spans import Spans
from ..settings import Caps
from ..zones.base import Family


def nested_search(
    data: Data, families: Sequence[Family], direction: str, caps: Caps, spans: Spans | None = None
) -> NestedSearch:
    model = data.probability_model
    path: type[NestedSearch] = NestedSearch
    if model.has_bound and not spans:
        path = WindowSearch
    elif model.has_bound and len(families) == 1 and not model.of_counts().has_controls:
        path = CylinderSearch
    return path(data, families, direction, caps, spans)
