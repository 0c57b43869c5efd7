"""Dates as people type them. A field is read as a whole, and nothing in doubt is guessed."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, first_few, refuse, require_choice
from ..monitor import Monitor
from .ids import as_text
from .numbers import is_null
from .roles import words

ORDERS = ("auto", "day", "month")
_YEARS = range(1700, 2200)
_SERIALS = range(3000, 80_000)
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_TIME = re.compile(
    r"[T ,:]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? *([ap]\.?m\.?)? *(Z|UTC|[+-]\d\d(:?\d\d)?)?$", re.IGNORECASE
)
_WEEK = re.compile(r"(\d{4})[-_/ ]?[Ww][-_ ]?(\d\d?)(?:-?([1-7]))?")
# In English, Portuguese, Spanish, French, German and Italian.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz", "apr|abr|avr", "may|mai|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|ago|aou", "sep|set", "oct|out|okt|ott", "nov", "dec|dez|dic",
)  # fmt: skip
_Reading = tuple[datetime.date, str]


class Dates(NamedTuple):
    """Each one's first day, NaT for none. `unit` is how precise they are."""

    days: Any
    unit: str


def _year(text: str) -> int:
    if len(text) == 2:  # within the last hundred years
        return int(text) + (2000 if int(text) <= datetime.date.today().year % 100 else 1900)
    if int(text) not in _YEARS:
        raise ValueError(text)
    return int(text)


def _of_digits(text: str) -> list[str]:
    """Splits 20070315, 15032007 and 200703."""
    if len(text) == 6:
        return [text[:4], text[4:]]
    return [text[:4], text[4:6], text[6:]] if int(text[4:6]) <= 12 else [text[:2], text[2:4], text[4:]]


def _read(text: str, day_first: bool) -> _Reading:
    """Raises ValueError for what is no date."""
    text = _TIME.sub("", text)
    if week := _WEEK.fullmatch(text):
        return datetime.date.fromisocalendar(_year(week[1]), int(week[2]), int(week[3] or 1)), "day" if week[
            3
        ] else "week"
    if (serial := re.fullmatch(r"(\d{5})([.,]\d+)?", text)) and int(serial[1]) in _SERIALS:
        return _SERIAL_ZERO + datetime.timedelta(int(serial[1])), "day"
    parts = _of_digits(text) if re.fullmatch(r"\d{6}|\d{8}", text) else re.findall(r"\d+|[^\W\d_]+", text)
    parts = [part for part in parts if part.lower() not in ("de", "of", "st", "nd", "rd", "th")]
    for name in [part for part in parts if not part.isdigit()][:1]:
        (month,) = (str(at) for at, starts in enumerate(_MONTHS, 1) if re.match(starts, words(name)))
        *day, year = sorted((part for part in parts if part != name), key=len)
        if not day and len(year) < 4:
            raise ValueError(text)  # Jan-07 may be a day or a year
        parts = [str(_year(year)), month, *day]
    if len(parts) == 1 and len(parts[0]) == 4:
        return datetime.date(_year(parts[0]), 1, 1), "year"
    if len(parts) == 2 and 4 in map(len, parts):
        month, year = sorted(parts, key=len)
        return datetime.date(_year(year), int(month), 1), "month"
    if len(parts) == 3 and len(parts[0]) != 4:
        parts = [parts[2], parts[int(day_first)], parts[not day_first]]
    year, month, day_of_month = parts
    return datetime.date(_year(year), int(month), int(day_of_month)), "day"


def _readings(texts: Sequence[str], day_first: bool) -> dict[str, _Reading]:
    found = {}
    for text in texts:
        try:
            found[text] = _read(text, day_first)
        except (ValueError, OverflowError):
            continue
    return found


def _in_one_order(texts: Sequence[str], subject: str, order: str, monitor: Monitor) -> dict[str, _Reading]:
    by_day = _readings(texts, True)
    by_month = _readings(texts, False)
    differing = [text for text in texts if by_day.get(text) != by_month.get(text)]
    if order == "auto" and differing and len(by_day) == len(by_month) == len(texts):
        raise InputError(
            f"{subject} has dates such as {differing[0]}, and none shows whether the day or the month comes "
            "first. Set DATE_ORDER to 'day' or 'month'."
        )
    day_first = order == "day" or (order == "auto" and len(by_day) >= len(by_month))
    chosen, other = (by_day, by_month) if day_first else (by_month, by_day)
    deciding = [text for text in chosen if text not in other]
    if order == "auto" and len(chosen) == len(texts) and 0 < 5 * len(deciding) < len(differing):
        monitor.warn(
            f"In {subject[0].lower() + subject[1:]}, only {first_few(deciding)} showed that the "
            f"{'day' if day_first else 'month'} comes first. If that is a slip, correct it and set "
            "DATE_ORDER."
        )
    for text in [text for text in differing if text in chosen][:1]:
        monitor.info(
            f"{subject} has the {'day' if day_first else 'month'} first: {text} is {chosen[text][0]}."
        )
    return chosen


def _implied_unit(days: Any) -> str:
    """Weekly, monthly and yearly counts are often dated by their first day."""
    distinct = np.unique(days)
    for unit, code in (("year", "Y"), ("month", "M")):
        if len(distinct) > 2 and (distinct.astype(f"M8[{code}]") == distinct).all():
            return unit
    return "week" if len(distinct) > 4 and not (np.diff(distinct).astype(int) % 7).any() else "day"


def read_dates(
    values: Sequence[Any],
    subject: str,
    rows: Sequence[str],
    order: str = "auto",
    monitor: Monitor | None = None,
) -> Dates:
    require_choice("DATE_ORDER", order, ORDERS)
    texts = [as_text(value).strip() for value in values]
    distinct = [text for text in dict.fromkeys(texts) if text not in ("nan", "NaT") and not is_null(text)]
    read = _in_one_order(distinct, subject, order, monitor or Monitor())
    present = set(distinct)
    refuse(
        subject,
        "is not a date",
        (f"{row} ('{text}')" for row, text in zip(rows, texts) if text in present and text not in read),
        "Write all dates alike, as in 2007-03-15, 15/03/2007, 2007-03, 2007-W11 or 2007, or make them NULL.",
    )
    units = Counter(read[text][1] for text in texts if text in read)
    unit = max(units, key=units.__getitem__, default="day")
    if len(units) > 1:
        odd = (
            f"{row} ('{text}')" for row, text in zip(rows, texts) if text in read and read[text][1] != unit
        )
        raise InputError(
            f"{subject} mostly gives the {unit}, but not in {first_few(odd)}. Write all dates alike, or "
            "make those NULL."
        )
    day_of = {text: np.datetime64(day, "D") for text, (day, _) in read.items()}
    days = np.array([day_of.get(text, "NaT") for text in texts], "M8[D]")
    return Dates(days, _implied_unit(days[~np.isnat(days)]) if unit == "day" else unit)


def read_date(value: Any, name: str) -> Dates | None:
    """A setting, which must not depend on the order of day and month."""
    text = as_text(value).strip()
    if not text:
        return None
    if not re.match(r"\d{4}(\D|$)", text) or text not in (read := _readings([text], True)):
        raise InputError(f"{name} is '{text}'. Give a date as in 2007-03-15, or leave it empty.")
    return Dates(np.datetime64(read[text][0], "D"), read[text][1])


def dates_in_names(names: Sequence[str]) -> Dates | None:
    """Of fields such as cases_2007, y2007_03 or 2007-W11; None unless each has a date of its own."""
    texts = [re.sub(r"^.*?(?=(1[7-9]|2[01])\d\d)", "", name, count=1) for name in names]
    read = _readings([re.sub(r"\D+$", "", text) for text in texts], True)
    if len({*read.values()}) < len(names) or len(units := {unit for _, unit in read.values()}) > 1:
        return None
    days = np.array([day for day, _ in read.values()], "M8[D]")
    (unit,) = units
    return Dates(days, _implied_unit(days) if unit == "day" else unit)
