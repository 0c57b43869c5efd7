"""Expected counts by indirect standardisation, and rates by direct standardisation."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, ratio
from ..background.regression import fitted_covariates
from ..background.standards import by_age, internal_rates
from ..errors import InputError, counted, first_few, flagged, refuse
from ..inputs.maps.checks import usable_rows
from ..inputs.tables.covariates import complete_rows, read_covariates, terms_of
from ..inputs.tables.ids import read_ids
from ..inputs.tables.suspect_counts import check_absent_strata, check_case_rows
from ..results import Table
from ..sharing.wording import standard_in_words
from ..study import Covariates, Study
from .outputs.covariates import coefficients_table, correlated_fit
from .outputs.standardised import area_columns
from .outputs.tables import provenance_columns
from .requests.job import Job, Layer, Outputs
from .requests.reference_rates import check_scale, reference_rates
from .requests.standard import read_standard
from .requests.strata_table import BETWEEN_FIELDS, read_rows, strata_of


def _merge_spellings(job: Job, strata: list[str]) -> Ints:
    plain = [
        BETWEEN_FIELDS.join(part.strip() for part in label.split(BETWEEN_FIELDS)).casefold()
        for label in strata
    ]
    spellings = dict(zip(plain, strata))
    odd = sorted(
        {f"'{label}' as '{spellings[key]}'" for key, label in zip(plain, strata) if label != spellings[key]}
    )
    if odd:
        job.monitor.warn(
            f"Strata that differ only in spaces or letter case were taken as one: {first_few(odd)}."
        )
    return np.unique(plain, return_inverse=True)[1]


def _standardised(
    job: Job, table: Layer, area: Ints, ids: list[str], counts: tuple[Floats, Floats]
) -> tuple[dict[str, Any], str]:
    """Returns the fields of the directly standardised rates, and the standard's name."""
    labels, standard, subject = read_standard(job, table)
    summed = by_age(area, len(ids), labels, counts, standard, subject)
    is_partial = (summed.people == 0).any(axis=1) & summed.people.any(axis=1)
    if is_partial.any():
        job.monitor.warn(
            f"Some group of {subject[0].lower()}{subject[1:]} has nobody in it in "
            f"{counted(int(is_partial.sum()), 'area')}, so cs_asr is NULL there: "
            f"{first_few(flagged(ids, is_partial))}. For a rate in each, use wider groups."
        )
    job.monitor.info(f"cs_asr is per {job['PER']:,.10g} people in {standard_in_words(summed.name)}.")
    return area_columns(summed, job["PER"] / (job["YEARS"] or 1)), summed.name


def _with_covariates(
    job: Job, ids: list[str], cases: Floats, expected: Floats
) -> tuple[Floats, Covariates, Ints]:
    """Returns the adjusted expected cases, the fit, and the rows that it is of."""
    columns = read_covariates(job.covariates, ids, job["CATEGORICAL"] or (), job["DECIMAL"], job.monitor)
    rows = np.flatnonzero(~np.isnan(expected))
    own = {name: column[rows] for name, column in columns.items()}
    rows = rows[complete_rows(own, [ids[row] for row in rows], job["MISSING"], job.monitor)]
    terms = terms_of(
        {name: column[rows] for name, column in columns.items()}, cases[rows], expected[rows], job.monitor
    )
    fit = fitted_covariates(cases[rows], expected[rows], terms)
    adjusted = np.full(len(ids), np.nan)
    adjusted[rows] = expected[rows] * fit.factors
    return adjusted, fit, rows


def _coefficients(job: Job, cases: Floats, expected: Floats, fit: Covariates, rows: Ints) -> Table:
    if job.layers["INPUT"].wkb is None:
        raise InputError(
            "COEFFICIENTS allows for neighbouring areas being alike, so it needs a map. Choose a layer of "
            "the areas as INPUT, or skip that output."
        )
    areas = job.areas.take(np.flatnonzero(np.isin(job.areas.rows, rows)))
    covariates = fit.take(np.searchsorted(rows, areas.rows))
    study = Study(areas, cases[areas.rows], expected[areas.rows], None, covariates=covariates)
    return coefficients_table(covariates, correlated_fit(job, study, covariates))


def task(job: Job) -> Outputs:
    job.check_publishing()
    layer = job.layers["INPUT"]
    ids = read_ids(layer.field(job["ID_FIELD"]), f"Field '{job['ID_FIELD']}'", layer.features)
    table, area, columns, rows = read_rows(job, ids)
    subjects = {role: f"Field '{job[role.upper()]}'" for role in columns}
    usable = usable_rows(columns, subjects, rows, job["MISSING"], job.monitor)
    # An area with one stratum unknown has no total, so it is left out whole.
    kept = np.flatnonzero((area >= 0) & ~np.isin(area, area[~usable]))
    if not len(kept):
        raise InputError("No area has complete rows in the table. Fill in the NULL values.")
    if len(lost := np.unique(area[~usable & (area >= 0)])):
        known = np.nansum(columns["cases"][area >= 0])
        dropped = np.nansum(columns["cases"][np.isin(area, lost)])
        job.monitor.warn(
            f"An area with a NULL has no total, so {len(lost):,} of the {len(ids):,} areas were left out "
            f"whole, with {dropped:,.10g} of the {known:,.10g} known cases: "
            f"{first_few(ids[at] for at in lost)}. To keep them, use fewer strata, or obtain their counts."
        )
    cases = columns["cases"][kept]
    population = columns["population"][kept]
    area = area[kept]
    refuse(
        subjects["population"],
        "is zero though there are cases",
        (rows[row] for row in kept[(population == 0) & (cases > 0)]),
        "Cases need a population at risk: correct it, or merge that stratum with another.",
    )
    all_strata = strata_of(table, job["STRATA"])
    strata = [all_strata[row] for row in kept]
    stratum = _merge_spellings(job, strata)
    cell = area * (stratum.max() + 1) + stratum
    named = [rows[row] for row in kept]
    check_case_rows(cell, cases, population, subjects["population"], named, job.doubts)
    check_absent_strata(area, stratum, cases, population, ids, strata, job.doubts)
    if repeats := len(kept) - len(np.unique(np.column_stack([area, stratum]), axis=0)):
        job.monitor.warn(f"{counted(repeats, 'row')} repeat an area and stratum; they were added up.")
    rates = (
        reference_rates(job, job["STRATA"], strata)
        if "RATES" in job.layers
        else internal_rates(stratum, cases, population)
    )

    present = np.bincount(area, minlength=len(ids)) > 0
    observed, people, expected = (
        np.where(present, np.bincount(area, values, len(ids)), np.nan)
        for values in (cases, population, population * rates)
    )
    check_scale(job, cases.sum(), np.nansum(expected))
    job.monitor.info(
        f"{stratum.max() + 1} strata; {cases.sum():,.1f} cases observed and {np.nansum(expected):,.1f} "
        "expected."
    )
    coefficients = partial(coefficients_table, None, None)
    if job.covariates:
        expected, fit, fitted_rows = _with_covariates(job, ids, observed, expected)
        coefficients = partial(_coefficients, job, observed, expected, fit, fitted_rows)
    standardised: dict[str, Any] = {}
    standard = None
    if job["STANDARD"] != "none" or "STANDARD_TABLE" in job.layers:
        standardised, standard = _standardised(job, table.take(kept), area, ids, (cases, population))
    adjusted = ", ".join([*job["STRATA"], *job.covariates])
    totals = {
        "cs_cases": observed,
        "cs_pop": people,
        "cs_expect": expected,
        "cs_ratio": ratio(observed, expected),
        **provenance_columns(job, len(ids), cs_strata=adjusted, cs_std=standard),
        **standardised,
    }
    return {"OUTPUT": lambda: Table(totals, extends="INPUT"), "COEFFICIENTS": coefficients}
