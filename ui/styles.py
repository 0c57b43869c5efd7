"""How result layers look when they load."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGeometryGeneratorSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSimpleLineCallout,
    QgsSimpleLineSymbolLayer,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..algorithms.reading.attributes import plain
from ..core.report.canvas import (
    CLASSES,
    FAINT,
    HALO,
    HIGH,
    LEVELS,
    LOW,
    PALE_HIGH,
    PALE_LOW,
    class_edges,
    edges_around,
    smoothed_edges,
)
from ..processing_provider.translation import tr

_BORDER = "#b5b5b5"
_LATEST = 'to_date("as_of") = to_date(maximum("as_of"))'
_ONGOING = f"{_LATEST} AND \"status\" = 'ongoing'"
_SCORE_EDGES = (0.05, 0.25, 0.5, 0.9)
_CHANCE_EDGES = (0.2, 0.5, 0.8, 0.95)
_PURPLES = ("#f7f7f7", "#dadaeb", "#9e9ac8", "#6a51a3", "#3f007d")


class Rule(NamedTuple):
    label: str
    filter: str
    outline: str
    width: float
    fill: str = FAINT
    opacity: int = 0
    shown: bool = True
    hatched: bool = False
    dashed: bool = False


def _is_points(layer: Any) -> bool:
    return layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry


def _has(layer: Any, field: str) -> bool:
    return layer.fields().lookupField(field) >= 0


def _symbol(layer: Any, rule: Rule) -> Any:
    fill = QColor(rule.fill)
    properties = {"color": f"{fill.red()},{fill.green()},{fill.blue()},{rule.opacity}", "joinstyle": "round"}
    properties.update(outline_color=rule.outline, outline_width=str(rule.width))
    if _is_points(layer):
        size = "2.6" if rule.opacity == 255 else "3.4"
        return QgsMarkerSymbol.createSimple(
            {**properties, "size": size, "outline_width": str(rule.width * 0.7)}
        )
    symbol = QgsFillSymbol.createSimple({**properties, "style": "b_diagonal" if rule.hatched else "solid"})
    if not rule.opacity:  # a bare line, or selecting the feature would paint over the rates
        line = QgsSimpleLineSymbolLayer(QColor(rule.outline), rule.width)
        line.setPenJoinStyle(Qt.PenJoinStyle.RoundJoin)
        line.setPenStyle(Qt.PenStyle.DashLine if rule.dashed else Qt.PenStyle.SolidLine)
        symbol.changeSymbolLayer(0, line)
    return symbol


def _by_finding(layer: Any, condition: str) -> list[Rule]:
    """In the scan's own words, such as "shorter survival"."""
    kinds = {plain(feature["is_high"]): str(feature["finding"]) for feature in layer.getFeatures()}
    return [
        Rule(text.capitalize(), f'{condition} AND "is_high" = {is_high:d}', HIGH if is_high else LOW, 0.8)
        for is_high, text in sorted(kinds.items(), reverse=True)
    ]


def _by_risk(layer: Any, condition: str) -> list[Rule]:
    if _has(layer, "finding"):
        return _by_finding(layer, condition)
    # The relative risk is NULL when every case is inside.
    adjusted = '"rr_adj", ' if _has(layer, "rr_adj") else ""
    risk = f'coalesce({adjusted}"rel_risk", 1e9)' if _has(layer, "rel_risk") else None
    if risk is None:
        grades = [
            (tr("High risk"), '"observed" > "expected"', HIGH, 0.6),
            (tr("Low risk"), '"observed" < "expected"', "#1565c0", 0.6),
        ]
    else:
        grades = [
            (tr("Relative risk 3 or more"), f"{risk} >= 3", "#5c0011", 1.1),
            (tr("Relative risk 2 to 3"), f"{risk} >= 2 AND {risk} < 3", "#a50f15", 0.9),
            (tr("Relative risk 1.5 to 2"), f"{risk} >= 1.5 AND {risk} < 2", "#d7301f", 0.7),
            (tr("Relative risk 1 to 1.5"), f"{risk} >= 1 AND {risk} < 1.5", "#f0604d", 0.55),
            (tr("Relative risk 0.5 to 1"), f"{risk} >= 0.5 AND {risk} < 1", "#2b7bba", 0.6),
            (tr("Relative risk under 0.5"), f"{risk} < 0.5", "#08306b", 0.9),
        ]
    return [Rule(label, f"{condition} AND {rule}", *look) for label, rule, *look in grades]  # type: ignore[arg-type]


def _by_evidence(layer: Any, condition: str) -> list[Rule]:
    if not _has(layer, "evidence"):
        return _by_risk(layer, condition)
    is_weak = "coalesce(\"evidence\" = 'weak', false)"
    weak = [
        rule._replace(label=tr("{}, weak evidence").format(rule.label), width=0.6 * rule.width, dashed=True)
        for rule in _by_risk(layer, f"{condition} AND {is_weak}")
    ]
    return [*_by_risk(layer, f"{condition} AND NOT {is_weak}"), *weak]


def _findings(layer: Any, style: str, alpha: float) -> tuple[str, list[Rule]]:
    """The filter of the clusters that are findings, and the rules. The others start switched off."""
    kind, _, field = style.partition(":")
    significant = f'"{field or "p_value"}" <= {alpha!r}'
    doubtful = Rule(
        tr("Not shown to be significant"), f"NOT coalesce({significant}, false)", FAINT, 0.3, shown=False
    )
    if kind != "front":
        return significant, [*_by_evidence(layer, significant), doubtful]
    best = next(f'"{field}" = 1' for field in ("chosen", "outline", "cluster") if _has(layer, field))
    others = Rule(
        tr("Other significant outlines"), f"{significant} AND NOT {best}", "#6a51a3", 0.15, shown=False
    )
    return f"{significant} AND {best}", [*_by_evidence(layer, f"{significant} AND {best}"), others, doubtful]


def _classes(title: str, field: str, edges: Sequence[float], colours: Sequence[str]) -> list[Rule]:
    texts = [f"{edge:,.10g}" for edge in edges]
    labels = [
        tr("under {}").format(texts[0]),
        *map(" – ".join, zip(texts, texts[1:])),
        tr("{} or more").format(texts[-1]),
    ]
    filters = [
        f'"{field}" < {edges[0]}',
        *(f'"{field}" >= {a} AND "{field}" < {b}' for a, b in zip(edges, edges[1:])),
    ]
    filters.append(f'"{field}" >= {edges[-1]}')
    rules = [
        Rule(title.format(label), rule, _BORDER, 0.1, colour, 255)
        for label, rule, colour in zip(labels, filters, colours)
    ]
    return [*rules[::-1], Rule(tr("No value"), f'"{field}" IS NULL', _BORDER, 0.1)]


def _map_rate(layer: Any) -> float | None:
    """An area's rate over its ratio, where the expected cases follow the population."""
    request = QgsFeatureRequest().setFilterExpression('"cs_rate" > 0 AND "cs_ratio" > 0').setLimit(1)
    return next((plain(f["cs_rate"]) / plain(f["cs_ratio"]) for f in layer.getFeatures(request)), None)


def _whole_study(layer: Any, per: float) -> list[Rule]:
    """Without a population every area's ratio is 1, so there is nothing to shade."""
    if overall := _map_rate(layer):
        return _classes(tr("{{}} per {:,.10g} a year").format(per), "cs_rate", class_edges(overall), CLASSES)
    return _fixed_rules("plain")


def _by_value(layer: Any, title: str, overall: float, is_reversed: bool) -> list[Rule]:
    figures = [
        figure for feature in layer.getFeatures() if (figure := plain(feature["cs_value"])) is not None
    ]
    label = title.replace("{", "{{").replace("}", "}}") + ": {}"
    return _classes(
        label, "cs_value", edges_around(overall, figures), CLASSES[::-1] if is_reversed else CLASSES
    )


def _by_smoothed_risk(layer: Any) -> list[Rule]:
    risks = [risk for feature in layer.getFeatures() if (risk := plain(feature["cs_smooth"])) is not None]
    return _classes(tr("Smoothed risk {}"), "cs_smooth", smoothed_edges(risks or [1]), CLASSES)


def _area_styles(layer: Any, style: str, values: Mapping[str, Any]) -> dict[str, list[Rule]]:
    """By name; the last is the one shown."""
    if style == "smoothed":
        chances = _classes(tr("Probability of high risk {}"), "cs_exceed", _CHANCE_EDGES, _PURPLES)
        return {tr("Probability of high risk"): chances, tr("Smoothed risk"): _by_smoothed_risk(layer)}
    if style == "agreement":
        count = values["analyses"]
        edges = sorted({1, math.ceil(count / 3), math.ceil(2 * count / 3), count})
        colours = [_PURPLES[0], *_PURPLES[-len(edges) :]]
        return {tr("Agreement"): _classes(tr("Analyses that agree: {}"), "cs_agree", edges, colours)}
    found = {}
    if style != "ratio" and _has(layer, "cs_smooth") and "shading" not in values:
        found[tr("Smoothed risk")] = _by_smoothed_risk(layer)
    if style == "rate" and _has(layer, "cs_share") and "MAX_SITES" in values:
        found[tr("Share of outlines")] = _classes(
            tr("Share {}"), "cs_share", (0.01, 0.25, 0.5, 0.75), _PURPLES
        )
    if "shading" in values:
        found[values["shading"][0]] = _by_value(layer, *values["shading"])
    elif "TIME_UNIT" in values:
        found[tr("Whole study")] = _whole_study(layer, values["PER"])
    elif style != "ratio" and not values.get("EXPECTED") and (overall := _map_rate(layer)):
        title = (
            tr("{{}} per {:,.10g} a year") if values.get("YEARS") else tr("{{}} per {:,.10g} in the period")
        )
        title = title.format(values["PER"])
        found[tr("Rate")] = _classes(title, "cs_rate", class_edges(overall), CLASSES)
    else:
        found[tr("Ratio")] = _classes(tr("Cases / expected {}"), "cs_ratio", class_edges(1), CLASSES)
    if style == "membership" and _has(layer, "cs_prob"):
        found[tr("Membership score")] = _classes(tr("Membership score {}"), "cs_prob", _SCORE_EDGES, _PURPLES)
    if values.get("BORDER_RUNS") and _has(layer, "cs_border"):
        found[tr("Border score")] = _classes(tr("Border score {}"), "cs_border", _SCORE_EDGES, _PURPLES)
    return found


def _core_rules(layer: Any) -> list[Rule]:
    """Drawn over the area's own colour."""
    opacity = 0 if _is_points(layer) else 255
    rule = Rule(
        tr("Core of a cluster"), '"cs_core" IS NOT NULL', "#333333", 0.3, "#333333", opacity, hatched=True
    )
    return [rule] if _has(layer, "cs_core") else []


def _fixed_rules(style: str) -> list[Rule]:
    return {
        "circles": _classes(tr("Circles: {}"), "cs_circles", (1, 3, 10, 30), _PURPLES),
        "plain": [Rule(tr("Area"), "", _BORDER, 0.15, "#f2f2f2", 255)],
        "outlines": [
            Rule(tr("High risk"), '"is_high" = 1', HIGH, 0.7),
            Rule(tr("Low risk"), '"is_high" = 0', LOW, 0.7),
        ],
        "signals": [
            Rule(tr("New"), f"{_LATEST} AND \"status\" = 'new'", HIGH, 1.0, HIGH, 70),
            Rule(tr("Grown"), f'{_ONGOING} AND "grown" = 1', HIGH, 1.0, "#e07b00", 70),
            Rule(tr("Ongoing"), f'{_ONGOING} AND "grown" = 0', "#e07b00", 0.7, "#e07b00", 45),
            Rule(tr("Ended"), f"{_LATEST} AND \"status\" = 'ended'", "#707070", 0.35),
            Rule(tr("New on an earlier day"), f"NOT {_LATEST} AND \"status\" = 'new'", "#6a51a3", 0.45),
        ],
        "places": [Rule(tr("Place or band"), "", HIGH, 0.6)],
        "counted": [
            Rule(tr("Counted in the area"), '"cs_zone" IS NOT NULL', _BORDER, 0.1, PALE_HIGH, 255),
            Rule(tr("Elsewhere"), '"cs_zone" IS NULL', _BORDER, 0.1, "#f2f2f2", 255),
        ],
        "pile": [Rule(tr("Significant circle"), "", "198,40,40,90", 0.1, HIGH, 8)],
        "cut": [
            Rule(tr("Cut area"), '"cs_cut" = 1', HIGH, 0.3, HIGH, 200),
            Rule(tr("In a zone"), '"cs_cut" = 0', _BORDER, 0.1, FAINT, 70),
            Rule(tr("In no zone"), '"cs_cut" IS NULL', _BORDER, 0.1),
        ],
    }[style]


def _filled(label: str, condition: str, colour: str) -> Rule:
    return Rule(label, condition, _BORDER, 0.1, colour, 255)


def _by_side(grades: Sequence[tuple[str, str]], rest: tuple[str, str]) -> list[Rule]:
    """Of a strong and a weak grade, each a label and a filter."""
    sides = ((tr("High: {}"), ">=", (HIGH, PALE_HIGH)), (tr("Low: {}"), "<", (LOW, PALE_LOW)))
    rules = [
        _filled(title.format(label), f'{condition} AND "cs_ratio" {sign} 1', colour)
        for title, sign, colours in sides
        for (label, condition), colour in zip(grades, colours)
    ]
    return [*rules, _filled(*rest, _PURPLES[0])]


def _levels(layer: Any, edges: Sequence[float]) -> list[Rule]:
    level, halo = ('"cs_level"', '"cs_halo"') if _has(layer, "cs_level") else ('"level"', '"halo"')
    title = tr("Level {}: {:.2f} to {:.2f} times expected")
    rules = [
        _filled(title.format(at, low, high), f"{level} = {at} AND {halo} = 0", colour)
        for at, (low, high, colour) in enumerate(zip(edges, edges[1:], LEVELS), 1)
    ]
    halos = _filled(tr("Halo: no shown excess of its own"), f"{halo} = 1", HALO)
    if _has(layer, "cs_level"):
        return [*rules[::-1], halos, _filled(tr("In no circle"), f"{level} IS NULL", _PURPLES[0])]
    lines = [rule._replace(outline=rule.fill, width=0.6, opacity=0) for rule in (*rules[::-1], halos)]
    return [*lines[:-1], lines[-1]._replace(shown=False)]


def _area_test_rules(layer: Any, style: str, alpha: float, values: Mapping[str, Any]) -> list[Rule]:
    if style == "levels":
        return _levels(layer, values["level_edges"])
    if style == "tails":
        grades = [
            (tr("significant over the map"), f'"cs_p" <= {alpha!r}'),
            (tr("only if taken alone"), f'"cs_p" > {alpha!r} AND "cs_tail" <= {alpha!r}'),
        ]
        return _by_side(grades, (tr("As expected"), f'"cs_p" > {alpha!r} AND "cs_tail" > {alpha!r}'))
    even = values["even_share"]
    grades = [
        (tr("3 even shares or more"), f'"cs_tango" >= {3 * even!r}'),
        (tr("1 to 3 even shares"), f'"cs_tango" >= {even!r} AND "cs_tango" < {3 * even!r}'),
    ]
    return _by_side(grades, (tr("Under an even share"), f'"cs_tango" < {even!r}'))


def _occurs(layer: Any, rule: Rule) -> bool:
    request = QgsFeatureRequest(QgsExpression(rule.filter or "true"), layer.createExpressionContext())
    request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
    return any(True for _ in layer.getFeatures(request.setLimit(1)))


def _child(layer: Any, rule: Rule) -> Any:
    child = QgsRuleBasedRenderer.Rule(_symbol(layer, rule), filterExp=rule.filter, label=rule.label)
    child.setActive(rule.shown)
    return child


def _render(layer: Any, rules: Sequence[Rule]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for rule in rules:
        if _occurs(layer, rule):
            root.appendChild(_child(layer, rule))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _mark_cuts(layer: Any, condition: str) -> None:
    """Puts a cross on each disconnection node of the outlines that meet the condition."""
    rule = Rule(tr("Disconnection node"), f'{condition} AND "cuts_at" IS NOT NULL', "", 0)
    if _is_points(layer) or not (_has(layer, "cuts_at") and _occurs(layer, rule)):
        return
    # The nodes' coordinates do not follow a layer that is reprojected, and then lie outside it.
    spots = 'intersection(geom_from_wkt("cuts_at"), $geometry)'
    nodes = QgsGeometryGeneratorSymbolLayer.create({"geometryModifier": spots, "SymbolType": "Marker"})
    look = {"name": "cross2", "size": "2.2", "outline_color": "#111111", "outline_width": "0.5"}
    nodes.setSubSymbol(QgsMarkerSymbol.createSimple(look))
    symbol = QgsFillSymbol()
    symbol.changeSymbolLayer(0, nodes)
    child = QgsRuleBasedRenderer.Rule(symbol, filterExp=rule.filter, label=rule.label)
    layer.renderer().rootRule().appendChild(child)


def _label(layer: Any, condition: str) -> None:
    number = next((f'"{field}"' for field in ("signal", "site", "cluster") if _has(layer, field)), "$id")
    named = f"""if("name" = 'Cluster ' || {number}, "name", {number} || '. ' || "name")"""
    text = named if _has(layer, "name") else number
    if _has(layer, "signal"):
        text = """concat("signal", '. ', coalesce("group" || ': ' || "name", "group", "name"))"""
    if _has(layer, "sir"):
        text = """concat("zone" || ': ', format_number("sir", 2), ' ×')"""
    if _has(layer, "date_from"):
        text += """ || '\\n' || format_date("date_from", 'yyyy-MM-dd') || ' – '"""
        text += """ || format_date("date_to", 'yyyy-MM-dd')"""
    settings = QgsPalLayerSettings()
    look = QgsTextFormat()
    settings.fieldName = f"if({condition}, {text}, NULL)"
    settings.isExpression = True
    # A single label, however many parts the cluster has; and among points, none that singles one out.
    settings.geometryGenerator = "centroid($geometry)" if _is_points(layer) else "point_on_surface($geometry)"
    settings.geometryGeneratorEnabled = True
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    settings.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
    settings.dist = 6.0
    priority = QgsProperty.fromExpression(f"10 / sqrt({number})")
    settings.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Priority, priority)
    leader = QgsSimpleLineCallout()
    leader.setEnabled(True)
    settings.setCallout(leader)
    settings.autoWrapLength = 24
    look.setSize(9)
    look.setNamedStyle("Bold")
    look.buffer().setEnabled(True)
    settings.setFormat(look)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def complete_front(layer: Any, alpha: float) -> None:
    """Adds the class of risk that a newly chosen outline needs. The user's own colours and styles stay."""
    if not isinstance(layer.renderer(), QgsRuleBasedRenderer):
        return
    root = layer.renderer().rootRule()
    condition, rules = _findings(layer, "front", alpha)
    present = [child.filterExpression() for child in root.children()]
    if not any(rule.filter in present for rule in rules):
        return
    for rule in rules:
        if rule.filter not in present and _occurs(layer, rule):
            root.insertChild(0, _child(layer, rule))
    if not any("cuts_at" in text for text in present):
        _mark_cuts(layer, condition)
    layer.emitStyleChanged()
    layer.triggerRepaint()


def apply(layer: Any, style: str, alpha: float, values: Mapping[str, Any]) -> None:
    """`values` are the run's parameters."""
    if not _is_points(layer) and layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return
    if style.startswith(("clusters", "front", "windows")):
        condition, rules = _findings(layer, style, alpha)
        _render(layer, rules)
        _mark_cuts(layer, condition)
        if style != "windows":
            _label(layer, condition)
    elif style in ("rate", "ratio", "membership", "smoothed", "agreement"):
        manager = layer.styleManager()
        for at, (name, rules) in enumerate(_area_styles(layer, style, values).items()):
            if at:
                manager.addStyleFromLayer(name)
                manager.setCurrentStyle(name)
            else:
                manager.renameStyle(manager.currentStyle(), name)
            _render(layer, rules if style == "smoothed" else [*rules, *_core_rules(layer)])
    elif style in ("shares", "tails", "levels"):
        _render(layer, _area_test_rules(layer, style, alpha, values))
    else:
        is_in_words = style == "outlines" and _has(layer, "finding")
        _render(layer, _by_finding(layer, "true") if is_in_words else _fixed_rules(style))
        if style in ("outlines", "places"):
            _label(layer, "true")
        if style == "signals":
            _label(layer, f"{_LATEST} OR \"status\" = 'new'")
    layer.triggerRepaint()
