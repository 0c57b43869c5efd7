"""What a bulletin shows, read from a scan's layers. No point that may be a home gets past here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsUnitTypes,
    QgsWkbTypes,
)

from ...algorithms.reading.attributes import plain, wkt_of
from ...core.errors import InputError
from ...core.sharing import coarse
from ...core.sharing.summary import Summary, is_of_people, summarise, summarise_signals
from ...core.sharing.wording import Wording
from ...processing_provider.translation import tr

_NEEDED = ("cluster", "n_areas", "observed", "expected", "p_value")


@dataclass(frozen=True)
class Content:
    title: str
    words: Wording
    crs: Any  # invalid for none
    outlines: list[Any]  # of each finding
    areas: list[Any]  # geometries; for people, one outline of them all
    ratios: list[float | None]  # of each area; empty where they are not shown
    is_coarse: bool
    background: Sequence[Any] = ()  # polygons, for the reader to find the way by

    @property
    def summary(self) -> Summary:
        return self.words.summary


def read_rows(source: Any) -> tuple[list[dict[str, Any]], list[Any]]:
    """A layer's or a source's attributes, and its geometries."""
    names = [name.lower() for name in source.fields().names()]
    unchecked = [QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks] * isinstance(
        source, QgsProcessingFeatureSource
    )
    features = list(source.getFeatures(QgsFeatureRequest(), *unchecked))
    rows = [dict(zip(names, map(plain, feature.attributes()))) for feature in features]
    return rows, [feature.geometry() for feature in features]


def _is_points(source: Any) -> bool:
    return QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PointGeometry


def _vertices(shapes: list[Any]) -> Any:
    return np.array([(point.x(), point.y()) for shape in shapes for point in shape.vertices()]).reshape(-1, 2)


def _coarse_outlines(groups: list[Any], every: Any, crs: Any) -> list[Any]:
    metres = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters)
    size = coarse.cell_size(every, metres if wkt_of(crs) else None)
    rings = (coarse.outline(points, size) for points in groups)
    return [QgsGeometry.fromPolygonXY([[QgsPointXY(*point) for point in ring]]).simplify(0) for ring in rings]


def _check(clusters: Any, areas: Any, rows: list[dict[str, Any]], area_rows: list[dict[str, Any]]) -> None:
    for name, source, needed in (
        ("CLUSTERS", clusters, _NEEDED),
        ("AREAS", areas, ("cs_cluster", "cs_p", "cs_ratio")),
    ):
        if lacking := [field for field in needed if source.fields().lookupField(field) < 0]:
            raise InputError(
                tr("{} has no field '{}'. Choose that output of a scan, and not its outlines.").format(
                    name, lacking[0]
                )
            )
    if any(row.get("n_sims") == 0 for row in rows):
        raise InputError(
            tr("The scan ran no replicates, so it has no p-values. Run it again with 999 replicates.")
        )
    for row in rows:
        if lacking := [field for field in _NEEDED if not isinstance(row[field], (int, float))]:
            text = tr("The field '{}' of CLUSTERS is NULL or text. Choose that output as the scan wrote it.")
            raise InputError(text.format(lacking[0]))
    if not area_rows:
        raise InputError(tr("AREAS has no features. Check its filter and selection."))
    first = [row for row in area_rows if row["cs_cluster"] == 1]
    for row in (row for row in rows if row["cluster"] == 1):
        if (
            len(first) != row["n_areas"]
            or abs(first[0]["cs_p"] - row["p_value"]) > 1e-9
            or areas.sourceCrs() != clusters.sourceCrs()
        ):
            raise InputError(
                tr(
                    "CLUSTERS and AREAS do not agree on cluster 1. Choose both from one run, with AREAS "
                    "unfiltered."
                )
            )


def is_signals(source: Any) -> bool:
    return all(source.fields().lookupField(field) >= 0 for field in (*_NEEDED, "signal", "status", "day"))


def _content_of_signals(signals: Any, areas: Any, title: str, suppress: int, language: str) -> Content:
    """`areas` is any map to draw them on, or None."""
    rows, shapes = read_rows(signals)
    words = Wording(summarise_signals(rows, suppress), language)
    outlines = [shapes[finding.row] for finding in words.summary.findings]
    crs = signals.sourceCrs()
    ground = _shapes_in(areas, crs, QgsCoordinateTransformContext()) if areas else outlines
    if not ground:
        raise InputError(tr("There is no signal to draw, so the page needs a map. Choose one as AREAS."))
    if areas and _is_points(areas):  # they may be homes
        every = _vertices(ground)
        ground = _coarse_outlines([every], every, crs)
    is_coarse = any(row.get("private") for row in rows)
    return Content(title or words.say("title"), words, crs, outlines, ground, [], is_coarse)


def read_content(clusters: Any, areas: Any, title: str, suppress: int, language: str) -> Content:
    if is_signals(clusters):
        return _content_of_signals(clusters, areas, title, suppress, language)
    if any(clusters.fields().lookupField(field) >= 0 for field in ("finding", "n_periods")):
        text = tr(
            "A bulletin shows clusters of cases on a map. For values, trends or time alone, share the "
            "scan's report."
        )
        raise InputError(text)
    if areas is None:
        raise InputError(tr("AREAS is empty. Choose the areas with results, from the same run as CLUSTERS."))
    rows, outlines = read_rows(clusters)
    area_rows, shapes = read_rows(areas)
    _check(clusters, areas, rows, area_rows)
    summary = summarise(rows, suppress, sum(row.get("cs_expect") or 0 for row in area_rows))
    words = Wording(summary, language)
    crs = areas.sourceCrs()
    outlines = [outlines[finding.row] for finding in summary.findings]
    ratios = [row["cs_ratio"] for row in area_rows]
    are_people = any(map(is_of_people, rows)) if rows else _is_points(areas)
    if are_people or _is_points(areas):
        every = _vertices([shape.centroid() for shape in shapes if not shape.isNull()])
        *outlines, whole = _coarse_outlines([*(_vertices([shape]) for shape in outlines), every], every, crs)
        shapes = [whole] if are_people else shapes
    is_flat = all(ratio is None or abs(ratio - 1) < 1e-6 for ratio in ratios)  # as without a population
    ratios = [] if are_people or summary.suppress or is_flat else ratios
    return Content(title or words.say("title"), words, crs, outlines, shapes, ratios, are_people)


def _shapes_in(source: Any, crs: Any, context: Any) -> list[Any]:
    shapes = [shape for shape in read_rows(source)[1] if not shape.isNull()]
    if wkt_of(crs) and wkt_of(source.sourceCrs()):
        transform = QgsCoordinateTransform(source.sourceCrs(), crs, context)
        for shape in shapes:
            shape.transform(transform)
    return shapes


def with_background(content: Content, source: Any, context: Any) -> Content:
    return replace(content, background=_shapes_in(source, content.crs, context))
