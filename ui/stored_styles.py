"""Keeps a result layer's styles in its GeoPackage, so that it reopens as it first appeared."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProviderRegistry

_OURS = "Cluster Scan"  # as a style's description


def is_in_geopackage(layer: Any) -> bool:
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    return layer.providerType() == "ogr" and path.lower().endswith(".gpkg")


def _own_styles(layer: Any) -> list[tuple[str, str, str]]:
    """Returns the id, the name and the description of each style that is stored for this layer."""
    related, *columns, _ = layer.listStylesInDatabase()
    return list(zip(*columns))[: max(related, 0)]


def store(layer: Any) -> bool:
    """Replaces those of an earlier run. Where the user has stored some, the layer still opens with theirs."""
    stored = _own_styles(layer)
    users = [name for _, name, description in stored if description != _OURS]
    for id_, _, description in stored:
        if description == _OURS:
            layer.deleteStyleFromDatabase(id_)
    manager = layer.styleManager()
    shown = manager.currentStyle()
    names = [*(name for name in manager.styles() if name != shown), shown]
    titles = [name if len(names) > 1 else _OURS for name in names]
    save = getattr(layer, "saveStyleToDatabaseV2", None) or layer.saveStyleToDatabase
    for name, title in zip(names, titles):
        # QGIS would ask, in a dialog, before it replaced a style of the same name.
        if title not in users:
            manager.setCurrentStyle(name)
            save(title, _OURS, name == shown and not users, "")
    manager.setCurrentStyle(shown)
    kept = {name for _, name, _ in _own_styles(layer)}
    # Saving changes the file's journal, and readers that were open before would find no features.
    layer.reload()
    return kept.issuperset(titles)
