"""Gumbel tail p-values for a stored run."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..figures import number
from ..inference.gumbel import TAIL, Gumbel, standardiser, tail, tail_fields
from ..inference.montecarlo import Ranks
from ..messages import joined
from ..report.distributions import gumbel_fit
from ..report.document import Report, Section
from .requests.job import Job, Outputs
from .requests.stored_run import StoredRun


def task(job: Job) -> Outputs:
    run = StoredRun(job, fronts=False)
    ranks = Ranks(run.nulls["statistic"])
    scale = run.nulls.tail_scale
    fit = Gumbel.fit(ranks.values, scale)
    count = run.nulls.replicates
    if np.isnan(fit.scale):
        raise InputError(
            "Every replicate in NULLS has the same statistic, so no curve fits. Use 'montecarlo'."
        )
    columns = tail_fields(run.judged(lambda nulls, values: standardiser(np.sort(nulls), scale)(values)))
    gaps = np.abs(1 - tail(fit.standardise(ranks.values)) - (np.arange(count) + 0.5) / count)
    gap = float(gaps[int(count * (1 - TAIL)) if scale else 0 :].max())
    if gap > 0.03 + 1.36 / count**0.5:
        job.monitor.warn(
            f"The Gumbel curve fits poorly (it is off by up to {gap:.2f} in probability), as happens with "
            "few cases. Quote the Monte Carlo p-value."
        )

    def report() -> Report:
        fitted = f"location {number(fit.location)} and scale {number(fit.scale)}"
        how = f"pinned at the upper {TAIL:.0%} point of" if scale else "fitted by moments to"
        note = (
            f"The fit has {fitted}, and is off by at most {gap:.3f} in probability. Where the points fall "
            "below the line in the tail, Gumbel p-values are too large, which is the safe side."
        )
        if scale:
            note = joined(["For an averaged scan the curve is meant for the tail alone.", note])
        sections = [
            run.table(
                {
                    "Monte Carlo p": run.judged(lambda nulls, values: Ranks(nulls).p_value(values)),
                    "Gumbel p": columns["p_gumbel"],
                }
            ),
            Section("Goodness of fit", note, gumbel_fit(ranks.values, fit)),
        ]
        methods = run.methods(
            f"P-values are the upper tail of a Gumbel distribution ({fitted}) {how} the "
            f"maxima of {count:,} null replicates."
        )
        finding = run.finding(columns["p_gumbel"], "a Gumbel p-value", counted=False)
        return Report("Gumbel inference", finding, sections, methods, ["abrams", "moura"])

    outputs = run.outputs(columns, columns["p_gumbel"])
    return {**outputs, "REPORT": report, "LOCATION": float(fit.location), "SCALE": float(fit.scale)}
