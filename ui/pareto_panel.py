"""The dock that ties a Pareto front's chart to its layer on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsDockWidget, QgsHighlight
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ..core import defaults
from ..core.figures import number
from ..core.inference.fronts import OBJECTIVE_LABELS
from ..processing_provider.translation import tr
from . import front_layers
from .null_loader import NullLoader
from .pareto_chart import ParetoChart

_FORMATS = {"PNG (*.png)": ".png", "SVG (*.svg)": ".svg", "PDF (*.pdf)": ".pdf"}


def _describe(point: dict[str, Any]) -> str:
    shown = {
        name: number(point.get(name))
        for name in ("cluster", "n_areas", "observed", "expected", "rel_risk", "llr", "p_value")
    }
    if point.get("rr_adj") is not None:
        size = (number(point.get(name)) for name in ("rr_adj", "rr_low", "rr_high"))
        shown["rel_risk"] = tr("{} ({} to {}) allowing for the search").format(*size)
    elif point.get("rr_low") is not None:
        shown["rel_risk"] = tr("at least {} allowing for the search").format(number(point["rr_low"]))
    text = tr(
        "Cluster {cluster}: {n_areas} areas, {observed} cases where {expected} were expected. "
        "Relative risk {rel_risk}, adjusted p = {p_value}."
    )
    lines = [text.format(**shown), *filter(None, [point.get("name")])]
    if point.get("rate") is not None:
        rates = (number(point.get(name)) for name in ("rate", "per", "rate_low", "rate_high"))
        lines[-1] += tr(": {} per {} ({} to {}).").format(*rates)
    second = point["objective2"]
    return "\n".join(
        [*lines, f"LLR {shown['llr']}, {OBJECTIVE_LABELS.get(second, second)} {number(point[second])}."]
    )


class ParetoPanel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Pareto front"), iface.mainWindow())
        self.setObjectName("ClusterScanParetoPanel")
        self._iface = iface
        self.layer: Any = None
        self.highlight: Any = None
        self._all_points: list[dict[str, Any]] = []
        self.points: list[dict[str, Any]] = []  # of the site on show
        self._loader: NullLoader | None = None
        self._is_seen = False
        self._build()
        project = QgsProject.instance()
        self._connections = [
            (project.layersAdded, self._layers_added),
            (project.layersWillBeRemoved, self._layers_leaving),
            (project.layersRemoved, self._list_layers),
            (iface.currentLayerChanged, self._follow),
            (project.layerTreeRoot().visibilityChanged, self._show_highlight),
            (self.visibilityChanged, self._panel_seen),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._list_layers()

    def _build(self) -> None:
        self.layers = QComboBox()
        self.chart = ParetoChart()
        self.export_button = QPushButton(tr("Export…"))
        self.figures = QLabel()
        self.hint = QLabel()
        self.sites = QComboBox()
        for box in (self.layers, self.sites):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.sites.activated.connect(self._site_chosen)
        self.layers.activated.connect(
            lambda: self._follow(QgsProject.instance().mapLayer(self.layers.currentData()))
        )
        self.chart.picked.connect(lambda index: self.layer.selectByIds([self.points[index]["feature"]]))
        self.export_button.clicked.connect(self._export)
        body = QWidget()
        top = QHBoxLayout()
        top.addWidget(self.layers, 1)
        top.addWidget(self.export_button)
        column = QVBoxLayout(body)
        column.addLayout(top)
        column.addWidget(self.sites)
        column.addWidget(self.chart, 1)
        for label in (self.figures, self.hint):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
            column.addWidget(label)
        # Room for the figures, so that the chart does not jump under the pointer when they appear.
        self.figures.setMinimumHeight(5 * self.figures.fontMetrics().lineSpacing())
        # The contents scroll when room is short, so the panel never makes the window grow.
        scroll = QScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setWidget(body)
        self.setWidget(scroll)

    def _list_layers(self) -> None:
        layers = front_layers.front_layers()
        self.layers.clear()
        for layer in layers:
            self.layers.addItem(layer.name(), layer.id())
        self.choose(self.layer or front_layers.remembered_layer() or next(iter(layers), None))

    def _layers_added(self, layers: list[Any]) -> None:
        self._list_layers()
        for layer in filter(front_layers.is_front, layers):
            self.choose(layer)

    def _layers_leaving(self, ids: list[Any]) -> None:
        if self.layer is not None and (self.layer in ids or self.layer.id() in ids):
            self.choose(None)

    def _follow(self, layer: Any) -> None:
        if front_layers.is_front(layer):
            self.choose(layer)
            front_layers.remember(layer)

    def choose(self, layer: Any) -> None:
        self.layers.setCurrentIndex(self.layers.findData(layer.id()) if layer else -1)
        if layer is not self.layer:
            for old_or_new, action in ((self.layer, "disconnect"), (layer, "connect")):
                if old_or_new is not None:
                    getattr(old_or_new.selectionChanged, action)(self._show_selection)
                    getattr(old_or_new.subsetStringChanged, action)(self._reload)
                    getattr(old_or_new.afterCommitChanges, action)(self._reload)
            self.layer = layer
            self._reload()
        elif self.chart.cloud is None and self._loader is None:
            self._load_nulls()

    def _reload(self) -> None:
        self._stop_loading()
        self._all_points = front_layers.read_front(self.layer) if self.layer else []
        self.sites.clear()
        for site in dict.fromkeys(point["site"] for point in self._all_points):
            name = self._best_of(site).get("name")
            self.sites.addItem(tr("Site {}").format(site) + (f": {name}" if name else ""), site)
        self._show_site(self.sites.itemData(0), None)
        self.export_button.setEnabled(bool(self.points))
        self._show_selection()
        self._load_nulls()

    def _best_of(self, site: int) -> dict[str, Any]:
        return min(
            (point for point in self._all_points if point["site"] == site), key=lambda point: point["cluster"]
        )

    def _show_site(self, site: int | None, cloud: Any) -> None:
        self.sites.setCurrentIndex(self.sites.findData(site))
        self.points = [point for point in self._all_points if point["site"] == site]
        self.chart.plot(self.points, cloud)

    def _site_chosen(self) -> None:
        self.layer.selectByIds([self._best_of(self.sites.currentData())["feature"]])

    def _load_nulls(self) -> None:
        if not self.points:
            self.hint.setText(
                tr(
                    "Run a multi-objective scan, or load its clusters. Temporary layers are empty when a "
                    "project reopens."
                )
            )
            return
        point = self.points[0]
        table = front_layers.nulls_layer(point["run"])
        if table is None:
            self.hint.setText(tr("Load this run's null replicates to see what chance produces."))
            return
        self.hint.setText(tr("Reading null fronts…"))
        objectives = point["objective1"], point["objective2"]
        self._loader = NullLoader(table, objectives, point.get("alpha") or defaults.ALPHA)
        self._loader.taskCompleted.connect(self._loaded)
        QgsApplication.taskManager().addTask(self._loader)

    def _loaded(self) -> None:
        cloud = self._loader.cloud if self._loader else None
        self._loader = None
        self.chart.plot(self.points, cloud)
        incomplete = tr("The null replicates are incomplete, so they are not drawn. Clear their filter.")
        self.hint.setText(tr("Click a point, or step with the arrow keys.") if cloud else incomplete)

    def _stop_loading(self) -> None:
        if self._loader is not None and not sip.isdeleted(self._loader):
            self._loader.taskCompleted.disconnect(self._loaded)
            self._loader.cancel()
        self._loader = None

    def _show_selection(self) -> None:
        selected = self.layer.selectedFeatureIds() if self.layer else []
        # A click on the map selects every overlapping cluster; the best of them is shown.
        chosen = (point for point in self._all_points if point["feature"] in selected)
        point = min(chosen, key=lambda point: (point["outline"], point["cluster"]), default=None)
        if point and point not in self.points:
            self._show_site(point["site"], self.chart.cloud)
        self.chart.mark(self.points.index(point) if point else None)
        self.figures.setText(_describe(point) if point else "")
        self._show_highlight()

    def _panel_seen(self, seen: bool) -> None:
        """Also false while another tab covers it."""
        self._is_seen = seen
        self._show_highlight()

    def _show_highlight(self) -> None:
        canvas = self._iface.mapCanvas()
        index = self.chart.current
        if self.highlight is not None:
            canvas.scene().removeItem(self.highlight)
            self.highlight = None
        node = QgsProject.instance().layerTreeRoot().findLayer(self.layer.id()) if self.layer else None
        if index is not None and self._is_seen and node is not None and node.isVisible():
            outline = self.layer.getFeature(self.points[index]["feature"]).geometry()
            self.highlight = QgsHighlight(canvas, outline, self.layer)
            self.highlight.setColor(QColor("#00a8c6"))
            self.highlight.setFillColor(QColor(0, 168, 198, 50))
            self.highlight.setWidth(3)
            self.highlight.show()

    def _export(self) -> None:
        name, kind = QFileDialog.getSaveFileName(self, tr("Export the chart"), "", ";;".join(_FORMATS))
        if name:
            suffix = "" if Path(name).suffix.lower() in _FORMATS.values() else _FORMATS.get(kind, ".png")
            if not self.chart.save(Path(name + suffix)):
                self.hint.setText(tr("The chart could not be saved as {}.").format(name + suffix))

    def release(self) -> None:
        """Lets go of the project and the map, before the plugin unloads."""
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self.choose(None)
