"""The space-time scan's report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import counted
from ..figures import number
from ..history import History
from ..inference.montecarlo import out_of_reach
from ..inference.rates import yearly_rate
from ..results import Cluster, SpaceTimeResult
from . import timelines
from .basis import Basis
from .breakdowns import sets_section
from .chance import null_section
from .cluster_maps import Atlas
from .cluster_tables import core_column, cores_section, in_two, size_columns, size_notes
from .document import Fold, Report, Section, Unbroken
from .methods_text import (
    describe_caps,
    describe_listing,
    describe_sets,
    describe_windows,
    radius_of,
    sources_of,
)
from .scan import border_sections
from .sentences import (
    COARSE,
    describe_cores,
    describe_counts,
    describe_size,
    describe_test,
    interval,
    place_of,
    risk_of,
)

_NAMED = 4
_IN_TIMELINE = 30
_COURSES = 24
_PER_FIGURE = 8
BATCHES = (
    "To allow for overdispersion, the sizes of batches and the variation of risk were estimated from the "
    "counts, and each count was replaced by the number of single cases that would be as unusual. A weekly "
    "rhythm was allowed for where there was one."
)


def when(cluster: Cluster) -> str:
    first = cluster.extra["date_from"]
    last = cluster.extra["date_to"]
    return f"on {first}" if first == last else f"from {first} to {last}"


def interval_in_words(days: float) -> str:
    return f"{days / 365.25:,.1f} years" if days > 730 else counted(round(days), "day")


def _recurrence(cluster: Cluster) -> str:
    return interval_in_words(cluster.extra["recurrence"])


def _portrait(result: SpaceTimeResult, cluster: Cluster, per: float) -> str:
    history = result.history
    text = place_of(cluster)
    is_public_point = (
        not (history.areas.has_borders or history.areas.as_scanned) and not history.areas.is_private
    )
    if is_public_point and cluster.window and cluster.window.radius and cluster.window.is_round:
        areas = history.areas
        x, y = areas.space.to_layer(cluster.window.middle(areas)[None])[0]
        text += f" (within {areas.space.describe(cluster.window.radius)} of x = {x:.7g}, y = {y:.7g})"
    text += f", {when(cluster)}: {describe_size(cluster)}"
    text += describe_counts(cluster)
    if cluster.population > 0:
        own, whole = (number(yearly_rate(history, each, per).value) for each in (cluster, None))
        text += f", a rate of {own} per {number(per)} a year" + f" against {whole} in the whole study" * (
            not history.by_period
        )
    text += f" {describe_test(cluster)}.{describe_cores(cluster)}"
    if result.analysis == "prospective" and result.nulls.replicates:
        often = "at most " * bool(cluster.p_value <= 1 / (result.nulls.replicates + 1))
        text += f" Chance alone gives so strong a signal {often}about once in {_recurrence(cluster)}."
    return text


def _finding(result: SpaceTimeResult, per: float) -> str:
    found = result.significant
    prospective = result.analysis == "prospective"
    opening = f"As of {result.history.periods.dates()[1]} there" if prospective else "There"
    noun = "current signal" if prospective else "significant cluster"
    if not result.clusters:
        return (
            f"{opening} is no {noun}: no window within the caps departs from expectation in the direction "
            "sought."
        )
    best = _portrait(result, result.clusters[0], per)
    if text := out_of_reach(result.nulls.replicates, result.scan.simulation.alpha):
        return f"{text} The strongest candidate is {best}"
    if not found:
        return f"{opening} is no {noun}. The strongest candidate could be chance: {best}"
    count = len(found) + result.scan.unlisted
    risk = risk_of(found[0])
    if count == 1:
        return f"{opening} is one {noun}, of {risk} risk, at {best}"
    others = [
        f"{c.place} {when(c)}"
        + f" ({risk_of(c)} risk)" * (risk_of(c) != risk)
        + (f" (once in {_recurrence(c)})" if prospective else "")
        for c in found[1 : _NAMED + 1]
    ]
    others += [f"and {count - 1 - len(others):,} more"] * (count - 1 > len(others))
    return (
        f"{opening} are {count:,} {noun}s. The strongest, of {risk} risk, is at {best}"
        + f" The rest: {'; '.join(others)}." * (len(found) > 1)
    )


def _table(result: SpaceTimeResult, clusters: Sequence[Cluster], first: int, per: float) -> dict[str, Any]:
    table: dict[str, Any] = {
        "Cluster": range(first, first + len(clusters)),
        "Place": [c.name for c in clusters],
        "From": [Unbroken(c.extra["date_from"]) for c in clusters],
        "To": [Unbroken(c.extra["date_to"]) for c in clusters],
    }
    table.update(size_columns(clusters))
    table["p"] = [c.p_value for c in clusters]
    if result.analysis == "prospective" and result.nulls.replicates:
        table["By chance once in"] = [Unbroken(_recurrence(c)) for c in clusters]
    table["Cases"] = [c.observed for c in clusters]
    if result.history.people is not None:
        rates = [yearly_rate(result.history, c, per) for c in clusters]
        table["Population"] = [round(c.population) for c in clusters]
        table[f"Rate per {number(per)} a year"] = [rate.value for rate in rates]
        table["95% interval"] = [Unbroken(interval(rate)) for rate in rates]
    names = {"Expected": "expected", "Unadjusted relative risk": "relative_risk", "LLR": "llr"}
    return {**table, **{title: [getattr(c, name) for c in clusters] for title, name in names.items()}}


def _baseline(result: SpaceTimeResult) -> str:
    history = result.history
    if history.probability_model.has_forecast:
        return "its forecast"
    rest = "the map at the same time" if history.by_period else "the study"
    return f"the rest of {rest}" + ", less the clusters before it" * (result.scan.secondary == "iterative")


def _clusters_section(result: SpaceTimeResult, per: float) -> Section:
    count = len(result.significant) or len(result.clusters)
    history = result.history
    rest = result.clusters[count:]
    prospective = result.analysis == "prospective"
    alpha = result.scan.simulation.alpha
    unit = history.periods.unit
    notes = [
        "A cluster is named after the area that departs most from expectation during it."
        * (not result.clusters[0].has_own_name),
        *size_notes(result.scan),
        "An outbreak swells its own expected cases under this model, so the unadjusted risk can be "
        "too low. The other figure allows for that too."
        * (
            bool(result.significant)
            and result.scan.has_sizes
            and (history.by_area or not history.has_denominators)
        ),
        f"Relative risk compares a cluster with {_baseline(result)}.",
        f"If you run this every {unit}, a p-value of {alpha:g} comes by chance about once in "
        f"{counted(round(1 / alpha), unit)}: give most weight to the rarest signals." * prospective,
    ]
    title = (
        ("Current signals" if prospective else "Significant clusters") if result.significant else "Candidates"
    )
    folds = [
        Fold(
            f"{counted(len(rest), 'further candidate')}, not significant",
            in_two(_table(result, rest, count + 1, per))[0],
        )
        for _ in rest[:1]
    ]
    table, further = in_two(_table(result, result.clusters[:count], 1, per))
    return Section(
        title, " ".join(filter(None, notes)), table=table, folds=[Fold("Further figures", further), *folds]
    )


def _members_section(history: History, clusters: Sequence[Cluster]) -> Section:
    folds = []
    for rank, cluster in enumerate(clusters, 1):
        cases, expected = history.member_counts(cluster)
        order = np.argsort((expected - cases) * np.sign(cluster.observed - cluster.expected), kind="stable")
        table = {
            "Area": list(map(history.areas.name, cluster.members[order])),
            "Cases": cases[order],
            "Expected": expected[order],
        }
        folds.append(
            Fold(
                f"Cluster {rank}: {cluster.name}, {when(cluster)}",
                {**table, "Excess cases": (cases - expected)[order], **core_column(cluster, order)},
            )
        )
    return Section(
        "Areas in each cluster",
        "Open a cluster to see its areas and their cases while it lasted.",
        folds=folds,
    )


def _chart_sections(result: SpaceTimeResult, per: float) -> list[Section]:
    history = result.history
    significant = bool(result.significant)
    shown = result.significant or result.clusters[:1]
    shaded = history.has_denominators
    atlas = Atlas(history.study, shown[:_IN_TIMELINE], significant, Basis(per), shaded)
    drawn = "the significant clusters" if significant else "the strongest candidate, which could be chance"
    drawn = f"the {_IN_TIMELINE} strongest clusters" if len(shown) > _IN_TIMELINE else drawn
    shading = f" {COARSE}" if history.areas.is_private else " The shading is for the whole study." * shaded
    sections = [
        Section("Where", f"Outlines show {drawn}.{shading}", atlas.overview()),
        Section(
            "When", f"Bars show {drawn}.", timelines.timeline(history, shown[:_IN_TIMELINE], significant)
        ),
    ]
    if close_ups := atlas.close_ups():
        sections.append(
            Section("Close-ups", "The strongest of the clusters that are small on the map.", close_ups)
        )
    sections += border_sections(result.scan, atlas)
    for first in range(0, min(len(shown), _COURSES), _PER_FIGURE):
        figure = timelines.courses(history, shown[first : first + _PER_FIGURE], significant, first + 1)
        note = f"Cases a {history.periods.unit} in each cluster's areas; the band is the cluster."
        sections.append(
            Section("Observed and expected over time" + ", continued" * bool(first), note, figure)
        )
    return sections


def _methods(result: SpaceTimeResult) -> str:
    history = result.history
    simulation = result.scan.simulation
    (shortest, longest) = result.durations
    (first, last) = history.periods.dates()
    unit = history.periods.unit
    prospective = result.analysis == "prospective"
    model, drawn, _ = history.probability_model.wording(history)
    strata = f", within strata of {' and '.join(history.adjusted_for)}" * bool(history.adjusted_for)
    ending = f"ending on {last}" if prospective else "anywhere in the study"
    later = f" {describe_listing(result.scan)}".rstrip() + f" {BATCHES}" * result.scan.allows_dispersion
    return (
        f"We analysed {number(history.study.total)} cases in {len(history.areas):,} areas and "
        f"{len(history.periods):,} periods of a {unit}, from {first} to {last}. "
        f"{model}{strata}.{describe_sets(history)} The "
        f"{result.analysis} space-time scan statistic (Kulldorff "
        f"{'2001' if prospective else 'et al. 1998'}) searched {describe_windows(result.shapes)} for "
        f"{describe_caps(history.study, result.direction, result.caps, radius_of(result.shapes))}, lasting "
        f"{shortest} to "
        f"{counted(longest, unit)} {ending}. Significance was judged at {simulation.alpha:g} against "
        f"{simulation.replicates:,} Monte Carlo replicates {drawn} (seed {simulation.seed}).{later}"
    ) + " A recurrence interval is the time between runs divided by the p-value." * prospective


def space_time_report(result: SpaceTimeResult, per: float, is_stale: bool = False) -> Report:
    sections = []
    prospective = result.analysis == "prospective"
    if result.clusters:
        where, *charts = _chart_sections(result, per)
        sections = [
            where,
            _clusters_section(result, per),
            *sets_section(result.scan),
            *cores_section(result.scan),
            *charts,
        ]
        if not result.history.areas.is_private:
            sections.append(_members_section(result.history, result.clusters))
    observed = result.clusters[0].statistic if result.clusters else np.nan
    sections.append(
        null_section(
            result.nulls["statistic"], observed, result.scan.simulation.alpha, "Log likelihood ratio"
        )
    )
    sources = [
        "prospective" if prospective else "spacetime",
        *result.history.probability_model.wording(result.history).sources,
        *sources_of(result.history, result.shapes),
        *["oliveira"] * (result.scan.border is not None),
    ]
    return Report(
        f"Space-time scan, {result.analysis}",
        "The feed looks to have stopped, so this is no all-clear. " * is_stale + _finding(result, per),
        sections,
        _methods(result),
        sources,
        2 * bool(result.clusters),
    )
