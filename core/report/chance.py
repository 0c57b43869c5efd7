"""The sections that set a result against the null maps."""

from __future__ import annotations

from typing import Any

from ..inference.fronts import OBJECTIVE_LABELS, NullFronts
from ..inference.strips import Strips
from . import distributions
from .document import Section

WHICH_P = (
    "Quote the adjusted p-value: it allows for having looked along the whole front. The attainment, strip "
    "and Gumbel p-values judge one point as if it had been chosen beforehand, and raise far more false "
    "alarms."
)


def null_section(nulls: Any, observed: float, alpha: float, label: str, gumbel: bool = True) -> Section:
    if not len(nulls):
        return Section("What chance produces", "No random map was drawn.")
    note = (
        f"The statistic on each of {len(nulls):,} random maps with no cluster. The p-value is the "
        "share of maps, this one included, that reach the observed value."
    )
    return Section(
        "What chance produces", note, distributions.null_histogram(nulls, observed, alpha, label, gumbel)
    )


def strips_section(strips: Strips, null_fronts: NullFronts) -> Section:
    level = OBJECTIVE_LABELS[null_fronts.objectives[1]].lower()
    reach = OBJECTIVE_LABELS["llr"]
    if null_fronts.by_ray:
        level = "the second objective's share of their sum"
        reach = "Sum of the two objectives"
    note = f"Null points by {level}, with the Gumbel fits behind the strip p-values."
    return Section("Fit in each strip", note, distributions.strip_fits(strips, reach))
