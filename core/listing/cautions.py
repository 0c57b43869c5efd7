"""Warnings about what a finished scan's clusters mean."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import defaults
from ..background.surface import fitted_trend
from ..errors import first_few
from ..monitor import Caution, Monitor
from ..results import ScanResult, Zone
from ..search.base import Search
from ..search.in_time import SpanSearch
from . import time_cautions
from .adjusted_risks import chance_of

_CORES_NAMED = 3  # clusters
# Shares of a cluster's LLR.
_LEFT_BY_TREND = 0.45
_TREND_FITS = 0.7
_TREND_AREAS = 3  # fewer have an edge of their own
_CROWDED = 3  # times the events of any other spot
_NEARLY_ALL = 0.95
_MANY_AREAS = 30
_MUCH_OF_MAP = 0.1


def warn(search: Search, result: ScanResult, monitor: Monitor) -> None:
    warn_of_cores(result, monitor)
    warn_of_overlap(result, monitor)
    if isinstance(search, SpanSearch) and search.spans and result.history:
        time_cautions.warn(result.history, result, search.spans, monitor)
        return
    warn_of_dispersion(search, result, monitor)
    warn_of_trend(result, monitor)
    if search.has_free_shapes:
        warn_if_sprawling(result, monitor)
    if search.has_tight_caps:
        warn_if_capped(search, result, monitor)


def warn_of_overlap(result: ScanResult, monitor: Monitor) -> None:
    if result.secondary not in defaults.OVERLAPPING_RULES:
        return
    held = np.zeros(result.data.cases.shape, bool)
    again = []
    for at, cluster in enumerate(result.significant, 1):
        again += [at] * bool(held[cluster.cells].any())
        held[cluster.cells] = True
    if again:
        monitor.warn(
            f"Some significant clusters share areas with a stronger one: {first_few(again)}. They are no "
            "further places, and may be significant for the shared cases alone. To count places, set "
            "SECONDARY=complete."
        )


def warn_of_dispersion(search: Search, result: ScanResult, monitor: Monitor) -> None:
    if result.allows_dispersion or not result.dispersion or not result.nulls.replicates:
        return
    where = "Outside the significant clusters, the" if result.significant else "The"
    remedy = time_cautions.way_to_allow(search.data)
    if not search.takes_damping:
        remedy = "run the circular scan (clusterscan:circular), in plain circles, with OVERDISPERSION=allow"
    if not search.is_on_map:
        monitor.warn(
            Caution.of(
                "patchy",
                f"{where} periods' risks differ by about {result.dispersion.variation:.0%}, beyond what "
                "chance "
                "explains, as with a season, a weekly rhythm or cases in batches. These p-values assume one "
                "steady risk, so they say that the risk varies, and not that these periods are unusual.",
            )
        )
        return
    monitor.warn(
        Caution.of(
            "patchy",
            f"{where} areas' risks differ by about {result.dispersion.variation:.0%}, beyond what "
            "chance explains (overdispersion). These p-values assume that they do not, so they are too "
            "small: such a map shows 'significant' clusters even when its high-risk areas are scattered at "
            f"random. To see which clusters stand out from that patchiness, {remedy}.",
        )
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
            among = f", of which {contrary:,} depart from expectation the other way" if contrary else ""
            monitor.warn(
                f"Cluster {at} takes in {len(excess):,} of the map's {len(study):,} areas{among}. It may "
                "be a "
                "broad trend, or separate places joined together. For local clusters, set MAX_AREAS or "
                "use the circular scan."
            )


def warn_of_cores(result: ScanResult, monitor: Monitor) -> None:
    noun = "Site" if result.is_front else "Cluster"
    several = [(at, cluster) for at, cluster in enumerate(result.findings, 1) if cluster.cores]
    for at, cluster in several[:_CORES_NAMED]:
        kind = "hot" if cluster.observed > cluster.expected else "cold"
        monitor.warn(
            Caution.of(
                "cores",
                f"{noun} {at} is {len(cluster.cores)} {kind} cores with ordinary ground between them: "
                f"{first_few(core.place for core in cluster.cores)}. Report the cores, and not the whole "
                "outline as one place. The p-value is that of the whole.",
            )
        )
    if rest := [at for at, _ in several[_CORES_NAMED:]]:
        monitor.warn(f"So too {noun.lower()} {first_few(rest)}: see the field 'cores'.")


def crowded_spot(result: ScanResult) -> str:
    """Of a map of events' own places: words on a cluster that is one spot, with far more than any other."""
    study = result.study
    are_events = not result.history.has_denominators if result.history else study.cases.max() <= 1
    if study.areas.has_borders or not are_events:
        return ""
    spot = np.unique(study.areas.centres, axis=0, return_inverse=True)[1].ravel()
    held = np.bincount(spot, study.cases)
    if len(held) < 2:
        return ""
    second, most = np.sort(held)[-2:]
    for at, cluster in enumerate(result.findings, 1):
        own = set(spot[cluster.members[cluster.by_member(result.data.cases) > 0]].tolist())
        if own == {held.argmax()} and most >= _CROWDED * second:
            return (
                f"Cluster {at} lies wholly on one spot, which holds {most:,.0f} events where no other holds "
                f"more than {second:,.0f}. It may be an institution, such as a hospital or a care home, or "
                "where a geocoder puts addresses that it cannot find. Check those events' addresses."
            )
    return ""


def with_trend(search: Search, result: ScanResult) -> ScanResult:
    """Notes the findings that a smooth surface fits about as well, and leaves little of."""
    study = search.study
    if result.history or not (result.findings and study.probability_model.has_bound and search.is_on_map):
        return result
    if not (found := fitted_trend(study)):
        return result
    smooth, trend_llr = found
    # Twice the LLR that chance gives: a cluster with so much left is a place of its own, trend or none.
    stands_out = chance_of(result.nulls).deviation ** 2
    numbers = []
    for at, cluster in enumerate(result.findings, 1):
        zone = Zone(cluster.members, {})
        own = smooth.count_model.llr(replace(study, model=smooth.model), zone)
        left = smooth.count_model.llr(smooth, zone)
        is_explained = own and left / own < _LEFT_BY_TREND and left * np.sign(own) < stands_out
        if is_explained and len(cluster.members) >= _TREND_AREAS and trend_llr > _TREND_FITS * abs(own):
            numbers.append(at)
    return replace(result, on_trend=tuple(numbers), trend=smooth.expected) if numbers else result


def warn_of_trend(result: ScanResult, monitor: Monitor) -> None:
    if not result.on_trend:
        return
    noun = "site" if result.is_front else "cluster"
    ends = {result.findings[at - 1].observed > result.findings[at - 1].expected for at in result.on_trend}
    end = "one end" if len(ends) > 1 else "the high end" if ends.pop() else "the low end"
    subject = f"{noun}{'s' * (len(result.on_trend) > 1)} {first_few(result.on_trend)}"
    monitor.warn(
        Caution.of(
            "trend",
            f"A gradual change of risk across the whole map fits about as well, so {subject} may be {end} of "
            "a broad trend. The p-value does not tell the two apart, even when it allows for "
            "overdispersion. To see the trend, map cs_trend / cs_expect of the areas with results. To look "
            "for local clusters on top of it, scan those areas with cs_trend as EXPECTED.",
        )
    )
