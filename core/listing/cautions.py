"""Warnings about what a finished scan's clusters mean."""

from __future__ import annotations

import numpy as np

from ..errors import first_few
from ..monitor import Monitor
from ..results import ScanResult
from ..search.base import Search
from ..search.nested import NestedSearch
from . import time_cautions

_NEARLY_ALL = 0.95
_MANY_AREAS = 30
_MUCH_OF_MAP = 0.1


def warn(search: Search, result: ScanResult, monitor: Monitor) -> None:
    if isinstance(search, NestedSearch) and search.spans and result.history:
        time_cautions.warn(result.history, result, search.spans.longest, monitor)
        return
    warn_of_dispersion(search, result, monitor)
    warn_if_reversed(result, search, monitor)
    if search.has_free_shapes:
        warn_if_sprawling(result, monitor)
    if search.has_tight_caps:
        warn_if_capped(search, result, monitor)


def warn_of_dispersion(search: Search, result: ScanResult, monitor: Monitor) -> None:
    if result.allows_dispersion or not result.dispersion:
        return
    where = "Outside the significant clusters, the" if result.significant else "The"
    remedy = "run again with OVERDISPERSION=allow"
    if not search.takes_damping:
        remedy = "run the circular scan with OVERDISPERSION=allow"
    monitor.warn(
        f"{where} areas' risks differ by about {result.dispersion.variation:.0%}, beyond what "
        "chance explains (overdispersion). These p-values assume that they do not, so they are too small: "
        "such a map shows 'significant' clusters even when its high-risk areas are scattered at random. "
        f"To see which clusters stand out from that patchiness, {remedy}."
    )


def warn_if_capped(search: Search, result: ScanResult, monitor: Monitor) -> None:
    """For the searches whose default caps are tight enough to cut a true cluster short."""
    caps = search.caps
    noun = "site" if result.is_front else "cluster"
    for text, parameter, is_full in (
        (f"{caps.areas} areas", "MAX_AREAS", lambda members: len(members) == caps.areas > 1),
        (
            f"{caps.population:g}% of the population at risk",
            "MAX_POPULATION",
            lambda members: result.study.measure[members].sum() > _NEARLY_ALL * search.max_measure,
        ),
    ):
        if full := [at for at, cluster in enumerate(result.findings, 1) if is_full(cluster.members)]:
            subject = f"{noun}{'s' * (len(full) > 1)} {first_few(full)}"
            subject = f"The best outline of {subject}" if result.is_front else subject.capitalize()
            verb = "fills" if len(full) == 1 or result.is_front else "fill"
            monitor.warn(
                f"{subject} {verb} the cap of {text}, so the true cluster may be larger, or be listed in "
                f"parts. To see its extent raise {parameter}, but quote the p-value of the cap that you "
                "chose beforehand."
            )


def warn_if_sprawling(result: ScanResult, monitor: Monitor) -> None:
    """For the searches of free shapes, to which thinly peopled areas are nearly free bridges."""
    study = result.study
    for at, cluster in enumerate(result.findings, 1):
        excess = study.cases[cluster.members] - study.expected[cluster.members]
        contrary = np.count_nonzero(excess * excess.sum() < 0)
        if len(excess) > max(_MANY_AREAS, _MUCH_OF_MAP * len(study)):
            monitor.warn(
                f"Cluster {at} takes in {len(excess):,} of the map's {len(study):,} areas, of which "
                f"{contrary:,} depart from "
                "expectation the other way. It may be a broad trend, or separate places joined together. "
                "For local "
                "clusters, set MAX_AREAS or use the circular scan."
            )


def warn_if_reversed(result: ScanResult, search: Search, monitor: Monitor) -> None:
    """Damping lets many small areas outweigh a large one, whose cases still decide the plain total."""
    if not search.study.damping or any("round" in cluster.extra for cluster in result.clusters):
        return
    excess = search.study.cases - search.study.expected
    odd = [
        c.name
        for c in result.findings
        if np.sign(excess[c.members].sum()) != np.sign(c.observed - c.expected)
    ]
    if odd:
        monitor.warn(
            f"In {first_few(odd)}, most areas depart from expectation one way and the most populous ones the "
            "other. The p-value is about the former; the rate and relative risk follow the latter."
        )
