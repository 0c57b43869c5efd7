"""The report of a scan in time alone."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import counted
from ..figures import number
from ..inference.montecarlo import out_of_reach
from ..results import Cluster, TemporalResult
from ..settings import Caps
from ..sharing.people import HOUSEHOLD
from .breakdowns import categories_section, sets_section
from .canvas import ACCENT, drawable, new_figure
from .chance import null_section
from .cluster_tables import size_notes
from .differences import individuals_in, kind_of, model_of, shown_shading, sought
from .document import Fold, Report, Section, Unbroken
from .methods_text import DIRECTIONS, describe_restrictions, describe_sets
from .sentences import SCATTERED, describe_counts, describe_test, risk_of
from .small_categories import without_small_categories
from .spacetime import interval_in_words
from .timelines import colour_of, date_axis, draw_counts

_NAMED = 4
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def ends_of(result: TemporalResult, cluster: Cluster) -> list[str]:
    """A season's have no year."""
    days: list[datetime.date] = [cluster.extra[name].item() for name in ("date_from", "date_to")]
    return [
        f"{day.day} {_MONTHS[day.month - 1]}" if result.analysis == "seasonal" else str(day) for day in days
    ]


def _when(result: TemporalResult, cluster: Cluster) -> str:
    first, last = ends_of(result, cluster)
    return f"on {first}" if first == last else f"from {first} to {last}"


def _counts_cases(result: TemporalResult) -> bool:
    return result.history.probability_model.counts_cases


def kind_in_time(result: TemporalResult, cluster: Cluster) -> str:
    return (
        f"{risk_of(cluster)} risk" if _counts_cases(result) else kind_of(model_of(result.scan).terms, cluster)
    )


def _has_figures(result: TemporalResult, cluster: Cluster) -> bool:
    return _counts_cases(result) or individuals_in(cluster) >= HOUSEHOLD


def _portrait(result: TemporalResult, cluster: Cluster) -> str:
    if _counts_cases(result):
        text = f"{describe_counts(cluster)} {describe_test(cluster)}"
    else:
        figures = (
            model_of(result.scan).describe(cluster) if _has_figures(result, cluster) else "a few individuals"
        )
        text = f"{figures} (p = {number(cluster.p_value)})"
    text = f"{_when(result, cluster)}: {text}."
    if "recurrence" in cluster.extra and result.nulls.replicates:
        often = "at most " * bool(cluster.p_value <= 1 / (result.nulls.replicates + 1))
        text += (
            f" Chance alone gives so strong a signal {often}about once in "
            f"{interval_in_words(cluster.extra['recurrence'])}."
        )
    return text


def _finding(result: TemporalResult) -> str:
    noun = {"prospective": "current signal", "seasonal": "significant season"}.get(
        result.analysis, "significant cluster"
    )
    opening = f"As of {result.periods.dates()[1]} there" if result.analysis == "prospective" else "There"
    if not result.clusters:
        return f"{opening} is no {noun}: no run of periods departs from expectation in the direction sought."
    best = _portrait(result, result.clusters[0])
    if text := out_of_reach(result.nulls.replicates, result.scan.simulation.alpha):
        return f"{text} The strongest candidate is {best}"
    found = result.significant
    if not found:
        return f"{opening} is no {noun}. The strongest candidate could be chance. It is {best}"
    count = len(found) + result.scan.unlisted
    kind = kind_in_time(result, found[0])
    if count == 1:
        return f"{opening} is one {noun}, of {kind}, {best}"
    others = [
        _when(result, each) + f" ({kind_in_time(result, each)})" * (each.is_high != found[0].is_high)
        for each in found[1 : _NAMED + 1]
    ]
    others += [f"and {count - 1 - len(others):,} more"] * (count - 1 > len(others))
    return (
        f"{opening} are {count:,} {noun}s. The strongest, of {kind}, is {best} The rest: {'; '.join(others)}."
    )


def _table(result: TemporalResult, clusters: Sequence[Cluster], first: int) -> dict[str, Any]:
    table: dict[str, Any] = {"Cluster": range(first, first + len(clusters))}
    table.update(zip(("From", "To"), zip(*(map(Unbroken, ends_of(result, each)) for each in clusters))))
    if _counts_cases(result):
        names = {"Cases": "observed", "Expected": "expected", "Relative risk": "relative_risk"}
        table.update({title: [getattr(each, name) for each in clusters] for title, name in names.items()})
    else:
        for name, title in model_of(result.scan).terms.fields.items():
            table[title] = [each.extra[name] if _has_figures(result, each) else None for each in clusters]
    return {**table, "p": [each.p_value for each in clusters], "LLR": [each.llr for each in clusters]}


def _clusters_section(result: TemporalResult) -> Section:
    count = len(result.significant) or len(result.clusters)
    rest = result.clusters[count:]
    folds = (
        [Fold(f"{counted(len(rest), 'further candidate')}, not significant", _table(result, rest, count + 1))]
        if rest
        else []
    )
    title = "Significant clusters" if result.significant else "Candidates, none of them significant"
    note = " ".join([*size_notes(result.scan), "Each is compared with all the other periods."])
    return Section(title, note, table=_table(result, result.clusters[:count], 1), folds=folds)


def _course(result: TemporalResult) -> Section:
    from matplotlib.dates import DateFormatter, MonthLocator

    study = result.scan.study
    edges = result.periods.edges
    figure, (axes,) = new_figure(height=3.4)
    if _counts_cases(result):
        draw_counts(axes, edges, study.cases, study.expected)
        axes.set_ylabel(
            f"Cases a {result.periods.unit}" + ", all years together" * (result.analysis == "seasonal")
        )
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    else:
        shading = shown_shading(result.scan, are_people=True)
        axes.plot(
            edges[:-1] + np.diff(edges) // 2,
            shading.values,
            "o",
            color=ACCENT,
        )
        axes.axhline(shading.overall, color=ACCENT, lw=0.8)
        axes.set_ylabel(drawable(shading.title))
    for at, cluster in enumerate(result.significant or result.clusters[:1], 1):
        start = cluster.extra["start"]
        stop = cluster.extra["stop"]
        colour = colour_of(cluster, bool(result.significant))
        for ends in [[start, stop]] if start < stop else [[start, -1], [0, stop]]:
            axes.axvspan(*edges[ends], color=colour, alpha=0.16, lw=0)
            middle = edges[ends[0]] + (edges[ends[1]] - edges[ends[0]]) // 2
            axes.text(
                middle,
                1.01,
                str(at),
                transform=axes.get_xaxis_transform(),
                ha="center",
                color=colour,
                fontsize=9,
            )
    date_axis(axes, edges, 9)
    if result.analysis == "seasonal":
        axes.xaxis.set(major_locator=MonthLocator(bymonthday=15), major_formatter=DateFormatter("%b"))
    drawn = (
        "Bands are the significant clusters."
        if result.significant
        else "The band is the strongest candidate, which could be chance."
    )
    return Section(
        "Over the year" if result.analysis == "seasonal" else "Over time",
        drawn * bool(result.clusters),
        figure,
    )


def _methods(result: TemporalResult, caps: Caps) -> str:
    history = result.history
    simulation = result.scan.simulation
    first, last = history.periods.dates()
    unit = result.periods.unit
    shortest, longest = result.durations
    model, drawn, _ = history.probability_model.wording(history)
    if _counts_cases(result):
        strata = f", within strata of {' and '.join(history.adjusted_for)}" * bool(history.adjusted_for)
        model = f"{model}{strata}.{describe_sets(history)}"
        kinds = f"{DIRECTIONS[result.direction]} risk"
    else:
        kinds = sought(model_of(result.scan).terms, result.direction)
    where = {
        "prospective": f"ending on {last}",
        "seasonal": "in the sum of all the years, across New Year too",
    }
    return (
        f"We analysed {number(history.total)} {'cases' if _counts_cases(result) else 'individuals'} from "
        f"{first} to "
        f"{last}, all places together. {model} The temporal scan statistic (Kulldorff 1997) searched runs of "
        f"{shortest} to {counted(longest, unit)} {where.get(result.analysis, 'anywhere in the study')} for "
        f"{kinds}{describe_restrictions(caps)}. Significance was judged at {simulation.alpha:g} against "
        f"{simulation.replicates:,} Monte Carlo replicates {drawn} (seed {simulation.seed}). No two "
        "clusters share a period."
    )


def temporal_report(result: TemporalResult, caps: Caps, is_stale: bool) -> Report:
    course = _course(result)
    scan = without_small_categories(result.scan)
    result = replace(result, scan=scan)
    sections = [course, *([_clusters_section(result)] if result.clusters else [])]
    opening = len(sections)
    shown = enumerate(result.significant or result.clusters[:1], 1)
    sections += sets_section(scan) or categories_section(
        [pair for pair in shown if _has_figures(result, pair[1])]
    )
    observed = result.clusters[0].statistic if result.clusters else np.nan
    sections.append(
        null_section(result.nulls["statistic"], observed, scan.simulation.alpha, "Log likelihood ratio")
    )
    title = "Seasonal scan" if result.analysis == "seasonal" else f"Scan in time, {result.analysis}"
    finding = "The feed looks to have stopped, so this is no all-clear. " * is_stale + _finding(result)
    finding += SCATTERED * bool(scan.dispersion and result.significant and result.analysis != "seasonal")
    if not _counts_cases(result):
        finding = f"{finding} {model_of(scan).describe_reading(scan.data)}".strip()
    sources = [
        "kulldorff",
        *["sets"] * bool(scan.study.sets),
        *([] if _counts_cases(result) else [model_of(scan).terms.source]),
    ]
    return Report(title, finding, sections, _methods(result, caps), sources, opening)
