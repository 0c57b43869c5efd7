"""The covariates' rate ratios, as a table of their own and as a section of any report."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import texts
from ...background.smoothing import Smoothing, smoothed
from ...nearness import joining_links
from ...report.document import Report
from ...report.smoothing import Z_95, covariates_section, rate_ratios, steps_of
from ...results import Table
from ...study import Covariates, Study
from ..requests.job import Job

_FIGURES = ("coef", "se", "rate_ratio", "rr_low", "rr_high", "step", "step_ratio", "glm_coef", "glm_se")


def correlated_fit(job: Job, study: Study, covariates: Covariates) -> Smoothing:
    """Returns the fit whose intervals allow for neighbouring areas being alike."""
    expected = study.unadjusted_measure
    links = joining_links(study.areas, job.graph_for(study.areas))
    return smoothed(study.cases, expected * (study.total / expected.sum()), links, covariates.values)


def coefficients_table(covariates: Covariates | None, fit: Smoothing | None) -> Table:
    """Returns COEFFICIENTS, which is empty without covariates. A number's rate ratio is for one unit more."""
    if not (covariates and fit):
        names = dict.fromkeys(("covariate", "category", "baseline"), texts([]))
        return Table({**names, **dict.fromkeys(_FIGURES, np.empty(0))})
    with np.errstate(over="ignore"):
        ratios = [np.exp(fit.slopes + side * Z_95 * fit.errors) for side in (0, -1, 1)]
    steps = steps_of(covariates)
    figures = (
        fit.slopes,
        fit.errors,
        *ratios,
        steps,
        np.exp(steps * fit.slopes),
        covariates.slopes,
        covariates.errors,
    )
    columns = {
        "covariate": texts(name for name, _ in covariates.terms),
        "category": texts(category or None for _, category in covariates.terms),
        "baseline": texts(covariates.baselines.get(name) for name, _ in covariates.terms),
    }
    return Table({**columns, **dict(zip(_FIGURES, figures))})


def with_rate_ratios(report: Report, job: Job) -> Report:
    """Returns the report with a section for each regression of the run, unless it withholds small counts."""
    if report.withholds or not job.regressions:
        return report
    sections = [
        covariates_section(
            rate_ratios(study.covariates, correlated_fit(job, study, study.covariates)),
            name if len(job.regressions) > 1 else "",
        )
        for name, study in job.regressions.items()
        if study.covariates
    ]
    at = report.opening or len(report.sections)
    sources = list(dict.fromkeys([*report.sources, "riebler"]))
    return replace(
        report, sections=[*report.sections[:at], *sections, *report.sections[at:]], sources=sources
    )
