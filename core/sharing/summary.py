"""A scan's findings, from the rows of its CLUSTERS, with small counts and what gives them back left out."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .. import defaults
from ..errors import InputError
from .people import HOUSEHOLD

Row = Mapping[str, Any]
NAMES_PEOPLE = 2  # in the field "private", where 1 is people under safe names


@dataclass(frozen=True)
class Finding:
    """One significant place. A figure is None where it is unknown or withheld."""

    row: int  # its position among the rows given
    number: int
    place: str  # empty for a cluster of people that has only its number
    others: int  # areas beside the one that names it
    is_high: bool
    first: str | None
    last: str | None
    cases: float | None
    rate: float | None
    risk: float | None
    low: float | None  # None where the risk does not allow for the search
    high: float | None
    p_value: float | None
    group: str = ""
    status: str = ""  # of a signal


@dataclass(frozen=True)
class Summary:
    findings: list[Finding]
    withheld: int  # significant clusters of too few cases
    unlisted: int
    total: float | None
    suppress: int
    run: Row  # any of its rows, for the fields that they all share
    of_signals: bool = False

    @property
    def count(self) -> int:
        return len(self.findings) + self.withheld + self.unlisted

    @property
    def alpha(self) -> float:
        return float(self.run.get("alpha") or defaults.ALPHA)

    @property
    def is_dated(self) -> bool:
        return "date_from" in self.run

    @property
    def cautions(self) -> list[str]:
        return (self.run.get("cautions") or "").split()


def _figure(row: Row, name: str) -> float | None:
    value = row.get(name)
    return None if value is None or value == "" or math.isnan(float(value)) else float(value)


def is_of_people(row: Row) -> bool:
    """Release 1.1 did not say, but its rows show single people, or a place that is a pair of coordinates."""
    if (private := _figure(row, "private")) is not None:
        return bool(private)
    people = _figure(row, "population")
    if people is not None:
        return people <= HOUSEHOLD * float(row["n_areas"])
    return bool(re.fullmatch(r"-?[\d.e+]+ -?[\d.e+]+", str(row.get("centre_id"))))


def _status(row: Row) -> str:
    if "signal" not in row:
        return ""
    return "unchecked" if _figure(row, "llr") is None else str(row["status"])


def _finding(at: int, row: Row) -> Finding:
    number = int(row.get("signal") or row.get("site") or row["cluster"])
    name = str(row.get("name") or "")
    is_a_person = is_of_people(row) and _figure(row, "private") in (None, NAMES_PEOPLE)
    if is_a_person or name == f"Cluster {number}":
        name = ""
    more = re.fullmatch(r"(.+) and (\d[\d,]*) more", name, re.DOTALL)
    place, others = (more[1], int(more[2].replace(",", ""))) if more else (name, 0)
    size = [_figure(row, field) for field in ("rr_adj", "rr_low", "rr_high")]
    if size[1] is None:
        size = [_figure(row, "rel_risk"), None, None]
    first, last = (
        str(row[field])[:10].replace("/", "-") if row.get(field) else None
        for field in ("date_from", "date_to")
    )
    is_high = float(row["observed"]) > float(row["expected"])
    counts = _figure(row, "observed"), None if is_of_people(row) else _figure(row, "rate")  # of a sample
    risk, low, high = size
    return Finding(
        at,
        number,
        place,
        others,
        is_high,
        first,
        last,
        *counts,
        risk,
        low,
        high,
        _figure(row, "p_value"),
        str(row.get("group") or "") * ("signal" in row),
        _status(row),
    )


def _without_tests(finding: Finding) -> Finding:
    return replace(finding, risk=None, low=None, high=None, p_value=None)


def _blank(finding: Finding) -> Finding:
    return replace(_without_tests(finding), cases=None, rate=None)


def _suppressed(
    findings: list[Finding], rows: Sequence[Row], total: float | None, least: int
) -> list[Finding]:
    """A cluster of few cases goes altogether: its place and its significance would all but give its count."""
    shown = []
    is_bent = False  # a later cluster's test can be against the map less the earlier ones
    for finding in findings:
        row = rows[finding.row]
        if 0 < float(row["observed"]) < least:
            is_bent = True
        elif 0 < (_figure(row, "least_n") or 0) < least:
            is_bent = True
            shown.append(_blank(finding))
        else:
            # Before least_n, nothing says whether a dated risk rests on a small margin.
            is_unsure = "least_n" not in row and "date_from" in row
            shown.append(_without_tests(finding) if is_bent or is_unsure else finding)
    # The total less the rows shown is a count too. A rest of none is treated alike, so that it stays unknown.
    for at in reversed(range(len(shown))):
        if total is not None and total - sum(each.cases or 0 for each in shown) >= least - 1e-6:
            break
        shown[at] = _blank(shown[at])
    return shown


def summarise(rows: Sequence[Row], suppress: int = 0, total: float | None = None) -> Summary:
    """`total` is the study's cases, for rows that do not say. The scan's own SUPPRESS holds too."""
    if len({row.get("run") for row in rows}) > 1:
        raise InputError(
            "CLUSTERS holds the clusters of several runs. Filter it to one value of the field 'run'."
        )
    run = rows[0] if rows else {}
    total = _figure(run, "map_cases") or total
    suppress = max(suppress, int(_figure(run, "suppress") or 0))
    alpha = _figure(run, "alpha") or defaults.ALPHA

    def is_finding(row: Row) -> bool:
        is_best = "objective1" not in row or int(row.get("outline") or row["cluster"]) == 1
        return is_best and (_figure(row, "p_value") or 1) <= alpha

    findings = sorted(
        (_finding(at, row) for at, row in enumerate(rows) if is_finding(row)), key=lambda each: each.number
    )
    shown = _suppressed(findings, rows, total, suppress) if suppress > 1 else findings
    unlisted = max(int(_figure(run, "n_found") or 0) - len(findings), 0)
    total = None if total is not None and 0 < total < suppress else total
    return Summary(shown, len(findings) - len(shown), unlisted, total, suppress * (suppress > 1), run)


def _day(row: Row) -> str:
    return str(row["day"])[:10].replace("/", "-")


def summarise_signals(rows: Sequence[Row], suppress: int = 0) -> Summary:
    """Of the rows of SIGNALS: the last day's that have not ended, in their order."""
    day = max(map(_day, rows), default="")
    current = [at for at, row in enumerate(rows) if _day(row) == day and row["status"] != "ended"]
    findings = [_finding(at, rows[at]) for at in current]
    suppress *= suppress > 1
    if suppress:
        # Each group is a study of its own.
        groups = {finding.group: _figure(rows[finding.row], "map_cases") for finding in reversed(findings)}
        shown = [
            finding
            for group, total in groups.items()
            for finding in _suppressed(
                [each for each in findings if each.group == group], rows, total, suppress
            )
        ]
        findings = sorted(shown, key=lambda finding: finding.row)
    run = next(({**row, "day": day} for row in rows if _day(row) == day), {})
    return Summary(findings, len(current) - len(findings), 0, None, suppress, run, of_signals=True)
