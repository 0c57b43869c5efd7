"""The sections that set a result against the null maps."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import defaults
from ..inference.cloud import NullCloud
from ..inference.fronts import OBJECTIVE_LABELS, NullFronts
from ..inference.strips import Strips
from . import distributions, fronts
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


def cloud_section(null_fronts: NullFronts, first: Any, second: Any, sites: Any, alpha: float) -> Section:
    note = (
        f"Grey: the fronts of {null_fronts.count:,} maps on which cases fell at random. Points beyond the "
        "orange line are significant. Thin lines are pointwise p-values: solid where the null maps reach "
        "them, dotted where a Gumbel fit extends them."
    )
    figure = fronts.null_cloud(NullCloud(null_fronts, alpha), null_fronts.objectives, first, second, sites)
    return Section("The front against chance", note, figure)


def isolines_section(
    strips: Strips, null_fronts: NullFronts, first: Any, second: Any, sites: Any, ranks: Any
) -> Section:
    note = (
        "The strips' Gumbel fits, joined into lines of equal pointwise p-value. The star is each site's "
        "point that lies farthest beyond them. They rank the points; they do not test the front."
    )
    order = np.lexsort((ranks, sites))
    cloud = NullCloud(null_fronts, defaults.ALPHA)
    figure = fronts.null_cloud(
        cloud, null_fronts.objectives, first[order], second[order], sites[order], strips
    )
    return Section("Isolines from the strips", note, figure)


def strips_section(strips: Strips, null_fronts: NullFronts) -> Section:
    level = OBJECTIVE_LABELS[null_fronts.objectives[1]].lower()
    reach = OBJECTIVE_LABELS["llr"]
    if null_fronts.by_ray:
        level = "the second objective's share of their sum"
        reach = "Sum of the two objectives"
    note = f"Null points by {level}, with the Gumbel fits behind the strip p-values."
    return Section("Fit in each strip", note, distributions.strip_fits(strips, reach))
