"""Lays a bulletin out on one page. The map takes the room that the words and the table leave."""

from __future__ import annotations

import datetime
from typing import Any

from qgis.core import QgsLayoutFrame, QgsLayoutItemManualTable, QgsLayoutMultiFrame, QgsTableCell
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...core.report.canvas import ACCENT, HIGH, LOW
from .content import Content
from .map import MOST_CLUSTERS, add_legend, add_map
from .page import GREY, Page, elided, height_of, line_height, text_format, width_of

_MARGIN = 14.0
_GAP = 2.5
_LEGEND = 8.0
_TALLEST_MAP = 150.0
_TIMELINE = 58.0  # wide
_MOST_CAUTIONS = 4
_NOTE_SIZE = 7.0
_RIGHT = Qt.AlignmentFlag.AlignRight


def _fitted(
    text: str, sizes: tuple[float, ...], width: float, lines: int, bold: bool = False
) -> tuple[float, float]:
    """The largest of these sizes at which it takes no more lines, and its height then."""
    size = next(
        (size for size in sizes if height_of(text, size, width, bold) <= lines * line_height(size) + 0.01),
        sizes[-1],
    )
    return size, height_of(text, size, width, bold)


class _Table:
    def __init__(self, content: Content, width: float) -> None:
        words = content.words
        columns = words.table(MOST_CLUSTERS)
        self._keys = list(columns)
        count = len(columns.get("number", ()))
        self._size = 9.0 if count <= 10 else 7.5 if count <= 20 else 6.5
        self._size = min(self._size, 7.5) if "dates" in columns else self._size
        self._padding = 0.9 if count <= 10 else 0.45
        self._columns = [[words.say(key), *cells] for key, cells in columns.items()]
        self._widths = [
            max(width_of(cell, self._size, not at) for at, cell in enumerate(cells)) + 2.5
            for cells in self._columns
        ]
        if columns:
            self._widths[1] += width - sum(self._widths) - 2 * self._padding * len(columns)
            self._columns[1] = [elided(cell, self._size, self._widths[1] - 1) for cell in self._columns[1]]
        self._row = line_height(self._size)
        self.height = (count + 1) * (self._row + 2 * self._padding) * bool(count)

    def _cell(self, text: str, key: str, row: int) -> QgsTableCell:
        cell = QgsTableCell(text)
        cell.setTextFormat(text_format(self._size, bold=not row))
        cell.setHorizontalAlignment(
            Qt.AlignmentFlag.AlignLeft if key in ("number", "place", "status", "dates") else _RIGHT
        )
        cell.setBackgroundColor(QColor("#dfe6ed" if not row else "#f4f6f8" if row % 2 == 0 else "white"))
        return cell

    def add_to(self, page: Page, box: QRectF) -> None:
        table = QgsLayoutItemManualTable.create(page.layout)
        page.layout.addMultiFrame(table)
        table.setResizeMode(QgsLayoutMultiFrame.ResizeMode.UseExistingFrames)
        rows = list(zip(*self._columns))
        table.setContentTextFormat(text_format(self._size))
        table.setTableContents(
            [[self._cell(text, key, at) for text, key in zip(row, self._keys)] for at, row in enumerate(rows)]
        )
        table.setShowGrid(False)
        table.setCellMargin(self._padding)
        table.setColumnWidths(self._widths)
        table.setRowHeights([self._row] * len(rows))
        frame = QgsLayoutFrame(page.layout, table)
        frame.attemptSetSceneRect(box.adjusted(0, 0, 0, 1))
        frame.setId("table")
        table.addFrame(frame)


def _add_timeline(page: Page, content: Content, box: QRectF) -> None:
    words = content.words
    findings = content.summary.findings[:MOST_CLUSTERS]
    run = content.summary.run
    start = None if content.summary.of_signals else run.get("map_from")  # a year would dwarf their days
    first = min(filter(None, [start, *(each.first for each in findings)]))
    last = max(filter(None, [run.get("map_to"), *(each.last for each in findings)]))

    def day(text: str | None) -> int:
        return datetime.date.fromisoformat(text or first).toordinal()

    page.text(words.say("when"), QRectF(box.left(), box.top(), box.width(), 5), 8, bold=True)
    step = min((box.height() - 11) / len(findings), 5.5)
    size = min(7.0, 7 * step / line_height(7))
    axis = QRectF(box.left() + 5, box.top() + 5.5, box.width() - 5, step * len(findings))
    page.rectangle(axis, "#f4f6f8")
    scale = axis.width() / (day(last) + 1 - day(first))
    for at, finding in enumerate(findings):
        top = axis.top() + at * step
        page.text(
            str(finding.number),
            QRectF(box.left(), top + (step - line_height(size)) / 2, 4.3, step),
            size,
            align=_RIGHT,
        )
        length = max((day(finding.last) + 1 - day(finding.first)) * scale, 0.5)
        bar = QRectF(
            axis.left() + (day(finding.first) - day(first)) * scale, top + 0.2 * step, length, 0.6 * step
        )
        page.rectangle(bar, HIGH if finding.is_high else LOW)
    below = QRectF(axis.left(), axis.bottom() + 0.5, axis.width(), 4)
    page.text(words.date(first), below, 7, colour=GREY)
    page.text(words.date(last), below, 7, colour=GREY, align=_RIGHT)


def _add_heading(page: Page, content: Content, width: float) -> float:
    """Returns where it ends."""
    size, height = _fitted(content.title, (18, 15, 12, 10), width, 2, bold=True)
    page.text(content.title, QRectF(_MARGIN, _MARGIN - 2, width, height + 1), size, True, name="title")
    top = _MARGIN + height
    finding = content.words.finding()
    size, height = _fitted(finding, (11.5, 10.5, 9.5), width - 8, 3)
    page.rectangle(QRectF(_MARGIN, top, width, height + 4), "#f2f5f8")
    page.rectangle(QRectF(_MARGIN, top, 1.3, height + 4), ACCENT)
    page.text(finding, QRectF(_MARGIN + 4.5, top + 2, width - 8, height + 1), size, name="finding")
    return top + height + 4


def build(content: Content, project: Any, paper: str) -> tuple[Any, list[Any]]:
    """The layout, and the layers that it added to the project."""
    page = Page(project, paper)
    words = content.words
    width = page.width - 2 * _MARGIN
    top = _add_heading(page, content, width) + _GAP
    table = _Table(content, width)
    notes = " ".join(filter(None, [words.notes(MOST_CLUSTERS), words.say("coarse") * content.is_coarse]))
    cautions = "\n".join(f"• {text}" for text in words.cautions()[:_MOST_CAUTIONS])
    notes_height = height_of(notes, _NOTE_SIZE, width)
    cautions_height = (height_of(cautions, 8, width - 4) + line_height(8) + 2.5) * bool(cautions)
    method_height = height_of(words.method(), _NOTE_SIZE, width)
    below = _LEGEND + table.height + notes_height + cautions_height + method_height + 5 * _GAP
    map_height = min(page.height - _MARGIN + 4 - top - below, _TALLEST_MAP)

    has_timeline = content.summary.is_dated and bool(content.summary.findings)
    layers = add_map(page, content, QRectF(_MARGIN, top, width - (_TIMELINE + 3) * has_timeline, map_height))
    if has_timeline:
        _add_timeline(page, content, QRectF(_MARGIN + width - _TIMELINE, top, _TIMELINE, map_height))
    top += map_height + 1
    add_legend(page, content, QRectF(_MARGIN, top, width, _LEGEND))
    top += _LEGEND + _GAP
    if table.height:
        table.add_to(page, QRectF(_MARGIN, top, width, table.height))
        top += table.height + 1.5
    if notes:
        page.text(notes, QRectF(_MARGIN, top, width, notes_height + 1), _NOTE_SIZE, colour=GREY, name="notes")
        top += notes_height + _GAP
    if cautions_height:
        page.rectangle(QRectF(_MARGIN, top, width, cautions_height), "#fff6e0")
        inside = QRectF(_MARGIN + 2, top + 1, width - 4, cautions_height)
        page.text(words.say("cautions"), inside, 8, bold=True)
        page.text(cautions, inside.adjusted(0, line_height(8) + 0.3, 0, 0), 8, name="cautions")
        top += cautions_height + _GAP
    page.text(
        words.method(), QRectF(_MARGIN, top, width, method_height + 1), _NOTE_SIZE, colour=GREY, name="method"
    )
    return page.layout, layers
