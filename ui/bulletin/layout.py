"""Lays a bulletin out on one page. The map takes the room that the words and the table leave."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLayoutFrame, QgsLayoutItemManualTable, QgsLayoutMultiFrame, QgsTableCell
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...core.messages import say
from ...core.report.canvas import ACCENT
from ...core.sharing.cautions import cautions_of
from ...core.sharing.terms import RISK
from .content import MOST_CLUSTERS, Content
from .map import add_legend, add_map
from .page import GREY, Page, elided, height_of, line_height, text_format, width_of
from .timeline import add_timeline

_MARGIN = 14.0
_GAP = 2.5
_LEGEND = 8.0
_TALLEST_MAP = 150.0
_TIMELINE = 58.0  # wide
_CHART = 70.0  # tall
_MOST_CAUTIONS = 4
_PLACE = 55.0  # wide, which the type shrinks to leave for a long name
_SMALLEST = 6.0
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
        columns = content.table(MOST_CLUSTERS)
        self._are_words = [column.is_words for column in columns]
        count = len(columns[0].cells) if columns else 0
        self._size = 9.0 if count <= 10 else 7.5 if count <= 20 else 6.5
        if content.summary.is_dated or content.summary.terms is not RISK or (content.places and count > 5):
            self._size = min(self._size, 7.5)
        self._padding = 0.9 if count <= 10 else 0.45
        self._columns = [list(map(content.write, [title, *cells])) for title, cells, _ in columns]
        spare = width - 2 * self._padding * len(columns)
        self._measure()
        while (
            columns
            and sum(self._widths) - max(self._widths[1] - _PLACE, 0) > spare
            and self._size > _SMALLEST
        ):
            self._size -= 0.5
            self._measure()
        if columns:
            self._widths[1] += spare - sum(self._widths)
            self._columns[1] = [elided(cell, self._size, self._widths[1] - 1) for cell in self._columns[1]]
        self._row = line_height(self._size)
        self.height = (count + 1) * (self._row + 2 * self._padding) * bool(count)

    def _measure(self) -> None:
        self._widths = [
            max(width_of(cell, self._size, not at) for at, cell in enumerate(cells)) + self._size / 4
            for cells in self._columns
        ]

    def _cell(self, text: str, is_words: bool, row: int) -> QgsTableCell:
        cell = QgsTableCell(text)
        cell.setTextFormat(text_format(self._size, bold=not row))
        cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignLeft if is_words else _RIGHT)
        cell.setBackgroundColor(QColor("#dfe6ed" if not row else "#f4f6f8" if row % 2 == 0 else "white"))
        return cell

    def add_to(self, page: Page, box: QRectF) -> None:
        table = QgsLayoutItemManualTable.create(page.layout)
        page.layout.addMultiFrame(table)
        table.setResizeMode(QgsLayoutMultiFrame.ResizeMode.UseExistingFrames)
        rows = list(zip(*self._columns))
        table.setContentTextFormat(text_format(self._size))
        table.setTableContents(
            [[self._cell(*cell, at) for cell in zip(row, self._are_words)] for at, row in enumerate(rows)]
        )
        table.setShowGrid(False)
        table.setCellMargin(self._padding)
        table.setColumnWidths(self._widths)
        table.setRowHeights([self._row] * len(rows))
        frame = QgsLayoutFrame(page.layout, table)
        frame.attemptSetSceneRect(box.adjusted(0, 0, 0, 1))
        frame.setId("table")
        table.addFrame(frame)


class _Passages:
    """The paragraphs that explain an investigation."""

    def __init__(self, content: Content, width: float) -> None:
        passages = content.places.passages() if content.places else []
        self._texts = [(content.write(title), content.write(text)) for title, text in passages]
        self._width = width
        self._size = 9.0 if content.places and len(content.places.lines(MOST_CLUSTERS)) < 10 else 8.0
        self._heights = [height_of(text, self._size, width) for _, text in self._texts]
        self.height = sum(self._heights) + len(passages) * (line_height(self._size) + _GAP / 2)

    def add_to(self, page: Page, top: float) -> float:
        """Returns where they end."""
        for (title, text), height in zip(self._texts, self._heights):
            page.text(
                title, QRectF(_MARGIN, top, self._width, line_height(self._size)), self._size, bold=True
            )
            top += line_height(self._size)
            page.text(text, QRectF(_MARGIN, top, self._width, height + 1), self._size, name="passage")
            top += height + _GAP / 2
        return top


def _add_heading(page: Page, content: Content, width: float) -> float:
    """Returns where it ends."""
    size, height = _fitted(content.title, (18, 15, 12, 10), width, 2, bold=True)
    page.text(content.title, QRectF(_MARGIN, _MARGIN - 2, width, height + 1), size, True, name="title")
    top = _MARGIN + height
    finding = content.headline
    size, height = _fitted(finding, (11.5, 10.5, 9.5), width - 8, 4)
    page.rectangle(QRectF(_MARGIN, top, width, height + 4), "#f2f5f8")
    page.rectangle(QRectF(_MARGIN, top, 1.3, height + 4), ACCENT)
    page.text(finding, QRectF(_MARGIN + 4.5, top + 2, width - 8, height + 1), size, name="finding")
    return top + height + 4


def build(content: Content, project: Any, paper: str) -> tuple[Any, list[Any]]:
    """The layout, and the layers that it added to the project."""
    page = Page(project, paper)
    write = content.write
    summary = content.summary
    width = page.width - 2 * _MARGIN
    top = _add_heading(page, content, width) + _GAP
    table = _Table(content, width)
    notes = write(content.notes(MOST_CLUSTERS))
    weightiest = list(filter(None, [content.overlaps, *cautions_of(summary)]))[:_MOST_CAUTIONS]
    cautions = "\n".join(f"• {write(text)}" for text in weightiest)
    method = write(content.method)
    notes_height = height_of(notes, _NOTE_SIZE, width)
    cautions_height = (height_of(cautions, 8, width - 4) + line_height(8) + 2.5) * bool(cautions)
    method_height = height_of(method, _NOTE_SIZE, width)
    passages = _Passages(content, width)
    below = (
        _LEGEND + table.height + passages.height + notes_height + cautions_height + method_height + 5 * _GAP
    )
    map_height = min(page.height - _MARGIN + 4 - top - below, _TALLEST_MAP)

    layers = []
    if summary.has_places and content.areas:
        has_timeline = summary.is_dated and bool(summary.findings)
        layers = add_map(
            page, content, QRectF(_MARGIN, top, width - (_TIMELINE + 3) * has_timeline, map_height)
        )
        if has_timeline:
            add_timeline(page, content, QRectF(_MARGIN + width - _TIMELINE, top, _TIMELINE, map_height))
        top += map_height + 1
        add_legend(page, content, QRectF(_MARGIN, top, width, _LEGEND))
        top += _LEGEND + _GAP
    elif summary.findings or content.periods:
        height = min(map_height, 11 + 5.5 * len(summary.findings) + (_CHART if content.periods else 0))
        add_timeline(page, content, QRectF(_MARGIN, top, width, height))
        top += height + _GAP
    if table.height:
        table.add_to(page, QRectF(_MARGIN, top, width, table.height))
        top += table.height + 1.5
    if notes:
        page.text(notes, QRectF(_MARGIN, top, width, notes_height + 1), _NOTE_SIZE, colour=GREY, name="notes")
        top += notes_height + _GAP
    top = passages.add_to(page, top)
    if cautions_height:
        page.rectangle(QRectF(_MARGIN, top, width, cautions_height), "#fff6e0")
        inside = QRectF(_MARGIN + 2, top + 1, width - 4, cautions_height)
        page.text(write(say("Read with care")), inside, 8, bold=True)
        page.text(cautions, inside.adjusted(0, line_height(8) + 0.3, 0, 0), 8, name="cautions")
        top += cautions_height + _GAP
    page.text(method, QRectF(_MARGIN, top, width, method_height + 1), _NOTE_SIZE, colour=GREY, name="method")
    return page.layout, layers
