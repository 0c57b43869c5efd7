"""Turns an algorithm's parameters and layers into a request for the engine."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterNumber,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ..core import defaults
from ..core.inputs import roles
from ..processing_provider.translation import tr
from .definitions import TABLE
from .engine.client import Cancelled

# The layers whose features an output may copy.
_EXTENDED = ("INPUT", "CLUSTERS")


def plain(value: Any) -> Any:
    """An attribute as JSON holds it."""
    if value is None or isinstance(value, (int, float, str)):
        return value
    if isinstance(value, QVariant):
        return None if value.isNull() else plain(value.value())
    if isinstance(value, (QDate, QDateTime, QTime)):
        return None if value.isNull() else value.toString(Qt.DateFormat.ISODate)
    return str(value)


def _is_blank(value: Any) -> bool:
    return plain(value) is None or not str(value).strip()


def _wkb(feature: Any, transform: Any) -> str | None:
    geometry = feature.geometry()
    if geometry.isNull():
        return None
    if QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry = QgsGeometry(geometry.constGet().segmentize())
    geometry.get().dropZValue()
    geometry.get().dropMValue()
    if transform is not None:
        try:
            # Long straight lines bend in another CRS.
            geometry = geometry.densifyByDistance(geometry.length() / 200) if geometry.length() else geometry
            geometry.transform(transform)
        except QgsCsException:
            text = tr(
                "Feature {} of the sources cannot be brought into the areas' CRS. Check the CRS of both "
                "layers."
            )
            raise QgsProcessingException(text.format(feature.id())) from None
    return bytes(geometry.asWkb()).hex()


class Reader:
    """`features` keeps what was read of the layers that outputs extend."""

    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], sources: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self._algorithm, self._parameters, self._context, self._feedback = (
            algorithm,
            parameters,
            context,
            feedback,
        )
        self.sources, self.features = sources, dict[str, list[Any]]()
        self.values, self.settings, self.subject = dict[str, Any](), list[tuple[str, str]](), ""

    def _as(self, kind: str, name: str) -> Any:
        return getattr(self._algorithm, f"parameterAs{kind}")(self._parameters, name, self._context)

    def _number(self, definition: Any) -> float | None:
        name = definition.name()
        if definition.defaultValue() is None and not self._as("String", name).strip():
            return None
        value = self._as("Double", name)
        if definition.dataType() != QgsProcessingParameterNumber.Type.Integer:
            return value
        if not value.is_integer():
            raise QgsProcessingException(tr("{} is {}. Give a whole number.").format(name, value))
        return int(value)

    def value(self, definition: Any) -> Any:
        kind, name = definition.type(), definition.name()
        if kind == "number":
            return self._number(definition)
        if kind == "enum" and not self._parameters.get(name):
            return definition.defaultValue() or []
        if kind == "enum":
            return self._as("EnumStrings" if definition.allowMultiple() else "EnumString", name)
        if kind == "field" and definition.allowMultiple():
            return self._as("Fields", name)
        return self._as(
            {"boolean": "Boolean", "file": "File", "expression": "Expression"}.get(kind, "String"), name
        ) or (False if kind == "boolean" else None)

    def _field_names(self, layer: str, values: dict[str, Any]) -> list[str]:
        fields, names = self.sources[layer].fields(), []
        for definition in self._algorithm.parameterDefinitions():
            chosen = values.get(definition.name())
            if definition.type() == "field" and definition.parentLayerParameterName() == layer and chosen:
                for name in chosen if isinstance(chosen, list) else [chosen]:
                    if fields.lookupField(name) < 0:
                        text = tr("{} names the field '{}', which the layer lacks. Its fields are: {}.")
                        raise QgsProcessingException(
                            text.format(definition.name(), name, ", ".join(fields.names()))
                        )
                    names.append(name)
        if layer == "INPUT" and values.get("NAME_FIELD", "") is None:
            texts = [field.name() for field in fields if not field.isNumeric()]
            names += [name for tier in roles.likely("name", texts) for name in tier]
        return names

    def _layer(self, name: str, field_names: Collection[str], with_geometry: bool) -> dict[str, Any]:
        source, request = self.sources[name], QgsFeatureRequest()
        if with_geometry and source.featureCount() > defaults.LIMIT_AREAS:
            text = tr("{} has {:,} features; the limit is {:,}. Aggregate them into larger areas.")
            raise QgsProcessingException(text.format(name, source.featureCount(), defaults.LIMIT_AREAS))
        crs, transform = source.sourceCrs(), None
        target = self.sources["INPUT"].sourceCrs() if with_geometry else crs
        if crs.isValid() and target.isValid() and crs != target:
            transform = QgsCoordinateTransform(crs, target, self._context.transformContext())
        indices = {field: source.fields().lookupField(field) for field in field_names}
        layer: dict[str, Any] = {"features": [], "fields": {field: [] for field in indices}}
        if with_geometry:
            layer.update(wkb=[], crs=crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) or None)
        kept = self.features[name] = []
        # The engine repairs invalid polygons, so QGIS must neither skip them nor stop at them.
        for feature in source.getFeatures(
            request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        ):
            if self._feedback.isCanceled():
                raise Cancelled
            attributes = feature.attributes()
            if not with_geometry and name not in _EXTENDED and all(map(_is_blank, attributes)):
                continue  # a spreadsheet's empty row
            layer["features"].append(str(feature.id()))
            for field, index in indices.items():
                layer["fields"][field].append(plain(attributes[index]))
            if with_geometry:
                layer["wkb"].append(_wkb(feature, transform))
            if name in _EXTENDED:
                kept.append(feature)
        return layer

    def _selected(self, name: str, text: str) -> list[bool]:
        source, expression = self.sources["INPUT"], QgsExpression(text)
        scope = self._algorithm.createExpressionContext(self._parameters, self._context, source)
        scope.setFields(source.fields())
        if not expression.prepare(scope):
            problem = expression.parserErrorString() or expression.evalErrorString()
            raise QgsProcessingException(tr("Correct the expression in {}: {}").format(name, problem))
        selected = []
        for feature in self.features["INPUT"]:
            scope.setFeature(feature)
            value = plain(expression.evaluate(scope))
            problem = expression.evalErrorString()
            if problem or isinstance(value, str):
                problem = problem or tr("it gives the text '{}', not true or false").format(value)
                raise QgsProcessingException(tr("Correct the expression in {}: {}").format(name, problem))
            selected.append(bool(value))
        return selected

    def request(self) -> dict[str, Any]:
        definitions = [d for d in self._algorithm.parameterDefinitions() if not d.isDestination()]
        values = {d.name(): self.value(d) for d in definitions if d.type() != "source"}
        layers, settings, labels = {}, [], self._algorithm.labels()
        for definition in definitions:
            name, shown = definition.name(), values.get(definition.name())
            if name in self.sources:
                is_table, chosen = list(definition.dataTypes()) == [TABLE], self._field_names(name, values)
                # A table is sent whole, since the engine knows some of its fields by name.
                names = dict.fromkeys([*self.sources[name].fields().names(), *chosen] if is_table else chosen)
                layers[name] = self._layer(name, names, with_geometry=not is_table)
                shown = tr("{} ({:,} features)").format(
                    self.sources[name].sourceName(), len(layers[name]["features"])
                )
            elif definition.type() == "expression" and shown:
                values[name] = self._selected(name, shown)
            shown = ", ".join(shown) or None if isinstance(shown, list) else shown
            shown = "–" if shown is None else f"{shown:.15g}" if isinstance(shown, float) else str(shown)
            settings.append((f"{labels[name]} ({name})", shown))
        self.values, self.settings, self.subject = values, settings, self._subject(values)
        described = {"settings": settings, "subject": self.subject, "labels": labels}
        return {"task": self._algorithm.name(), "values": values, "layers": layers, **described}

    def _subject(self, values: dict[str, Any]) -> str:
        """What was analysed, for titles and layer names."""
        name = self.sources["INPUT"].sourceName() if "INPUT" in self.sources else ""
        return ", ".join(filter(None, [name, values.get("CASES")]))
