"""Where the plugin's own files are."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

PLUGIN_FOLDER = Path(__file__).resolve().parent.parent
RESOURCES = PLUGIN_FOLDER / "resources"


def icon_path(name: str = "clusterscan") -> str:
    return str(RESOURCES / "icons" / f"{name}.svg")


def icon(name: str = "clusterscan") -> QIcon:
    return QIcon(icon_path(name))
