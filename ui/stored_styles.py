"""Keeps a result layer's styles in its GeoPackage, so that it reopens as it first appeared."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerStyle, QgsProviderRegistry, QgsVectorLayer

from ..algorithms.writing.datasets import table_of

_OURS = "Cluster Scan"  # as a style's description


def is_in_geopackage(layer: Any) -> bool:
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    return layer.providerType() == "ogr" and path.lower().endswith(".gpkg")


def _opened_by_name(layer: Any) -> Any:
    """Returns the same table, with its name in its source.

    QGIS can crash when it looks up the styles of a layer that is given by its file alone, once that file has
    changed.
    """
    registry = QgsProviderRegistry.instance()
    parts = registry.decodeUri("ogr", layer.source())
    source = registry.encodeUri("ogr", {"path": parts["path"], "layerName": table_of(layer, parts)})
    return QgsVectorLayer(source, "", "ogr", QgsVectorLayer.LayerOptions(loadDefaultStyle=False))


def _own_styles(layer: Any) -> list[tuple[str, str, str]]:
    """Returns the id, the name and the description of each style that is stored for this layer."""
    related, *columns, _ = layer.listStylesInDatabase()
    return list(zip(*columns))[: max(related, 0)]


def store(layer: Any) -> bool:
    """Replaces those of an earlier run. Where the user has stored some, the layer still opens with theirs."""
    table = _opened_by_name(layer)
    stored = _own_styles(table)
    users = [name for _, name, description in stored if description != _OURS]
    for id_, _, description in stored:
        if description == _OURS:
            table.deleteStyleFromDatabase(id_)
    manager = layer.styleManager()
    shown = manager.currentStyle()
    names = [*(name for name in manager.styles() if name != shown), shown]
    titles = [name if len(names) > 1 else _OURS for name in names]
    save = getattr(table, "saveStyleToDatabaseV2", None) or table.saveStyleToDatabase
    for name, title in zip(names, titles):
        # QGIS would ask, in a dialog, before it replaced a style of the same name.
        if title not in users:
            manager.setCurrentStyle(name)
            style = QgsMapLayerStyle()
            style.readFromLayer(layer)
            style.writeToLayer(table)
            save(title, _OURS, name == shown and not users, "")
    manager.setCurrentStyle(shown)
    kept = {name for _, name, _ in _own_styles(table)}
    # Saving changes the file's journal, and readers that were open before would find no features.
    layer.reload()
    return kept.issuperset(titles)
