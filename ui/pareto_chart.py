"""The panel's chart: a front whose points answer to the mouse and the arrow keys."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QPalette

# isort: split
# After QGIS's Qt, which matplotlib then adopts.
try:
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
except ImportError:  # before matplotlib 3.5, as in older QGIS for macOS
    from matplotlib.backends.backend_qt5agg import FigureCanvasQTAgg
from matplotlib.figure import Figure

from ..core.report.fronts import NullCloud, label_axes
from ..processing_provider.translation import tr

_CLICK_PIXELS = 14
_POINT, _MARK = "#e5484d", "#00a8c6"  # both read on white and on black
_STEPS = {Qt.Key.Key_Left: 1, Qt.Key.Key_Up: 1, Qt.Key.Key_Right: -1, Qt.Key.Key_Down: -1}


class ParetoChart(FigureCanvasQTAgg):
    picked = pyqtSignal(int)

    def __init__(self, theme: Any) -> None:
        """`theme` is the widget to take colours from, since matplotlib makes its own palette white."""
        super().__init__(Figure(figsize=(4, 4), constrained_layout=True))
        self._theme = theme
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 220)
        self.mpl_connect("button_press_event", self._clicked)
        self.current: int | None = None
        self.plot([], None)

    def plot(self, points: list[dict[str, Any]], cloud: NullCloud | None) -> None:
        self.cloud = cloud
        paper, ink = (
            self._theme.palette().color(role).name()
            for role in (QPalette.ColorRole.Base, QPalette.ColorRole.Text)
        )
        self.figure.clear()
        self.figure.set_facecolor(paper)
        self.axes = axes = self.figure.add_subplot(facecolor=paper, visible=bool(points))
        (self._mark,) = axes.plot([], [], "o", mfc="none", mec=_MARK, mew=2.5, ms=15, zorder=5)
        objectives = (points[0]["objective1"], points[0]["objective2"]) if points else ()
        self.xy = np.array([[point[name] for name in objectives] for point in points]).reshape(-1, 2)
        if points:
            if cloud:
                cloud.draw(axes, self.xy[:, 0], self.xy[:, 1], ink)
            best = np.array([point["outline"] == 1 for point in points])
            axes.plot(*self.xy.T, "o-", color=_POINT, ms=5, lw=0.6, label=tr("Observed front"))
            axes.plot(*self.xy[best].T, "*", color=_POINT, mec=ink, ms=15, label=tr("Best outline"))
            label_axes(axes, objectives, self.xy[:, 0])
            axes.legend(
                loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, fontsize=7, frameon=False, labelcolor=ink
            )
        axes.tick_params(which="both", colors=ink, labelsize=8)
        for spine in axes.spines.values():
            spine.set_color(ink)
        for label in (axes.xaxis.label, axes.yaxis.label):
            label.set(color=ink, fontsize=9)
        self.mark(self.current if self.current is not None and self.current < len(points) else None)

    def mark(self, index: int | None) -> None:
        self.current = index
        self._mark.set_data(*self.xy[[] if index is None else [index]].T)
        self.draw_idle()

    def _clicked(self, event: Any) -> None:
        if len(self.xy):
            gaps = np.hypot(*(self.axes.transData.transform(self.xy) - (event.x, event.y)).T)
            if gaps.min() <= _CLICK_PIXELS * self.devicePixelRatioF():
                self.picked.emit(int(gaps.argmin()))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() not in _STEPS or not len(self.xy):
            super().keyPressEvent(event)
        else:
            target = 0 if self.current is None else self.current + _STEPS[event.key()]
            self.picked.emit(min(max(target, 0), len(self.xy) - 1))
