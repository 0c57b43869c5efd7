"""Keeps small counts out of a table of places, and out of a run's own sentences."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .findings import Row, figure_in

_OF_COUNTS = re.compile(r"\b(cases?|rows?|events?|controls?|individuals?|counts?|people|persons?)\b", re.I)
_NUMBER = re.compile(
    r"((?:[Cc]lusters?|[Ss]ites?|cap of) [\d, ]+|\b(?:19|20)\d\d\)|[A-Za-z_]\w*)|\d(?:[\d.,:/-]*\d)?"
)
_COUNTED = re.compile(r"… (row|case|event|area|control|individual|period|date|point)s?\b")
_LIST = re.compile(r": [^:]*?….*?(?=\. [A-Z]|\.$)")


def withheld_among(rows: Sequence[Row], least: int, outside: float = 0) -> list[bool]:
    """Returns which of these rows to leave blank. With `outside` further cases, they add up to a known total.

    Where few cases or none are outside, all go. To hide only some would tell by their choice what they hold.
    """
    is_small = [0 < (figure_in(row, "least_n") or 0) < least for row in rows]
    if 0 < outside < least or (any(is_small) and outside < least):
        return [True] * len(rows)
    # Zeros go too, or the blanks would show just which rows have someone in them.
    return [is_own or (any(is_small) and not row["observed"]) for row, is_own in zip(rows, is_small)]


def without_counts(text: str) -> str:
    """Returns a warning with no number that could be a count of people, nor a list that could be counted."""
    if not _OF_COUNTS.search(text):
        return text
    masked = _NUMBER.sub(lambda match: match[1] or "…", text)
    return _LIST.sub(": …", _COUNTED.sub(r"… \1s", masked))
