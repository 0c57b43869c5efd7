"""The panel's chart: a front whose points answer to the mouse and the arrow keys. It needs only Qt."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QMarginsF, QPointF, QRectF, QSizeF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QPageSize, QPainter, QPalette, QPdfWriter, QPen, QPolygonF
from qgis.PyQt.QtSvg import QSvgGenerator
from qgis.PyQt.QtWidgets import QWidget

from ..core.inference.cloud import LOG_SCALE_FROM, NullCloud
from ..core.inference.fronts import OBJECTIVE_LABELS
from ..core.report.canvas import MID_TONE, THRESHOLD
from ..processing_provider.translation import tr
from .chart_axis import Axis

_CLICK_PIXELS = 14
_POINT, _MARK = "#e5484d", "#00a8c6"  # both read on white and on black
_STEPS = {Qt.Key.Key_Left: 1, Qt.Key.Key_Up: 1, Qt.Key.Key_Right: -1, Qt.Key.Key_Down: -1}
_LINE = 15  # pixels of a line of text
_SHARPER = 3  # times, for an exported image
_CENTRED = Qt.AlignmentFlag.AlignCenter


def _pen(colour: Any, width: float, is_dotted: bool = False) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.DotLine if is_dotted else Qt.PenStyle.SolidLine)


def _draw_dot(painter: QPainter, spot: QPointF, ink: QColor, is_best: bool) -> None:
    painter.setPen(_pen(ink if is_best else _POINT, 1))
    painter.setBrush(QColor(_POINT))
    if is_best:
        corners = ((4 if at % 2 else 10, at * math.pi / 5) for at in range(10))
        painter.drawPolygon(
            QPolygonF([spot + QPointF(r * math.sin(a), -r * math.cos(a)) for r, a in corners])
        )
    else:
        painter.drawEllipse(spot, 3, 3)


class ParetoChart(QWidget):
    picked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(260, 240)
        self.current: int | None = None
        self.plot([], None)

    def plot(self, points: list[dict[str, Any]], cloud: NullCloud | None) -> None:
        self.cloud = cloud
        objectives = [points[0]["objective1"], points[0]["objective2"]] if points else []
        self.titles = [OBJECTIVE_LABELS.get(name, name) for name in objectives]
        self.xy = np.array([[point[name] for name in objectives] for point in points], float).reshape(-1, 2)
        self._is_best = [point["outline"] == 1 for point in points]
        if points:
            first, second = self.xy.T
            self._lines = cloud.isolines(first, second) if cloud else []
            self._threshold = cloud.threshold(first, second) if cloud else (np.empty(0), np.empty(0))
            spans = [(first, second), self._threshold, *([cloud.density[1:]] if cloud else [])]
            across, up = map(np.concatenate, zip(*spans))
            is_far = bool(first.max() > LOG_SCALE_FROM)
            self._axes = Axis(across, is_far), Axis(up, is_far and objectives[0] != "llr")
        self.mark(self.current if self.current is not None and self.current < len(points) else None)

    def mark(self, index: int | None) -> None:
        self.current = index
        self.update()

    @property
    def _frame(self) -> QRectF:
        return QRectF(self.rect()).adjusted(52, 3 * _LINE + 4, -10, -2 * _LINE - 8)

    def pixels(self, first: Any, second: Any) -> list[QPointF]:
        frame = self._frame
        x = frame.left() + frame.width() * self._axes[0].share(first)
        y = frame.bottom() - frame.height() * self._axes[1].share(second)
        return [QPointF(*pair) for pair in zip(x, y) if np.isfinite(pair).all()]

    def _draw_axes(self, painter: QPainter, ink: QColor) -> None:
        frame = self._frame
        painter.setPen(_pen(ink, 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame)
        for value in self._axes[0].ticks():
            x = frame.left() + frame.width() * self._axes[0].share(value)
            painter.drawLine(QPointF(x, frame.bottom()), QPointF(x, frame.bottom() + 3))
            painter.drawText(QRectF(x - 30, frame.bottom() + 3, 60, _LINE), _CENTRED, f"{value:,.6g}")
        for value in self._axes[1].ticks():
            y = frame.bottom() - frame.height() * self._axes[1].share(value)
            painter.drawLine(QPointF(frame.left() - 3, y), QPointF(frame.left(), y))
            painter.drawText(QRectF(_LINE, y - 8, frame.left() - _LINE - 4, 16), _CENTRED, f"{value:,.6g}")
        painter.drawText(
            QRectF(frame.left(), frame.bottom() + _LINE + 4, frame.width(), _LINE), _CENTRED, self.titles[0]
        )
        painter.save()
        painter.rotate(-90)
        painter.drawText(QRectF(-frame.bottom(), 1, frame.height(), _LINE), _CENTRED, self.titles[1])
        painter.restore()

    def _draw_cloud(self, painter: QPainter, cloud: NullCloud, ink: QColor) -> None:
        density, x, y = cloud.density
        corners = self.pixels(x, y)
        shade = QColor(MID_TONE)
        for column, row in np.argwhere(density):
            shade.setAlphaF(0.2 + 0.8 * math.sqrt(density[column, row] / density.max()))
            low = QPointF(corners[column].x(), corners[row + 1].y())
            painter.fillRect(QRectF(low, QPointF(corners[column + 1].x(), corners[row].y())), shade)
        for at, line in enumerate(self._lines):
            painter.setPen(_pen(ink, 1, not line.counted))
            painter.drawPolyline(QPolygonF(self.pixels(line.first, line.second)))
            spot = [cloud.label_spot(at, line)]
            for point in self.pixels(line.first[spot], line.second[spot]):
                painter.drawText(point, f" {line.label}")
        painter.setPen(_pen(THRESHOLD, 2.5))
        painter.drawPolyline(QPolygonF(self.pixels(*self._threshold)))

    def _draw_legend(self, painter: QPainter, ink: QColor) -> None:
        entries: dict[str, QPen | None] = {tr("Observed front"): None, tr("Best outline"): None}
        if self.cloud:
            entries[tr("Null fronts")] = _pen(MID_TONE, 7)
            entries[tr("Adjusted p = {:g}").format(self.cloud.alpha)] = _pen(THRESHOLD, 2.5)
            entries[tr("Counted pointwise p")] = _pen(ink, 1)
            entries[tr("Fitted pointwise p")] = _pen(ink, 1, is_dotted=True)
        for at, (label, pen) in enumerate(entries.items()):
            spot = QPointF(14 + at % 2 * self.width() / 2, (at // 2 + 0.7) * _LINE)
            if pen is None:
                _draw_dot(painter, spot, ink, is_best=bool(at))
            else:
                painter.setPen(pen)
                painter.drawLine(spot - QPointF(6, 0), spot + QPointF(6, 0))
            painter.setPen(ink)
            painter.drawText(spot + QPointF(13, 4), label)

    def _draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), self.palette().color(QPalette.ColorRole.Base))
        if not len(self.xy):
            return
        ink = self.palette().color(QPalette.ColorRole.Text)
        font = self.font()
        font.setPixelSize(11)
        painter.setFont(font)
        painter.save()
        painter.setClipRect(self._frame)
        if self.cloud:
            self._draw_cloud(painter, self.cloud, ink)
        painter.restore()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_axes(painter, ink)
        self._draw_legend(painter, ink)
        spots = self.pixels(*self.xy.T)
        painter.setPen(_pen(_POINT, 0.8))
        painter.drawPolyline(QPolygonF(spots))
        for spot, is_best in sorted(zip(spots, self._is_best), key=lambda pair: pair[1]):
            _draw_dot(painter, spot, ink, is_best)
        if self.current is not None:
            painter.setPen(_pen(_MARK, 3))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(spots[self.current], 10, 10)

    def _paint_on(self, device: Any, scale: float = 1.0) -> bool:
        painter = QPainter()
        if not painter.begin(device):
            return False
        try:
            painter.scale(scale, scale)
            self._draw(painter)
        finally:
            is_done = painter.end()
        return bool(is_done)

    def paintEvent(self, event: Any) -> None:
        self._paint_on(self)

    def save(self, path: Path) -> bool:
        """As PNG, SVG or PDF. False if it could not be written."""
        if path.suffix.lower() == ".png":
            image = QImage(self.size() * _SHARPER, QImage.Format.Format_RGB32)
            return self._paint_on(image, _SHARPER) and image.save(str(path))
        if path.suffix.lower() == ".svg":
            drawing = QSvgGenerator()
            drawing.setFileName(str(path))
            drawing.setSize(self.size())
            drawing.setViewBox(self.rect())
            return self._paint_on(drawing)
        document = QPdfWriter(str(path))
        document.setResolution(72)
        document.setPageSize(QPageSize(QSizeF(self.size()), QPageSize.Unit.Point))
        document.setPageMargins(QMarginsF())
        return self._paint_on(document)

    def mousePressEvent(self, event: Any) -> None:
        if len(self.xy):
            gaps = [
                math.hypot(spot.x() - event.pos().x(), spot.y() - event.pos().y())
                for spot in self.pixels(*self.xy.T)
            ]
            if min(gaps) <= _CLICK_PIXELS:
                self.picked.emit(int(np.argmin(gaps)))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() not in _STEPS or not len(self.xy):
            super().keyPressEvent(event)
        else:
            target = 0 if self.current is None else self.current + _STEPS[event.key()]
            self.picked.emit(min(max(target, 0), len(self.xy) - 1))
