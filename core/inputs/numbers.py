"""Numbers as layers and spreadsheets hold them."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, flagged, refuse, require_choice

DECIMAL_MARKS = ("auto", "point", "comma")
_NULL_TEXTS = {"", "null", "na", "n/a", "#n/a", "none"}
_SUPPRESSED = re.compile(r"[<>≤≥]=?\s*[\d.,]+|\*+|\d+\s*[-–]\s*\d+")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def _read(text: str, mark: str) -> float | None:
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return float(re.sub(r"[ '’,]" if mark == "point" else r"[ '’.]", "", text).replace(",", "."))


def is_null(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in _NULL_TEXTS)


def _read_texts(texts: dict[int, str], subject: str, ids: Sequence[str], decimal: str) -> dict[int, float]:
    """One decimal mark serves the whole field; any value that shows which it is settles the others."""

    def quoted(rows: Any) -> list[str]:
        return [f"{ids[row]} ('{texts[row]}')" for row in rows]

    refuse(
        subject,
        "holds a suppressed count",
        quoted(row for row, text in texts.items() if _SUPPRESSED.fullmatch(text)),
        "The true count is unknown, and a guess would shift the p-values. Obtain the counts, merge "
        "those areas into larger ones, or make them NULL and set 'Missing values' (MISSING).",
    )
    marks = ("point", "comma") if decimal == "auto" else (decimal,)
    readings = {mark: {row: _read(text, mark) for row, text in texts.items()} for mark in marks}
    refuse(
        subject,
        "is not a number" + ("" if decimal == "auto" else f" with a decimal {decimal}"),
        quoted(row for row in texts if all(reading[row] is None for reading in readings.values())),
        "Correct those values, or choose another field.",
    )
    whole = [reading for reading in readings.values() if None not in reading.values()]
    if not whole:
        refuse(
            subject,
            "mixes decimal points with decimal commas, the latter",
            quoted(row for row in texts if readings["point"][row] is None),
            "Write every value in the same way.",
        )
    refuse(
        subject,
        "could have a decimal mark or a thousands separator",
        quoted(row for row in texts if whole[0][row] != whole[-1][row]),
        "Set 'Decimal mark' (DECIMAL) to point or comma, or store the field as numbers.",
    )
    return {row: value for row, value in whole[0].items() if value is not None}


def read_numbers(values: Sequence[Any], subject: str, ids: Sequence[str], decimal: str = "auto") -> Floats:
    """Finite numbers, with NaN for NULL."""
    require_choice("DECIMAL", decimal, DECIMAL_MARKS)
    if len(values) != len(ids):
        raise InputError(f"{subject} has {len(values):,} values for {len(ids):,} areas. Give one for each.")
    result, texts, present = np.full(len(values), np.nan), {}, np.ones(len(values), bool)
    for row, value in enumerate(values):
        if isinstance(value, (float, int, numbers.Real, Decimal, np.bool_)):
            result[row] = value
        elif is_null(value):
            present[row] = False
        elif not _NOT_FINITE.fullmatch(text := " ".join(str(value).replace("−", "-").split())):
            texts[row] = text
    if texts:
        for row, number in _read_texts(texts, subject, ids, decimal).items():
            result[row] = number
    refuse(
        subject,
        "is not a finite number",
        flagged(ids, present & ~np.isfinite(result)),
        "Correct those values.",
    )
    return result


def read_counts(values: Sequence[Any], subject: str, ids: Sequence[str], decimal: str = "auto") -> Floats:
    """As `read_numbers`, and not negative."""
    counts = read_numbers(values, subject, ids, decimal)
    refuse(
        subject,
        "is negative",
        (f"{id_} ({count:g})" for id_, count in zip(ids, counts) if count < 0),
        "Correct those values; if they are a code for 'unknown', make them NULL.",
    )
    return counts


def require_present(
    values: Floats, subject: str, ids: Sequence[str], remedy: str = "Fill them in."
) -> Floats:
    refuse(subject, "is NULL", flagged(ids, np.isnan(values)), remedy)
    return values


def split_list(text: str) -> list[str]:
    """Items between commas; between semicolons where there are any."""
    return [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]


def read_list(text: str, name: str, whole: bool = False) -> list[Any]:
    """A setting such as "6,8,10". Whole numbers may also be a range such as "2-30"."""
    found: list[Any] = []
    for item in split_list(text):
        span = re.fullmatch(r"(\d{1,9})\s*[-–]\s*(\d{1,9})", item) if whole else None
        number = _read(item, "point")
        if span and 0 <= int(span[2]) - int(span[1]) < 1000:
            found += range(int(span[1]), int(span[2]) + 1)
        elif (
            number is not None
            and math.isfinite(number)
            and "," not in item
            and (not whole or number % 1 == 0)
        ):
            found.append(int(number) if whole else number)
        else:
            kind = "whole numbers, as in 6,8,10" if whole else "numbers with decimal points, as in 1.5,2"
            raise InputError(f"{name} holds '{item}'. Give {kind}.")
    return found
