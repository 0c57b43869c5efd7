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
from ..results import Cluster
from ..search.cylinders import SpaceTimeResult
from . import timelines
from .chance import null_section
from .cluster_maps import Atlas
from .document import Fold, Report, Section, Span
from .sentences import describe_caps, interval, place_of, risk_of

_NAMED, _IN_TIMELINE, _COURSES, _PER_FIGURE = 4, 30, 24, 8


def _when(cluster: Cluster) -> str:
    first, last = cluster.extra["date_from"], cluster.extra["date_to"]
    return f"on {first}" if first == last else f"from {first} to {last}"


def _recurrence(cluster: Cluster) -> str:
    days = cluster.extra["recurrence"]
    return f"{days / 365.25:,.1f} years" if days > 730 else counted(round(days), "day")


def _portrait(result: SpaceTimeResult, cluster: Cluster, per: float) -> str:
    history, text = result.history, place_of(cluster)
    if not history.areas.has_borders and cluster.window and cluster.window.radius:
        areas = history.areas
        x, y = areas.space.to_layer(areas.centres[[cluster.window.centre]])[0]
        text += f" (within {areas.space.describe(cluster.window.radius)} of x = {x:.7g}, y = {y:.7g})"
    text += (
        f", {_when(cluster)}: {number(cluster.observed)} cases where {number(cluster.expected)} were expected"
    )
    if cluster.population > 0:
        own, whole = (number(yearly_rate(history, each, per).value) for each in (cluster, None))
        text += f", a rate of {own} per {number(per)} a year" + f" against {whole} in the whole study" * (
            not history.by_period
        )
    text += f" (relative risk {number(cluster.relative_risk)}, p = {number(cluster.p_value)})."
    if result.analysis == "prospective":
        often = "at most " * bool(cluster.p_value <= 1 / (result.nulls.replicates + 1))
        text += f" Chance alone gives so strong a signal {often}about once in {_recurrence(cluster)}."
    return text


def _finding(result: SpaceTimeResult, per: float) -> str:
    found, prospective = result.significant, result.analysis == "prospective"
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
    count, risk = len(found) + result.scan.unlisted, risk_of(found[0])
    if count == 1:
        return f"{opening} is one {noun}, of {risk} risk, at {best}"
    others = [
        f"{c.place} {_when(c)}"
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
        "From": [Span(c.extra["date_from"]) for c in clusters],
        "To": [Span(c.extra["date_to"]) for c in clusters],
    }
    if result.analysis == "prospective":
        table["By chance once in"] = [Span(_recurrence(c)) for c in clusters]
    table["Cases"] = [c.observed for c in clusters]
    if result.history.people is not None:
        rates = [yearly_rate(result.history, c, per) for c in clusters]
        table["Population"] = [round(c.population) for c in clusters]
        table[f"Rate per {number(per)} a year"] = [rate.value for rate in rates]
        table["95% interval"] = [Span(interval(rate)) for rate in rates]
    names = {"Expected": "expected", "Relative risk": "relative_risk", "p": "p_value", "LLR": "llr"}
    return {**table, **{title: [getattr(c, name) for c in clusters] for title, name in names.items()}}


def _clusters_section(result: SpaceTimeResult, per: float) -> Section:
    count, history = len(result.significant) or len(result.clusters), result.history
    rest, prospective = result.clusters[count:], result.analysis == "prospective"
    alpha, unit = result.scan.simulation.alpha, history.periods.unit
    notes = [
        "A cluster is named after the area that departs most from expectation during it.",
        "The intervals do not allow for the search, so a cluster's true risk is likely to be less extreme."
        * (history.people is not None),
        "Relative risk compares a cluster with the rest of "
        f"{'the map at the same time' if history.by_period else 'the study'}.",
        f"If you run this every {unit}, a p-value of {alpha:g} comes by chance about once in "
        f"{counted(round(1 / alpha), unit)}: give most weight to the rarest signals." * prospective,
    ]
    title = (
        ("Current signals" if prospective else "Significant clusters") if result.significant else "Candidates"
    )
    folds = [
        Fold(
            f"{counted(len(rest), 'further candidate')}, not significant",
            _table(result, rest, count + 1, per),
        )
    ] * bool(rest)
    table = _table(result, result.clusters[:count], 1, per)
    return Section(title, " ".join(filter(None, notes)), table=table, folds=folds)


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
                f"Cluster {rank}: {cluster.name}, {_when(cluster)}",
                {**table, "Excess cases": (cases - expected)[order]},
            )
        )
    return Section(
        "Areas in each cluster",
        "Open a cluster to see its areas and their cases while it lasted.",
        folds=folds,
    )


def _chart_sections(result: SpaceTimeResult, per: float) -> list[Section]:
    history, significant = result.history, bool(result.significant)
    shown = result.significant or result.clusters[:1]
    atlas = Atlas(history.study, shown[:_IN_TIMELINE], significant, per, shaded=history.model == "poisson")
    drawn = "the significant clusters" if significant else "the strongest candidate, which could be chance"
    drawn = f"the {_IN_TIMELINE} strongest clusters" if len(shown) > _IN_TIMELINE else drawn
    shading = " The shading is for the whole study." * (history.model == "poisson")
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
    for first in range(0, min(len(shown), _COURSES), _PER_FIGURE):
        figure = timelines.courses(history, shown[first : first + _PER_FIGURE], significant, first + 1)
        note = f"Cases a {history.periods.unit} in each cluster's areas; the band is the cluster."
        sections.append(
            Section("Observed and expected over time" + ", continued" * bool(first), note, figure)
        )
    return sections


def _methods(result: SpaceTimeResult) -> str:
    history, simulation, (shortest, longest) = result.history, result.scan.simulation, result.durations
    (first, last), unit, prospective = (
        history.periods.dates(),
        history.periods.unit,
        result.analysis == "prospective",
    )
    if history.model == "permutation":
        model = (
            "Under the permutation model (Kulldorff et al. 2005), expected cases followed from each area's "
            "and each period's total"
        )
        drawn = "that shuffled the dates among the cases"
    else:
        model = (
            "Under the Poisson model, expected cases were proportional to person-time"
            + " and scaled to each period's cases" * history.by_period
        )
        drawn = (
            "with each period's total held fixed"
            if history.by_period
            else "with the total of cases held fixed"
        )
    strata = f", within strata of {' and '.join(history.adjusted_for)}" * bool(history.adjusted_for)
    ending = f"ending on {last}" if prospective else "anywhere in the study"
    later = " Each later cluster was the best with no area and period in common with a stronger one." * (
        len(result.clusters) > 1
    )
    return (
        f"We analysed {number(history.study.total)} cases in {len(history.areas):,} areas and "
        f"{len(history.periods):,} periods of a {unit}, from {first} to {last}. {model}{strata}. The "
        f"{result.analysis} space-time scan statistic (Kulldorff "
        f"{'2001' if prospective else 'et al. 1998'}) searched circles for "
        f"{describe_caps(history.study, result.direction, result.caps)}, lasting {shortest} to "
        f"{counted(longest, unit)} {ending}. Significance was judged at {simulation.alpha:g} against "
        f"{simulation.replicates:,} Monte Carlo replicates {drawn} (seed {simulation.seed}).{later}"
    ) + " A recurrence interval is the period's length divided by the p-value." * prospective


def space_time_report(result: SpaceTimeResult, per: float) -> Report:
    sections, prospective = [], result.analysis == "prospective"
    if result.clusters:
        sections = [
            _clusters_section(result, per),
            *_chart_sections(result, per),
            _members_section(result.history, result.clusters),
        ]
    observed = result.clusters[0].llr if result.clusters else np.nan
    sections.append(
        null_section(
            result.nulls["statistic"], observed, result.scan.simulation.alpha, "Log likelihood ratio"
        )
    )
    sources = [
        "prospective" if prospective else "spacetime",
        *["permutation"] * (result.history.model == "permutation"),
    ]
    return Report(
        f"Space-time scan, {result.analysis}", _finding(result, per), sections, _methods(result), sources
    )
