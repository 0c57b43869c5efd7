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


def manual_url(page: str = "index") -> str:
    """The zip has the manual as HTML; a clone has only its sources."""
    built = PLUGIN_FOLDER / "help" / f"{page}.html"
    if built.exists():
        return built.as_uri()
    return (PLUGIN_FOLDER / ("README.md" if page == "index" else f"docs/{page}.md")).as_uri()


def help_url(algorithm: str) -> str:
    """Each has a page of its own, since some systems drop the anchor from a file's address."""
    built = PLUGIN_FOLDER / "help" / f"algorithm-{algorithm}.html"
    return built.as_uri() if built.exists() else manual_url("reference")
