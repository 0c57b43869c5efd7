"""Tables in the two forms that SaTScan writes: aligned text, and dBase.

The engine has no GDAL, and the GDAL of older QGIS cannot write dBase's logical fields.
"""

from __future__ import annotations

import datetime
import math
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

_NUMBER_WIDTH = 19
_LONGEST_TEXT = 254  # bytes


class Column(NamedTuple):
    """`kind` is dBase's: C for text, N for a number, L for true or false. NaN stands for no value."""

    name: str
    values: Sequence[Any]
    kind: str = "N"
    decimals: int = 2  # in text
    stored_decimals: int = 10  # in dBase
    least_width: int = 0


def _is_absent(value: Any) -> bool:
    return not math.isfinite(value)


def _in_text(column: Column, value: Any) -> str:
    if column.kind == "C":
        return f'"{value}"' if len(value.split()) > 1 else str(value)
    if column.kind == "L":
        return "T" if value else "F"
    if _is_absent(value):
        return "n/a"
    if not value:
        return "0"
    # A small number keeps as many digits as a large one has decimals.
    zeros = max(math.ceil(-math.log10(abs(value))) - 1, 0)
    text = f"{value:.{column.decimals + zeros}f}"
    return text if len(text) <= _NUMBER_WIDTH else f"{value:g}"


def as_text(columns: Sequence[Column], has_header: bool) -> bytes:
    """Returns the table with spaces between its columns, in UTF-8."""
    padded = []
    for column in columns:
        cells = [_in_text(column, value) for value in column.values]
        if has_header:
            cells.insert(0, column.name)
        width = max([_NUMBER_WIDTH, column.least_width, *map(len, cells)])
        padded.append([cell.ljust(width) for cell in cells])
    return "".join(" ".join(row).rstrip() + "\n" for row in zip(*padded)).encode()


def _in_dbase(column: Column, value: Any) -> bytes:
    if column.kind == "C":
        return str(value).encode()[:_LONGEST_TEXT]
    if column.kind == "L":
        return b"T" if value else b"F"
    if _is_absent(value):
        return b" " * _NUMBER_WIDTH
    for decimals in range(column.stored_decimals, -1, -1):
        text = f"{value:{_NUMBER_WIDTH}.{decimals}f}"
        if len(text) == _NUMBER_WIDTH:
            return text.encode()
    return f"{value:{_NUMBER_WIDTH}.10e}".encode()


def as_dbase(columns: Sequence[Column]) -> bytes:
    """Returns the table as a dBase III file, with its text in UTF-8."""
    fields = []
    padded = []
    for column in columns:
        cells = [_in_dbase(column, value) for value in column.values]
        width = {"N": _NUMBER_WIDTH, "L": 1}.get(column.kind) or max(
            [1, column.least_width, *map(len, cells)]
        )
        decimals = column.stored_decimals if column.kind == "N" else 0
        fields.append(
            struct.pack("<11sc4xBB14x", column.name.encode(), column.kind.encode(), width, decimals)
        )
        padded.append((width, [cell.ljust(width) for cell in cells]))
    records = [b" " + b"".join(row) for row in zip(*(cells for _, cells in padded))]
    today = datetime.date.today()
    sizes = len(records), 32 * len(fields) + 33, 1 + sum(width for width, _ in padded)
    header = struct.pack("<4BIHH20x", 3, today.year - 1900, today.month, today.day, *sizes)
    return b"".join([header, *fields, b"\r", *records, b"\x1a"])
