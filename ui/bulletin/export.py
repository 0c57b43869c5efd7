"""A bulletin as a file, or as a layout of the user's project."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import Qgis, QgsLayoutExporter, QgsProject

from ...algorithms.writing.proofs import not_written
from ...processing_provider.translation import tr
from .content import Content
from .layout import build

LAST_BYTES = {".pdf": b"%%EOF", ".png": b"IEND\xaeB`\x82", ".svg": b"</svg>"}
_DPI = 200


class Bulletin(NamedTuple):
    content: Content
    paper: str

    def _export(self, project: Any, path: Path) -> Any:
        layout = build(self.content, project, self.paper)[0]
        exporter = QgsLayoutExporter(layout)
        settings, export = {
            ".pdf": (QgsLayoutExporter.PdfExportSettings(), exporter.exportToPdf),
            ".png": (QgsLayoutExporter.ImageExportSettings(), exporter.exportToImage),
            ".svg": (QgsLayoutExporter.SvgExportSettings(), exporter.exportToSvg),
        }[path.suffix.lower()]
        settings.dpi = _DPI
        settings.exportMetadata = False  # it would name the computer's user
        if path.suffix.lower() != ".png":
            settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
            settings.forceVectorOutput = True
        if path.suffix.lower() == ".pdf":
            settings.appendGeoreference = False
        layout.setReferenceMap(None)
        return export(str(path), settings)

    def save(self, name: str, path: Path) -> None:
        """`name` is the output's."""
        project = QgsProject()
        is_whole = self._export(project, path) == QgsLayoutExporter.ExportResult.Success
        project.clear()
        if not (
            is_whole
            and path.is_file()
            and path.read_bytes().rstrip().endswith(LAST_BYTES[path.suffix.lower()])
        ):
            raise not_written(name, path, tr("it was cut short"))

    def add_to(self, project: Any) -> Any:
        """As a layout to edit. Its layers go into a hidden group."""
        layout, layers = build(self.content, project, self.paper)
        manager = project.layoutManager()
        names = (
            f"{self.content.title} ({number})" if number > 1 else self.content.title
            for number in range(1, len(manager.layouts()) + 2)
        )
        layout.setName(next(name for name in names if manager.layoutByName(name) is None))
        manager.addLayout(layout)
        group = project.layerTreeRoot().addGroup(layout.name())
        for layer in layers:
            group.addLayer(layer)
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        return layout
