"""A row of small maps of a front's landmarks, which can be clicked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.PyQt.QtCore import QEvent, QPointF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPen, QPixmap, QTransform
from qgis.PyQt.QtWidgets import QHBoxLayout, QToolButton, QWidget

MOST = 5
_SIDE = 46  # pixels
_SHARPER = 3
_FILL = "#e2696e"
_EDGE = "#a32028"


def _picture(shape: Any, is_in_degrees: bool) -> QPixmap:
    view = shape.boundingBox()
    squeeze = math.cos(math.radians(view.center().y())) if is_in_degrees else 1.0
    side = _SIDE * _SHARPER
    scale = 0.92 * side / (max(view.width() * squeeze, view.height()) or 1)
    transform = QTransform().translate(side / 2, side / 2).scale(scale * squeeze, -scale)
    shape = QgsGeometry(shape)
    shape.transform(transform.translate(-view.center().x(), -view.center().y()))
    picture = QPixmap(side, side)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(_EDGE), 2))
    painter.setBrush(QColor(_FILL))
    if shape.type() == QgsWkbTypes.GeometryType.PointGeometry:
        for point in shape.vertices():
            painter.drawEllipse(QPointF(point.x(), point.y()), 4, 4)
    else:
        shape.draw(painter)
    painter.end()
    return picture


class Thumbnails(QWidget):
    """Its signals give an outline by its position along the front."""

    picked = pyqtSignal(int)
    hovered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._shown: list[int] = []
        self.buttons = [QToolButton() for _ in range(MOST)]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        for at, button in enumerate(self.buttons):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setIconSize(QSize(_SIDE, _SIDE))
            button.setAutoRaise(True)
            button.clicked.connect(lambda _=False, at=at: self.picked.emit(self._shown[at]))
            button.installEventFilter(self)
            row.addWidget(button, 1, Qt.AlignmentFlag.AlignTop)

    def show_outlines(self, outlines: Mapping[int, tuple[str, Any]], is_in_degrees: bool) -> None:
        """Each has a caption and a shape. It fills its picture, since the map shows its size."""
        outlines = {at: outline for at, outline in outlines.items() if not outline[1].isNull()}
        self._shown = list(outlines)
        for button, (caption, shape) in zip(self.buttons, outlines.values()):
            button.setText(caption)
            button.setIcon(QIcon(_picture(shape, is_in_degrees)))
        for at, button in enumerate(self.buttons):
            button.setVisible(at < len(outlines))

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Enter:
            self.hovered.emit(self._shown[self.buttons.index(watched)])
        elif event.type() == QEvent.Type.Leave:
            self.hovered.emit(None)
        return False
