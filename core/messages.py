"""Whole sentences with named values, put into a language when they are shown. Plain Python."""

from __future__ import annotations

import datetime
import gettext
import numbers
import string
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from .figures import number

LANGUAGES = {"english": "en", "portuguese": "pt", "spanish": "es"}
CATALOGUES = Path(__file__).resolve().parents[1] / "resources" / "translations"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Message(str):
    """Reads as English text, and keeps the template and the values that it was made from."""

    template: str
    template_of_many = ""  # where the words depend on the value "count"
    values: Mapping[str, Any]
    kind = ""  # of a warning, by which a bulletin can give it in its own words


class Language(string.Formatter):
    """Writes messages, numbers and dates. With no name it writes English with dates as 2020-12-31.

    A date with the format "day" is written without its year.
    """

    def __init__(self, name: str = "") -> None:
        self._code = LANGUAGES[name] if name else ""
        self._is_english = self._code in ("", "en")

    def __call__(self, value: Any) -> str:
        """Returns a message, a text, a number or a date as this language writes it."""
        if not isinstance(value, Message):
            return self.format_field(value, "")
        catalogue = _catalogue(self._code)
        if value.template_of_many:
            template = catalogue.ngettext(
                value.template, value.template_of_many, _form(value.values["count"])
            )
        else:
            template = catalogue.gettext(value.template) if value.template else ""
        return self.vformat(template, (), value.values)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return self(value) if self._code else value
        if isinstance(value, datetime.date):
            return self._date(value, has_year=format_spec != "day")
        if value is not None and not isinstance(value, numbers.Real):
            return format(value, format_spec)
        text = format(value, format_spec) if format_spec else number(value)
        return text if self._is_english else text.translate(str.maketrans(".,", ",."))

    def _date(self, day: datetime.date, has_year: bool) -> str:
        if not self._is_english:
            return f"{day:%d/%m/%Y}" if has_year else f"{day:%d/%m}"
        short = f"{day.day} {_MONTHS[day.month - 1]}"
        if not has_year:
            return short
        return f"{short} {day.year}" if self._code else day.isoformat()


_PLAIN = Language()


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    return gettext.translation("clusterscan", CATALOGUES, [code or "en"], fallback=True)


def _form(count: float) -> int:
    """Returns a whole number that takes the same form, since gettext knows no fractions."""
    return int(count) if count % 1 == 0 else 2


def say(template: str, /, **values: Any) -> Message:
    """Returns a sentence or a label. A number with no format of its own is rounded for reading."""
    message = Message(_PLAIN.vformat(template, (), values))
    message.template = template
    message.values = values
    return message


def plural(of_one: str, of_many: str, /, count: float, **values: Any) -> Message:
    """Returns a sentence whose words depend on its `count`."""
    message = say(of_one if count == 1 else of_many, count=count, **values)
    message.template = of_one
    message.template_of_many = of_many
    return message


def joined(parts: Iterable[Any], separator: str = " ") -> Message:
    """Returns sentences as a paragraph, or the items of a list. Empty ones are left out."""
    values = {f"part{at}": part for at, part in enumerate(parts) if part != ""}
    return say(separator.join(f"{{{name}}}" for name in values), **values)


def caution(kind: str, *sentences: str) -> Message:
    """Returns a warning of this kind."""
    message = joined(sentences)
    message.kind = kind
    return message


def kind_of(warning: str) -> str:
    """Returns a warning's kind; empty where it has none."""
    return warning.kind if isinstance(warning, Message) else ""
