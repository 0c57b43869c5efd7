"""The columns that the morning's tables of signals share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...surveillance.signals import Signal
from ..details import interval_in_words
from ..document import Unbroken
from .headline import marks_of


def filled(table: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Returns the table without its empty columns."""
    return {title: cells for title, cells in table.items() if any(cell != "" for cell in cells)}


def chance_of(signal: Signal, replicates: int) -> Unbroken:
    """Returns how seldom chance gives so strong a signal."""
    is_least = signal.fields["p_value"] * (replicates + 1) < 1.5
    interval = interval_in_words(signal.fields["recurrence"])
    return Unbroken(f"≥ {interval}" if is_least else interval)


def identity_columns(signals: Sequence[Signal]) -> dict[str, list[Any]]:
    return {
        "Signal": [Unbroken(each.signal) for each in signals],
        "Group": [each.group for each in signals],
        "Place": [each.fields["name"] or "" for each in signals],
    }


def figure_columns(signals: Sequence[Signal], replicates: Mapping[str, int]) -> dict[str, list[Any]]:
    """Blank on the days when a signal was not seen. The `replicates` are by group."""
    cells = {
        "Since": lambda each: Unbroken(each.fields["date_from"]),
        "Areas": lambda each: each.fields["n_areas"],
        "Cases": lambda each: each.fields["observed"],
        "Expected": lambda each: each.fields["expected"],
        "% positive": lambda each: each.fields["rate"] if each.fields.get("tests") else "",
        "New cases": lambda each: each.new_cases,
        "By chance once in": lambda each: chance_of(each, replicates.get(each.group, 0)),
    }

    def has_figures(signal: Signal) -> bool:
        return signal.fields["date_to"] == signal.day

    return {
        "Status": [Unbroken(", ".join([each.status, *marks_of(each)])) for each in signals],
        **{
            title: [cell(each) if has_figures(each) else "" for each in signals]
            for title, cell in cells.items()
        },
    }
