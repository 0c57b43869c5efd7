"""Warnings about what a finished scan's clusters mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import defaults
from ..background.surface import fitted_trend
from ..errors import first_few
from ..messages import caution, plural, say
from ..models.catalogue import model_of
from ..monitor import Monitor
from ..results import ScanResult, Zone
from ..search.base import Search
from ..supports import ZONES
from . import time_cautions
from .adjusted_risks import chance_of
from .advice import warn_if_patchy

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
    if search.spans and result.history:
        time_cautions.warn(result.history, result, search.spans, monitor)
        return
    warn_of_dispersion(result, monitor)
    warn_of_trend(result, monitor)
    if ZONES[result.spec.zones].has_free_shapes:
        warn_if_sprawling(result, monitor)
    if ZONES[result.spec.zones].has_tight_caps:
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
        text = (
            "Some significant clusters share areas with a stronger one: {numbers}. They are no further "
            "places, and may be significant for the shared cases alone. To count places, set "
            "SECONDARY=complete."
        )
        monitor.warn(say(text, numbers=first_few(again)))


def warn_of_dispersion(result: ScanResult, monitor: Monitor) -> None:
    if result.allows_dispersion or not result.nulls.replicates:
        return
    text = (
        "Outside any significant cluster, the areas' risks differ by about {variation:.0%}, beyond what "
        "chance explains (overdispersion). These p-values assume that they do not, so they are too small: "
        "such a map shows 'significant' clusters even when its high-risk areas are scattered at random."
    )
    if result.spec.dimensions == "time":
        text = (
            "Outside any significant cluster, the periods' risks differ by about {variation:.0%}, beyond "
            "what chance explains, as with a season, a weekly rhythm or cases in batches. These p-values "
            "assume one steady risk, so they say that the risk varies, and not that these periods are "
            "unusual."
        )
    warn_if_patchy(result, text, monitor)


def _subject(result: ScanResult, numbers: Sequence[int]) -> str:
    """Returns the name of the findings with these numbers."""
    if result.is_front:
        return plural("Site {numbers}", "Sites {numbers}", len(numbers), numbers=first_few(numbers))
    return plural("Cluster {numbers}", "Clusters {numbers}", len(numbers), numbers=first_few(numbers))


def warn_if_capped(search: Search, result: ScanResult, monitor: Monitor) -> None:
    """For the searches whose default caps are tight enough to cut a true cluster short."""
    caps = search.caps
    for cap, parameter, is_full in (
        (say("{areas} areas", areas=caps.areas), "MAX_AREAS", lambda members: len(members) == caps.areas > 1),
        (
            say("{percent:g}% of the population at risk", percent=caps.population),
            "MAX_POPULATION",
            lambda members: result.study.measure[members].sum() > _NEARLY_ALL * search.max_measure,
        ),
    ):
        if full := [at for at, cluster in enumerate(result.findings, 1) if is_full(cluster.members)]:
            text = (
                "{subject}: the outline fills the cap of {cap}, so the true cluster may be larger, or be "
                "listed in parts. To see its extent raise {parameter}, but quote the p-value of the cap "
                "that you chose beforehand."
            )
            monitor.warn(say(text, subject=_subject(result, full), cap=cap, parameter=parameter))


def warn_if_sprawling(result: ScanResult, monitor: Monitor) -> None:
    """For the searches of free shapes, to which thinly peopled areas are nearly free bridges."""
    study = result.study
    for at, cluster in enumerate(result.findings, 1):
        excess = study.cases[cluster.members] - study.expected[cluster.members]
        contrary = np.count_nonzero(excess * excess.sum() < 0)
        if len(excess) > max(_MANY_AREAS, _MUCH_OF_MAP * len(study)):
            text = (
                "Cluster {at} takes in {areas} of the map's {total} areas, of which {contrary} depart from "
                "expectation the other way. It may be a broad trend, or separate places joined together. "
                "For local clusters, set MAX_AREAS or use the circular scan."
            )
            monitor.warn(say(text, at=at, areas=len(excess), total=len(study), contrary=contrary))


def warn_of_cores(result: ScanResult, monitor: Monitor) -> None:
    several = [(at, cluster) for at, cluster in enumerate(result.findings, 1) if cluster.cores]
    for at, cluster in several[:_CORES_NAMED]:
        text = say(
            "{subject} is {count} {cores} with ordinary ground between them: {places}. Report the cores, "
            "and not the whole outline as one place. The p-value is that of the whole.",
            subject=_subject(result, [at]),
            count=len(cluster.cores),
            cores=say("hot cores") if cluster.is_high else say("cold cores"),
            places=first_few(core.place for core in cluster.cores),
        )
        monitor.warn(caution("cores", text))
    if rest := [at for at, _ in several[_CORES_NAMED:]]:
        monitor.warn(
            say("{subject}: several cores too. See the field 'cores'.", subject=_subject(result, rest))
        )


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
    if result.history or not (result.findings and model_of(study).has_bound and search.is_on_map):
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
    sides = {result.findings[at - 1].is_high for at in result.on_trend}
    end = say("one end") if len(sides) > 1 else say("the high end") if sides.pop() else say("the low end")
    text = say(
        "{subject} may be {end} of a broad trend, since a gradual change of risk across the whole "
        "map fits about as well. The p-value does not tell the two apart, even when it allows for "
        "overdispersion. To see the trend, map cs_trend / cs_expect of the areas with results. To look for "
        "local clusters on top of it, scan those areas with cs_trend as EXPECTED, under the Poisson model.",
        subject=_subject(result, result.on_trend),
        end=end,
    )
    monitor.warn(caution("trend", text))
