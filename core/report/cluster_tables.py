"""A scan's tables: its clusters, their other outlines, and their members."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Ints
from ..errors import counted
from ..figures import number
from ..inference.fronts import OBJECTIVE_LABELS
from ..inference.montecarlo import out_of_reach
from ..inference.rates import Rate, rate_of
from ..results import Cluster, ScanResult, by_excess
from ..study import Study
from .basis import Basis
from .document import Fold, Section, Unbroken
from .sentences import interval, size_of

_FURTHER = ("Population", "95% interval", "LLR", "Statistic", "Gumbel p")
STRIP_TITLES = {
    "p_strip": "Strip p",
    "p_in_strip": "Counted strip p",
    "p_isoline": "Isoline p",
    "iso_rank": "Isoline rank",
}


def _estimates(study: Study, cases: Any, people: Any, expected: Any, per: Basis) -> dict[str, Any]:
    """Rates where there is a population, and otherwise cases over expected cases."""
    if study.population is None:
        title = "Cases / expected"
        estimate = rate_of(cases, expected)
        table = {}
    else:
        title = f"Rate {per.short}"
        estimate = rate_of(cases, people, per.factor, study)
        table = {"Population": people}
    spans = [Unbroken(interval(Rate(*row))) if np.isfinite(row[0]) else None for row in zip(*estimate)]
    return {**table, "Cases": cases, title: estimate.value, "95% interval": spans, "Expected": expected}


def size_columns(clusters: Sequence[Cluster], spare: int = 0) -> dict[str, Any]:
    """Nothing where no cluster has a size that allows for the search. `spare` empty rows follow."""
    sizes = [*map(size_of, clusters), *[None] * spare]
    if not any(sizes):
        return {}
    return {
        "Relative risk, allowing for the search": [size and size.value for size in sizes],
        "Its 95% interval": [size and Unbroken(interval(size)) for size in sizes],
    }


def size_notes(result: ScanResult) -> list[str]:
    if not result.has_sizes:
        later = "A later cluster is compared with what is left without the significant ones before it."
        return [
            "A search picks what chance has also favoured, so these figures overstate any true difference.",
            *[later] * bool(result.allows_for_earlier and result.findings and result.clusters[1:]),
        ]
    found = result.findings
    sizes = list(filter(None, map(size_of, found)))
    notes = [
        "A search picks places that chance has also favoured. Quote the relative risk that allows for the "
        "search; the other figures do not."
        if found
        else "Only significant clusters get a relative risk that allows for the search; these figures "
        "overstate any true risk."
    ]
    if any(size.low <= 1 <= size.high for size in sizes):
        notes.append(
            "An interval can include 1: the p-value says that there is a cluster, but a weak one may not be "
            "just where it is drawn."
        )
    if any(np.isnan(size.value) for size in sizes):
        notes.append(
            "Where the cases inside or outside are too few to give a figure, only its interval is shown."
        )
    if len(sizes) < len(found):
        notes.append("A cluster that leaves no cases to be compared with has no such figure.")
    if result.allows_for_earlier and len(found) > 1:
        notes.append(
            "A later cluster is compared with what is left without the significant clusters before it, so "
            "its rate can lie on the other side of the whole study's."
        )
    return notes


def core_column(cluster: Cluster, order: Ints) -> dict[str, Any]:
    """For a table of its members, in this order."""
    return (
        {"Core": [number or None for number in cluster.core_numbers[order].tolist()]} if cluster.cores else {}
    )


def cores_section(result: ScanResult) -> list[Section]:
    rows = [
        (at, number, core)
        for at, cluster in enumerate(result.findings, 1)
        for number, core in enumerate(cluster.cores, 1)
    ]
    if not rows:
        return []
    ranks, numbers, cores = zip(*rows)
    table = {
        "Site" if result.is_front else "Cluster": ranks,
        "Core": numbers,
        "Place": [core.name for core in cores],
        "Cases": [core.observed for core in cores],
        "Expected": [core.expected for core in cores],
        "Cases / expected": [core.observed / core.expected for core in cores],
    }
    note = (
        "These clusters are not one place: their cores, hatched on the map, have ordinary ground between "
        "them. A core has no p-value of its own."
    )
    return [Section("Cores", note, table=table)]


def _table(
    result: ScanResult, numbers: Sequence[Any], clusters: Sequence[Cluster], per: Basis, whole: bool = False
) -> dict[str, Any]:
    study = result.study
    shown = replace(result, clusters=list(clusters))

    def column(name: str, of_map: Any = None) -> list[Any]:
        return [*shown.column(name), *[of_map] * whole]

    people = np.nan if study.population is None else study.population.sum()
    totals = column("observed", study.total), column("population", people), column("expected", study.total)
    table = {
        "Site" if result.is_front and whole else "Cluster": [*numbers, *[""] * whole],
        "Place": [c.name + "\u00a0†" * bool(c.extra.get("added")) for c in clusters] + ["Whole map"] * whole,
        "Rows" if study.areas.is_private else "Areas": [len(c.ids) for c in clusters] + [len(study)] * whole,
        **size_columns(clusters, whole),
        "Adjusted p" if result.is_front else "p": column("p_value"),
        **_estimates(study, *totals, per),
        "Unadjusted relative risk": column("relative_risk"),
        "LLR": column("llr"),
    }
    if (shown.column("statistic") != shown.column("llr")).any():
        table["Statistic"] = column("statistic")
    return table if result.is_front else {**table, "Gumbel p": column("p_gumbel")}


def in_two(table: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns to read first, which fit a page, and the rest. Both begin with the number."""
    number, *others = table
    has_sizes = "Its 95% interval" in table
    later = [
        title for title in others if title in _FURTHER or (has_sizes and title == "Unadjusted relative risk")
    ]
    first = {title: cells for title, cells in table.items() if title not in later}
    # Apart from its estimate, the interval has to say what it is of.
    estimate = next((title for title in table if title.startswith(("Rate ", "Cases / "))), "")
    names = {"95% interval": f"95% interval of {estimate.lower()}"} if estimate else {}
    return first, {names.get(title, title): table[title] for title in (number, *later)}


def _note(result: ScanResult, shown: Sequence[Cluster], per: Basis) -> str:
    study = result.study
    notes = [
        ""
        if shown[0].has_own_name
        else "A cluster is named after its area with the most excess cases"
        + (", or for low risk the most missing." if not all(c.is_high for c in shown) else "."),
        f"Rates are {per.in_full}." + " Set YEARS to make them annual." * (not per.years)
        if study.population is not None
        else "",
        "They are crude; the expected cases and relative risks use the expected counts that you gave."
        if study.population is not None and study.measure is not study.population
        else "",
        *size_notes(result),
        "If the controls are a sample, rates and relative risks depend on how many were drawn."
        * study.areas.is_private,
        "A cluster's cases are those of the data sets that count in it; see 'Each data set'."
        * bool(study.sets),
        "The p-values and the LLR allow for overdispersion. The intervals are for these areas' own risk, "
        "patchy or not."
        if result.allows_dispersion
        else "",
        "Expected cases and relative risk compare a cluster with the map less the clusters before it."
        if result.secondary == "iterative"
        else "Relative risk compares a cluster with all the rest of the map."
        * (not result.allows_for_earlier),
        f"With these replicates p cannot be below {number(1 / (result.nulls.replicates + 1))}"
        + ("." if result.is_front else "; the Gumbel p extends it by a fitted curve."),
        "Clusters are ranked and tested by the Statistic, which averages over many outlines. The LLR (log "
        "likelihood ratio) is that of the outline shown."
        if result.membership is not None
        else "",
        "† Not in SaTScan's usual list, which passes over a place when the best window around it reaches a "
        "stronger cluster."
        if any(c.extra.get("added") for c in result.clusters)
        else "",
        "Where a later search beat the first, its p-value is that of the first search's best, since a null "
        "map gets only one."
        if result.searches_again
        and not study.is_fractional
        and any(c.extra.get("tested", c.statistic) < c.statistic for c in shown)
        else "",
    ]
    return " ".join(filter(None, notes))


def clusters_section(result: ScanResult, per: Basis) -> Section:
    """The significant clusters, with the others folded away; or those, when none is significant."""
    best = [front[0] for front in result.sites]
    count = len(result.findings) or len(best)
    judged = not out_of_reach(result.nulls.replicates, result.simulation.alpha)
    numbers = range(1, len(best) + 1)
    table, further = in_two(_table(result, numbers[:count], best[:count], per, whole=True))
    folds = [Fold("Further figures", further)]
    if best[count:]:
        others = in_two(_table(result, numbers[count:], best[count:], per))[0]
        folds.append(Fold(f"{counted(len(best) - count, 'further candidate')}, not significant", others))
    return Section(
        "Significant clusters" if result.findings else "Candidates" + ", none of them significant" * judged,
        _note(result, best[:count], per),
        table=table,
        folds=folds,
        whole_table=True,
    )


def outline_folds(result: ScanResult, first: int, front: Sequence[Cluster], per: Basis) -> list[Fold]:
    """`first` is the number of the front's best cluster."""
    table, further = in_two(_table(result, range(first, first + len(front)), front, per))
    tests = {title: further[title] for title in ("Cluster", "LLR")}
    shown = replace(result, clusters=list(front))
    titles = {name: OBJECTIVE_LABELS[name] for name in result.objectives if name != "llr"}
    titles.update(p_attain="Attainment p", p_gumbel="Gumbel p", **STRIP_TITLES)
    tests.update({title: shown.column(name) for name, title in titles.items()})
    return [
        Fold(f"Table of {counted(len(front), 'outline')}", table),
        Fold("Their pointwise p-values", tests),
    ]


def members_section(result: ScanResult, per: Basis) -> Section:
    study = result.study
    folds = []
    people = np.full(len(study), np.nan) if study.population is None else study.population
    for at, (cluster, *_) in enumerate(result.sites, 1):
        cases, expected = cluster.counts(study)
        order = by_excess(cases - expected)
        members = cluster.members[order]
        cases = cases[order]
        expected = expected[order]
        table = {
            "Area": [study.areas.name(area) for area in members],
            "Id": [study.areas.ids[area] for area in members],
            **_estimates(study, cases, people[members], expected, per),
            "Excess cases": cases - expected,
            **core_column(cluster, order),
        }
        doubt = "" if cluster.p_value <= result.simulation.alpha else f" (p = {number(cluster.p_value)})"
        folds.append(Fold(f"{'Site' if result.is_front else 'Cluster'} {at}: {cluster.name}{doubt}", table))
    note = (
        "Open a cluster to see its areas, by excess cases. A cluster can hold areas whose own rate is "
        "ordinary."
    )
    return Section("Areas in each cluster", note, folds=folds)
