"""Rows of a table of events that are sums of others: over areas, over strata or over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import counted, first_few
from ..study import AreaMap
from .doubts import Doubts
from .ids import as_text
from .totals import area_totals, is_called_total, stratum_totals, total_label

_MOST_LEVELS = 40  # of a field that was not chosen as a stratum
_FEWEST_CASES = 20  # fewer could add up by chance


def _twice(cases: Floats) -> Floats:
    """As the checks of cases and people take them."""
    return np.column_stack([cases, cases])


def _cells(*keys: Any) -> Ints:
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()


def dated_total(dates: Sequence[Any], subject: str, doubts: Doubts) -> Bools:
    """The rows that have a word such as "Total" for their date."""
    texts = list(map(as_text, dates))
    words = {text for text in set(texts) if is_called_total(text)}
    finding = f"{subject} has rows called {first_few(map(repr, sorted(words)))}. They were left out."
    return np.isin(texts, list(words) if words and doubts.mends("totals", finding) else [])


def summed_over_areas(areas: AreaMap, row: Ints, ids: Sequence[str], cases: Floats, doubts: Doubts) -> Bools:
    """The rows of a place that is the sum of others, whether or not it is on the map."""
    known = np.nan_to_num(cases)
    lost = np.zeros(len(row), bool)
    total = total_label(ids, _twice(known))
    if total is not None and (row[is_total := np.array(ids) == total] < 0).all():
        text = f"The counts of '{total}' are the sums of all the other rows. It was left out."
        lost = is_total & doubts.mends("totals", text)
    by_area = np.bincount(row + 1, known, len(areas.row_ids) + 1)[areas.rows + 1]
    if by_area.max() >= _FEWEST_CASES:
        lost |= np.isin(row, areas.rows[~area_totals(areas, _twice(by_area), doubts)])
    return lost


def summed_over_strata(
    row: Ints,
    days: Ints,
    cases: Floats,
    strata: Mapping[str, Sequence[Any]],
    others: Mapping[str, Sequence[Any]],
    doubts: Doubts,
) -> Bools:
    few = {name: values for name, values in others.items() if len(set(values)) <= _MOST_LEVELS}
    texts = {name: list(map(as_text, values)) for name, values in {**few, **strata}.items()}
    return ~stratum_totals(texts, list(strata), _cells(row, days), _twice(cases), doubts)


def check_summed_over_time(
    row: Ints, days: Any, cases: Floats, others: Mapping[str, Sequence[Any]], labels: Any, doubts: Doubts
) -> None:
    """A year's row shares its first day with its first month's, and holds as many cases as all its months."""
    cell = _cells(row, days.astype(np.int64))
    size = np.bincount(cell)[cell]
    usual = np.bincount(np.bincount(cell)).argmax()
    crowded = np.flatnonzero(size > usual)
    crowded = crowded[np.lexsort((-cases[crowded], cell[crowded]))]
    place = np.arange(len(crowded)) - np.searchsorted(cell[crowded], cell[crowded])
    extra = crowded[place < size[crowded] - usual]
    summed = cases[extra].sum()
    is_half = summed >= max(_FEWEST_CASES, 0.3 * cases.sum())
    are_large = is_half and summed / len(extra) > 2 * np.delete(cases, extra).mean()
    if are_large and len(np.unique(days[extra])) <= len(np.unique(days)) / 2:
        telling = [
            f"'{name}'"
            for name, values in others.items()
            if {values[at] for at in extra}.isdisjoint(values[at] for at in np.setdiff1d(crowded, extra))
        ]
        doubts.stop(
            "mixed_spans",
            f"{counted(len(extra), 'row')} of the events repeat an area and a date, and look like the sums "
            f"of whole years or months among shorter spans: {first_few(labels[np.sort(extra)])}.",
            f"Their cases would count twice. Filter them out{f' by {first_few(telling)}' * bool(telling)}.",
        )
