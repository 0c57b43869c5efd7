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

    Beside the small counts, enough others go that the total does not give those back.
    """
    counts = [figure_in(row, "observed") or 0 for row in rows]
    is_withheld = [0 < (figure_in(row, "least_n") or 0) < least for row in rows]
    is_small = 0 < outside < least
    if not (is_small or any(is_withheld)):
        return is_withheld
    for at in sorted(range(len(rows)), key=counts.__getitem__):
        hidden = [count for count, is_hidden in zip(counts, is_withheld) if is_hidden] + [outside]
        hidden = [count for count in hidden if count > 0]
        # Counts that are all 1, or all the largest small one, would follow from their sum.
        if len(hidden) > 1 and sum(hidden) >= least and set(hidden) not in ({1}, {least - 1}):
            break
        is_withheld[at] = is_withheld[at] or counts[at] > 0
    return is_withheld


def without_counts(text: str) -> str:
    """Returns a warning with no number that could be a count of people, nor a list that could be counted."""
    if not _OF_COUNTS.search(text):
        return text
    masked = _NUMBER.sub(lambda match: match[1] or "…", text)
    return _LIST.sub(": …", _COUNTED.sub(r"… \1s", masked))
