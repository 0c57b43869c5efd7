"""The report of smoothed risks, and the section of any report on its covariates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Floats
from ..background.smoothing import Smoothing
from ..figures import number
from ..messages import joined, say
from ..sharing.headline import rounded_ratio
from ..sharing.smoothed import SmoothedMap
from ..study import Covariates, Study
from .basis import Basis
from .cluster_maps import Atlas
from .document import Report, Section, Unbroken

Z_95 = 1.959964


def steps_of(covariates: Covariates) -> Floats:
    """Returns the change in each term that a ratio is given for: of a number, a round one near its spread."""
    steps = 10 ** np.round(np.log10(2.5 * covariates.values.std(axis=0)))
    return np.where([bool(category) for _, category in covariates.terms], 1, steps)


def rate_ratios(covariates: Covariates, fit: Smoothing) -> dict[str, Any]:
    """Returns the table that people read."""
    steps = steps_of(covariates)
    changes = []
    for at, (name, category) in enumerate(covariates.terms):
        if category:
            changes.append(f"'{category}' against '{covariates.baselines[name]}'")
        else:
            changes.append(f"{steps[at]:,g} more")
    ratios, lows, highs = (np.exp(steps * (fit.slopes + side * Z_95 * fit.errors)) for side in (0, -1, 1))
    return {
        "Covariate": [name for name, _ in covariates.terms],
        "For": changes,
        "Rate ratio": [Unbroken(rounded_ratio(ratio)) for ratio in ratios],
        "95% interval": [
            Unbroken(f"{rounded_ratio(low)} to {rounded_ratio(high)}") for low, high in zip(lows, highs)
        ],
        "By plain regression": [
            Unbroken(rounded_ratio(ratio)) for ratio in np.exp(steps * covariates.slopes)
        ],
    }


def covariates_section(table: Mapping[str, Any], data_set: str = "") -> Section:
    """Of a table of `rate_ratios`."""
    note = (
        "Quote the rate ratio and its interval, which allow for neighbouring areas being alike (the BYM2 "
        "model). A plain Poisson regression does not, and is too sure of itself; it serves only to adjust "
        "a scan's or a test's expected cases. These ratios describe areas, and need not hold for the "
        "people in them."
    )
    return Section(joined(["Covariates", data_set], ": "), note, table=table)


def smoothing_report(study: Study, fit: Smoothing, smoothed: SmoothedMap, inputs: str) -> Report:
    """`inputs` says what earlier steps did to the counts."""
    is_peopled = study.measure > 0
    atlas = Atlas(study, [], True, Basis(), smoothed=np.where(is_peopled, fit.risk, np.nan))
    table = {
        str(title): cells if is_words else [Unbroken(number(cell)) for cell in cells]
        for title, cells, is_words in smoothed.table(None)
    }
    chances = np.where(is_peopled, fit.exceedance, np.nan)
    sections = [
        Section("Smoothed risk", smoothed.notes(None), atlas.overview()),
        Section(
            "How surely it is high",
            say("The probability that an area's true risk is above {bar}.", bar=smoothed.bar),
            atlas.scores(chances, "Probability"),
        ),
    ]
    if table:
        sections.insert(1, Section("Areas where risk is surely high", table=table))
    methods = say(
        "We analysed {total} cases in {areas} areas. Risks are posterior means under the BYM2 model "
        "(Riebler et al. 2016), by nested Laplace approximations. The priors were exponential for σ, with "
        "a 1% chance above 1, uniform for φ, and flat for the level and any covariates. Log risks had the "
        "standard deviation σ = {sigma:.2f}, and neighbours shared φ = {phi:.0%} of that variance.",
        total=study.total,
        areas=len(study),
        sigma=fit.sigma,
        phi=fit.phi,
    )
    included = "The risks include what the covariates explain." if study.covariates else ""
    return Report(
        "Smoothed risks", smoothed.headline, sections, joined([methods, included, inputs]), ["riebler"], 1
    )
