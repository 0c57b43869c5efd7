"""How result layers look when they load."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsRuleBasedRenderer,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ..core.report.canvas import FAINT, HIGH, LOW
from ..processing_provider.translation import tr

# A label, a filter ("ELSE" for the rest), and the symbol's colour, opacity, outline and line width.
Rule = tuple[str, str, str, int, str, float]
_BORDER = "#b5b5b5"


def _symbol(layer: Any, colour: str, opacity: int, outline: str, width: float) -> Any:
    fill = QColor(colour)
    properties = {"color": f"{fill.red()},{fill.green()},{fill.blue()},{opacity}", "outline_color": outline}
    properties["outline_width"] = str(width)
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        return QgsMarkerSymbol.createSimple(
            {**properties, "size": "2.6", "outline_width": str(min(width, 0.4))}
        )
    return QgsFillSymbol.createSimple(properties)


def _clusters(alpha: float, field: str, opacity: int) -> list[Rule]:
    significant = f'"{field}" <= {alpha!r}'
    return [
        (
            tr("High risk, significant"),
            f'{significant} AND "observed" > "expected"',
            HIGH,
            opacity,
            HIGH,
            0.8,
        ),
        (tr("Low risk, significant"), f'{significant} AND "observed" < "expected"', LOW, opacity, LOW, 0.8),
        (tr("Not shown to be significant"), "ELSE", FAINT, opacity // 6, FAINT, 0.2),
    ]


def _front(alpha: float) -> list[Rule]:
    """Only the best is filled solidly; the faint others add up to a share map."""
    best = [
        (tr("Best cluster: {}").format(label.lower()), f'"cluster" = 1 AND {rule}', *look)
        for label, rule, *look in _clusters(alpha, "p_value", 190)[:2]
    ]
    return [
        *best,  # type: ignore[list-item]
        (
            tr("Best cluster: not significant"),
            f'"cluster" = 1 AND "p_value" > {alpha!r}',
            FAINT,
            60,
            FAINT,
            0.8,
        ),
        (
            tr("Other outlines, significant"),
            f'"cluster" > 1 AND "p_value" <= {alpha!r}',
            "#6a51a3",
            3,
            "#6a51a3",
            0.15,
        ),
        (tr("Other outlines, not significant"), "ELSE", FAINT, 0, _BORDER, 0.1),
    ]


def _classes(field: str, edges: Sequence[float], colours: Sequence[str]) -> list[Rule]:
    rules = [(tr("under {:g}").format(edges[0]), f'"{field}" < {edges[0]}')]
    rules += [(f"{a:g} – {b:g}", f'"{field}" >= {a} AND "{field}" < {b}') for a, b in zip(edges, edges[1:])]
    rules += [(tr("{:g} or more").format(edges[-1]), f'"{field}" >= {edges[-1]}')]
    classes = [(label, rule, colour, 255, _BORDER, 0.1) for (label, rule), colour in zip(rules, colours)]
    return [*classes, (tr("No value"), "ELSE", FAINT, 0, _BORDER, 0.1)]


def _rules(style: str, alpha: float) -> list[Rule]:
    kind, _, field = style.partition(":")
    purples = ("#f7f7f7", "#dadaeb", "#9e9ac8", "#6a51a3", "#3f007d")
    return {
        "clusters": _clusters(alpha, field or "p_value", 130),
        "windows": _clusters(alpha, "p_value", 0),
        "front": _front(alpha),
        "ratio": _classes(
            "cs_ratio", (0.5, 0.8, 1.25, 2), ("#67a9cf", "#d1e5f0", "#f7f7f7", "#fddbc7", "#ef8a62")
        ),
        "share": _classes("cs_share", (0.01, 0.25, 0.5, 0.75), purples),
        "circles": _classes("cs_circles", (1, 3, 10, 30), purples),
        "plain": [(tr("Area"), "", "#f2f2f2", 255, _BORDER, 0.15)],
        "pile": [(tr("Significant circle"), "", HIGH, 8, "198,40,40,90", 0.1)],
        "cut": [
            (tr("Cut area"), '"cs_cut" = 1', HIGH, 200, HIGH, 0.3),
            (tr("In a zone"), '"cs_cut" = 0', FAINT, 70, _BORDER, 0.1),
            (tr("In no zone"), "ELSE", FAINT, 0, _BORDER, 0.1),
        ],
    }[kind]


def _number_clusters(layer: Any, alpha: float) -> None:
    settings, look = QgsPalLayerSettings(), QgsTextFormat()
    settings.fieldName, settings.isExpression = f'if("p_value" <= {alpha!r}, "cluster", NULL)', True
    look.setSize(12)
    look.buffer().setEnabled(True)
    settings.setFormat(look)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def apply(layer: Any, style: str, alpha: float) -> None:
    if layer.geometryType() not in (
        QgsWkbTypes.GeometryType.PointGeometry,
        QgsWkbTypes.GeometryType.PolygonGeometry,
    ):
        return
    root = QgsRuleBasedRenderer.Rule(None)
    for label, rule, *look in _rules(style, alpha):
        root.appendChild(QgsRuleBasedRenderer.Rule(_symbol(layer, *look), filterExp=rule, label=label))  # type: ignore[arg-type]
    renderer = QgsRuleBasedRenderer(root)
    if style == "front":
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("cluster", False)]))
        renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)
    if style.startswith("clusters"):
        _number_clusters(layer, alpha)
    layer.triggerRepaint()


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str, alpha: float) -> None:
        super().__init__()
        self._style, self._alpha = style, alpha

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        apply(layer, self._style, self._alpha)


# QGIS owns a post-processor but does not keep its Python half alive.
_stylers: list[_Styler] = []


def apply_on_load(context: Any, identifier: str, definition: Any, method: str, alpha: float) -> None:
    if not context.willLoadLayerOnCompletion(identifier):
        return
    details = context.layerToLoadOnCompletionDetails(identifier)
    if details.name == definition.description():
        details.name = f"{details.name} – {method}"
    if style := definition.metadata().get("style"):
        _stylers[:] = [*(styler for styler in _stylers if not sip.isdeleted(styler)), _Styler(style, alpha)]
        details.setPostProcessor(_stylers[-1])
