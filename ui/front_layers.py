"""Finds Pareto results among the project's layers. All is read from their fields, so it survives saving."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ..algorithms.reading.attributes import plain

_ENTRY = ("clusterscan", "pareto_layer")


def _has_fields(layer: Any, *names: str) -> bool:
    return isinstance(layer, QgsVectorLayer) and all(layer.fields().lookupField(name) >= 0 for name in names)


def is_front(layer: Any) -> bool:
    return _has_fields(layer, "run", "cluster", "p_attain", "objective1", "objective2")


def front_layers() -> list[Any]:
    return [layer for layer in QgsProject.instance().mapLayers().values() if is_front(layer)]


def read_front(layer: Any) -> list[dict[str, Any]]:
    """Each cluster's attributes and "feature" id, by site and then by falling first objective."""
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    names = [name.lower() for name in layer.fields().names()]
    points = [
        {**dict(zip(names, map(plain, f.attributes()))), "feature": f.id()}
        for f in layer.getFeatures(request)
    ]
    # A layer merged from several runs shows the first; a row that lost its values cannot be placed.
    points = [point for point in points if point["run"] == points[0]["run"] and _is_placed(point)]
    for point in points:  # a front stored by release 1.0.0 is one site
        point.update(site=point.get("site") or 1, outline=point.get("outline") or point["cluster"])
    return sorted(points, key=lambda point: (point["site"], -point[point["objective1"]]))


def _is_placed(point: dict[str, Any]) -> bool:
    return all(isinstance(point.get(point[axis]), (int, float)) for axis in ("objective1", "objective2"))


def nulls_layer(run: str) -> Any:
    for layer in QgsProject.instance().mapLayers().values():
        if _has_fields(layer, "run", "replicate", "replicates"):
            first = next(layer.getFeatures(QgsFeatureRequest().setLimit(1)), None)
            if first is not None and first["run"] == run:
                return layer
    return None


def remember(layer: Any) -> None:
    QgsProject.instance().writeEntry(*_ENTRY, layer.id())


def remembered_layer() -> Any:
    layer = QgsProject.instance().mapLayer(QgsProject.instance().readEntry(*_ENTRY)[0])
    return layer if is_front(layer) else None
