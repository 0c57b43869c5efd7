"""Goes back to a table's own text, where QGIS cannot read it or may have read it wrongly."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...core.errors import InputError
from ...core.inputs.tables import foreign_formats, text_tables
from ...core.inputs.tables.headers import is_header
from ...core.inputs.tables.text_tables import TextTable
from ...processing_provider.translation import tr
from ..writing.fields import make_field
from . import workbooks
from .attributes import as_written, plain

_SAMPLE = 500  # rows
_GROUPED = re.compile(r"\d{1,3}([.,]\d{3})*")


def file_of(layer: Any, value: Any = None) -> Path | None:
    """The file behind a layer, or the one that a parameter names where QGIS made no layer of it."""
    if layer is not None:
        value = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    try:
        return Path(value) if isinstance(value, str) and Path(value).is_file() else None
    except OSError:  # a layer's definition, too long to be a path
        return None


def is_text(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in text_tables.SUFFIXES


def is_typed_by_people(path: Path | None) -> bool:
    return is_text(path) or workbooks.is_workbook(path)


def _as_layer(table: TextTable, title: str, parameter: str, feedback: Any) -> Any:
    for note in table.notes:
        feedback.pushInfo(f"{title} ({parameter}): {note}")
    layer = QgsVectorLayer("None", title, "memory")
    layer.dataProvider().addAttributes([make_field(name, "text") for name in table.names])
    layer.updateFields()
    features = [QgsFeature(layer.fields()) for _ in table.rows]
    for feature, row in zip(features, table.rows):
        feature.setAttributes([cell or None for cell in row])
    layer.dataProvider().addFeatures(features)
    return layer


def _sheet_cells(layer: Any, path: Path, most: int | None = None) -> list[list[str]]:
    """With its header, if QGIS took one."""
    mended = workbooks.date_mender(path) or plain
    head = ["" if re.fullmatch(r"Field\d+", name) else mended(name) for name in layer.fields().names()]
    features = islice(layer.getFeatures(), most)
    return [head, *([as_written(mended(value)) for value in each.attributes()] for each in features)]


def _read_workbook(path: Path) -> TextTable:
    """The longest sheet's table, together with those of the same fields."""
    tables = {}
    for name, layer in workbooks.sheets(path).items():
        with suppress(InputError):
            tables[name] = text_tables.table_of(_sheet_cells(layer, path))
    if not tables:
        raise InputError(tr("None of its sheets holds a table."))
    longest = max(tables.values(), key=lambda table: len(table.rows))
    alike = {name: table for name, table in tables.items() if table.names == longest.names}
    notes = [note for table in alike.values() for note in table.notes]
    notes.append(tr("Read these sheets: {}.").format(", ".join(map(repr, alike))))
    if others := [name for name in tables if name not in alike]:
        notes.append(
            tr("These have other fields, and were not read: {}.").format(", ".join(map(repr, others)))
        )
    if len(alike) == 1:
        return TextTable(longest.names, longest.rows, notes)
    rows = [[*row, name] for name, table in alike.items() for row in table.rows]
    return TextTable([*longest.names, "cs_sheet"], rows, notes)


def read_file(path: Path, parameter: str, feedback: Any, encoding: str = "") -> Any:
    try:
        if kind := foreign_formats.describe(path):
            raise InputError(kind)
        is_workbook = workbooks.is_workbook(path)
        table = _read_workbook(path) if is_workbook else text_tables.read_table(path.read_bytes(), encoding)
        return _as_layer(table, path.stem, parameter, feedback)
    except (InputError, OSError) as error:
        raise QgsProcessingException(
            tr("{} cannot be read from '{}'. {}").format(parameter, path, error)
        ) from None


def _is_whole_table(layer: Any, value: Any) -> bool:
    """Whether QGIS adds nothing to the file: no geometry, filter, selection, join or edit."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
    ):
        return False
    added = layer.subsetString() or layer.isModified() or layer.fields() != layer.dataProvider().fields()
    return layer.providerType() == "ogr" and not layer.isSpatial() and not added


def stand_in(layer: Any, value: Any, parameter: str, feedback: Any) -> Any:
    """A layer to read in place of QGIS's, or None."""
    path = file_of(layer, value)
    if path is None or not (layer is None or _is_whole_table(layer, value)):
        return None
    if is_text(path):
        if layer is not None and path.with_suffix(".csvt").exists():
            return None  # its types are declared
        chosen = layer.dataProvider().encoding().lower() if layer is not None else ""
        return read_file(path, parameter, feedback, "" if chosen in ("utf-8", "system") else chosen)
    if layer is None or not workbooks.is_workbook(path):
        return None
    head, *rows = _sheet_cells(layer, path, _SAMPLE)
    if all(head) and is_header(head, rows):
        return None
    try:
        table = text_tables.table_of(_sheet_cells(layer, path))
    except InputError:
        return None
    is_whole = table.names[0] == head[0] or (not any(head) and len(table.rows) == layer.featureCount())
    return None if is_whole else _as_layer(table, layer.name(), parameter, feedback)


def _texts_by_id(layer: Any, name: str) -> dict[int, str]:
    path = file_of(layer)
    if layer.providerType() == "delimitedtext":
        url = QUrl.fromEncoded(layer.source().encode())
        query = QUrlQuery(url)
        for key in ("detectTypes", "field", "subset", "watchFile"):
            query.removeAllQueryItems(key)
        query.addQueryItem("detectTypes", "no")
        url.setQuery(query)
        twin = QgsVectorLayer(bytes(url.toEncoded()).decode(), "", "delimitedtext")
        if twin.fields().lookupField(name) >= 0 and not twin.fields().field(name).isNumeric():
            return {feature.id(): as_written(feature[name]).strip() for feature in twin.getFeatures()}
    elif layer.providerType() == "ogr" and path and is_text(path) and not layer.isModified():
        try:
            table = text_tables.read_table(path.read_bytes())
        except InputError:
            return {}
        if name in table.names:
            return {at: row[table.names.index(name)].strip() for at, row in enumerate(table.rows, 1)}
    return {}


def doubtful_texts(layer: Any, name: str) -> dict[int, str]:
    """A numeric field's own text by feature id, if all of it could have thousands separators."""
    index = layer.fields().lookupField(name)
    if index < 0 or not layer.fields().at(index).isNumeric():
        return {}
    join, joined_index = layer.joinBuffer().joinForFieldIndex(index, layer.fields())
    if join is not None and (other := join.joinLayer()) is not None:
        texts = doubtful_texts(other, other.fields().at(joined_index).name())
        by_key = (
            {as_written(f[join.joinFieldName()]): texts.get(f.id(), "") for f in other.getFeatures()}
            if texts
            else {}
        )
        texts = (
            {f.id(): by_key.get(as_written(f[join.targetFieldName()]), "") for f in layer.getFeatures()}
            if texts
            else {}
        )
    else:
        texts = _texts_by_id(layer, layer.fields().at(index).name())
    written = [text for text in texts.values() if text]
    if not all(map(_GROUPED.fullmatch, written)) or all(map(str.isdecimal, written)):
        return {}
    # Unless each text is the one that its number came from, the rows were not paired rightly.
    for feature in layer.getFeatures():
        number = plain(feature.attribute(index))
        text = texts.get(feature.id(), "")
        if number is not None and re.sub(r"\D", "", f"{number:.3f}").strip("0") not in re.sub(
            r"\D", "", text
        ):
            return {}
    return texts
