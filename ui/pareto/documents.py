"""Makes the figure and the report of what the panel shows, by the toolbox's own algorithms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt

from ..front_layers import nulls_of
from ..result_layers import areas_of


class _Messages(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)


def _run(name: str, parameters: Mapping[str, Any]) -> list[str]:
    """Returns its warnings."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    messages = _Messages()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"clusterscan:{name}")
    QgsApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        _, is_done = algorithm.run(dict(parameters), context, messages)
    finally:
        QgsApplication.restoreOverrideCursor()
    if not is_done:
        raise QgsProcessingException(" ".join(messages.errors).strip().rpartition("Exception: ")[2])
    return messages.warnings


def save_chart(layers: Sequence[Any], site: int, path: str) -> list[str]:
    """Draws the first layer's site, and the others' with it. Returns any warnings."""
    nulls = [table for table in map(nulls_of, layers) if table is not None]
    return _run(
        "paretochart",
        {"CLUSTERS": list(layers), "NULLS": nulls, "AREAS": areas_of(layers[0]), "SITE": site, "CHART": path},
    )


def make_report(layer: Any) -> str:
    """Returns the path of a new report, with the outlines that are chosen now."""
    path = QgsProcessingUtils.generateTempFilename("report.html")
    _run("choose", {"CLUSTERS": layer, "NULLS": nulls_of(layer), "AREAS": areas_of(layer), "REPORT": path})
    return str(path)
