"""Numbers such as 999 or -9, which other programs write for a value that is unknown."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats
from ..errors import first_few, flagged
from .doubts import Doubts

_OF_COUNTS = (99, 999, 9999, 99999, 999999, 888, 8888)
_OF_VALUES = (
    *_OF_COUNTS,
    *(9, 88, 97, 98, 777, 997, 998, 7777, 9997, 9998, 88888, 99998, 9999999, 99999999),
    *(99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99),
)
_FAR_ABOVE = 5  # times every other count
_REPEATED = 3  # rows
_FEWEST_OTHERS = 8


def _stop(
    is_code: Bools, values: Floats, subject: str, rows: Sequence[str], doubts: Doubts, sign: str
) -> None:
    codes = " or ".join(f"{code:.10g}" for code in np.unique(values[is_code]))
    doubts.stop(
        "missing_codes",
        f"{subject} is {codes}, {sign}, in {first_few(flagged(rows, is_code))}.",
        "If that is a code for 'unknown', make those NULL and set MISSING.",
    )


def check_counts(
    counts: Floats, subject: str, rows: Sequence[str], doubts: Doubts, people: Floats | None = None
) -> None:
    """Stops at a code among counts. Where there are `people`, a large place may rightly have that many."""
    is_code = np.isin(counts, _OF_COUNTS)
    if not is_code.any() or counts[is_code].min() <= _FAR_ABOVE * np.nanmax(counts[~is_code], initial=1):
        return
    if people is not None:
        usual_rate = counts[~is_code].sum() / max(people[~is_code].sum(), 1e-300)
        is_code &= counts > _FAR_ABOVE * usual_rate * people
    if is_code.any():
        _stop(is_code, counts, subject, rows, doubts, "far above every other count")


def _is_apart(code: float, times: int, others: Floats) -> bool:
    """Returns whether a value lies too far beyond the different, sorted `others` to be one of their kind."""
    gap = max(code - others[-1], others[0] - code)
    if gap < 3 * np.diff(others).min():
        return False
    if code < 0 <= others[0] and (code <= -9 or times >= _REPEATED):
        return True
    spread = others[-1] - others[0]
    return bool(gap > spread / 4 if times >= _REPEATED else gap > 2 * spread)


def check_values(values: Floats, subject: str, rows: Sequence[str], doubts: Doubts) -> None:
    """Stops at codes among measurements, times or ordered categories."""
    may_be_code = np.isin(np.abs(values), _OF_VALUES) | (values == -1)
    others = np.unique(values[~may_be_code])
    if len(others) < 2 or np.count_nonzero(~may_be_code) < _FEWEST_OTHERS:
        return
    counted = zip(*np.unique(values[may_be_code], return_counts=True))
    codes = [code for code, times in counted if _is_apart(code, times, others)]
    if codes:
        _stop(np.isin(values, codes), values, subject, rows, doubts, "far from every other value")
