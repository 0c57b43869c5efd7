"""The table of strata that 'Expected counts' reads: matched with the areas, and without its totals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError, counted, first_few
from ...inputs.tables.ids import as_text, locate, read_labels
from ...inputs.tables.numbers import DASHES, read_counts, shared_mark
from ...inputs.tables.suspect_counts import check_lost_thousands
from ...inputs.tables.totals import is_grand_total, stratum_totals, total_label
from .job import Job, Layer

BETWEEN_FIELDS = " | "


class Rows(NamedTuple):
    table: Layer
    area: Ints  # each row's position among the ids, or -1
    columns: dict[str, Floats]  # "cases" and "population", with NaN for NULL
    names: list[str]  # for messages


def _report_unmatched(job: Job, ids: list[str], labels: list[str], area: Ints) -> None:
    sides = {
        f"in field '{job['TABLE_ID']}' of the table but not in the layer": dict.fromkeys(
            labels[row] for row in np.flatnonzero(area < 0)
        ),
        f"in field '{job['ID_FIELD']}' of the layer but not in the table": dict.fromkeys(
            ids[row] for row in np.setdiff1d(np.arange(len(ids)), area)
        ),
    }
    problems = " ".join(
        f"{counted(len(odd), 'id')} {where}: {first_few(odd)}." for where, odd in sides.items() if odd
    )
    if problems and (job["UNMATCHED"] == "stop" or not (area >= 0).any()):
        raise InputError(
            f"{problems} Correct the ids, or set 'Unmatched ids' (UNMATCHED) to 'warn' to go on without them."
        )
    if problems:
        job.monitor.warn(f"{problems} Those rows were left out, and those areas get NULL.")


def _without_grand_total(job: Job, labels: list[str], amounts: Floats, dashes: Bools) -> Bools:
    """Also sets the dashes among the cases to zero, where the total proves that they are."""
    found = total_label(labels, amounts)
    if found is None or not is_grand_total(*found, job.doubts):
        return np.ones(len(labels), bool)
    if dashes.any() and np.array_equal(dashes, np.isnan(amounts[:, 0])):
        amounts[dashes, 0] = 0
        job.monitor.info(
            f"A dash in {counted(int(dashes.sum()), 'row')} was read as no cases, as the table's total "
            "confirms."
        )
    return np.array(labels) != found[0]


def _without_unpeopled_strata(job: Job, strata: list[str], amounts: Floats) -> Bools:
    """A stratum such as "not stated" has no population anywhere; omitting its areas would omit them all."""
    peopled = {label for label, people in zip(strata, amounts[:, 1]) if not np.isnan(people)}
    keep = np.array([label in peopled or not peopled or not label.strip("| ") for label in strata], bool)
    if keep.all():
        return keep
    finding = (
        f"Field '{job['POPULATION']}' is NULL (a missing value) in every row of these strata, which hold "
        f"{np.nansum(amounts[~keep, 0]):,.10g} cases: {first_few(sorted(set(strata) - peopled))}."
    )
    if job["MISSING"] != "omit":
        raise InputError(f"{finding} Set MISSING to 'omit' to leave those rows out, or fill them in.")
    job.monitor.warn(f"{finding} Those rows were left out.")
    return keep


def read_rows(job: Job, ids: list[str]) -> Rows:
    table = job.layers["TABLE"]
    subject = f"Field '{job['TABLE_ID']}' of the table"
    if not table.features:
        raise InputError("TABLE has no rows. Check its filter and selection.")
    labels = list(map(as_text, table.field(job["TABLE_ID"])))
    names = [f"row {feature} ({label})" for feature, label in zip(table.features, labels)]
    given = {
        f"Field '{job[role]}'": job.counts(role, "TABLE", "TABLE_ID") or []
        for role in ("CASES", "POPULATION")
    }
    if len(given) < 2:
        raise InputError("CASES and POPULATION are the same field. Choose the two fields of counts.")
    decimal = shared_mark(job["DECIMAL"], *given.values())
    amounts = np.column_stack(
        [read_counts(values, field, names, decimal, job.monitor) for field, values in given.items()]
    )
    for field, column in zip(given, amounts.T):
        check_lost_thousands(column, field, names, job.doubts)

    dashes = np.array([as_text(value).strip() in DASHES for value in table.field(job["CASES"])])
    kept = np.flatnonzero(_without_grand_total(job, labels, amounts, dashes))
    counts = {job[name].lower() for name in ("TABLE_ID", "CASES", "POPULATION")}
    texts = {
        name: [as_text(values[row]) for row in kept]
        for name, values in table.fields.items()
        if name.lower() not in counts or name in job["STRATA"]
    }
    owner = np.unique([labels[row] for row in kept], return_inverse=True)[1]
    strata = [" | ".join(texts[name][at] for name in job["STRATA"]) for at in range(len(kept))]
    kept = kept[
        stratum_totals(texts, job["STRATA"], owner, amounts[kept], job.doubts)
        & _without_unpeopled_strata(job, strata, amounts[kept])
    ]

    table = table.take(kept)
    labels = read_labels(table.field(job["TABLE_ID"]), subject, table.features)
    area = locate(labels, ids, subject, job.monitor)
    _report_unmatched(job, ids, labels, area)
    return Rows(
        table, area, dict(zip(("cases", "population"), amounts[kept].T)), [names[row] for row in kept]
    )


def strata_of(layer: Layer, fields: Sequence[str]) -> list[str]:
    """Returns each row's stratum, as one label."""
    remedy = "The table and the reference rates need the same stratum fields."
    columns = [
        read_labels(layer.field(name, remedy), f"Field '{name}' of {layer.parameter}", layer.features)
        for name in fields
    ]
    return list(map(as_one_label, zip(*columns) if columns else (() for _ in layer.features)))


def as_one_label(labels: Sequence[str]) -> str:
    # Doubling the bar keeps ("a | b", "c") apart from ("a", "b | c").
    return BETWEEN_FIELDS.join(label.replace("|", "||") for label in labels) if labels else "all"
