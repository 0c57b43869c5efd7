"""Whether a table's first row names its fields. Plain Python, since QGIS's side reads the files."""

from __future__ import annotations

import re
from collections.abc import Sequence

_SAMPLE = 500  # rows
_WORDS = "a"
_YEAR = "year"


def _shape(cell: str) -> str:
    """What is left when each run of letters, and each number, is one mark."""
    cell = cell.strip()
    if re.fullmatch(r"(19|20)\d\d", cell):
        return _YEAR
    if re.fullmatch(r"[+-]?[\d.,]+", cell) and cell.count(".") != 2:
        return "9"
    return (
        re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", cell))
        if re.search(r"\d", cell)
        else _WORDS * bool(cell)
    )


def _counts_up(cells: Sequence[str]) -> bool:
    """As the years, weeks or ages over a wide table do."""
    numbers = [int(cell) for cell in cells if cell.strip().isdecimal()]
    steps = {after - before for before, after in zip(numbers, numbers[1:])}
    are_years = len(numbers) > 1 and all(_shape(str(number)) == _YEAR for number in numbers)
    return len(steps) == 1 and 0 not in steps and (len(numbers) > 3 or are_years)


def is_header(first: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """False only where each of its cells looks like some below it, and they are not all words."""
    shapes = list(map(_shape, first))
    if not rows or not set(shapes) - {_WORDS, ""} or _counts_up(first):
        return True
    for at, shape in enumerate(shapes):
        below = [_shape(row[at]) if at < len(row) else "" for row in rows[:_SAMPLE]]
        if below.count(shape) < (len(below) / 2 if shape == _YEAR else 1):
            return True
    return False
