"""The report of a scan of values, survival, categories or trends, in the model's own terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import counted
from ..figures import number
from ..inference.montecarlo import out_of_reach
from ..models.differences import DifferenceModel, Shading, Terms
from ..results import Cluster, ScanResult
from ..settings import Caps, Shapes
from ..sharing.people import HOUSEHOLD
from . import difference_charts
from .basis import Basis
from .breakdowns import categories_section
from .chance import null_section
from .cluster_maps import Atlas
from .cluster_tables import size_notes
from .document import Fold, Report, Section, Unbroken
from .methods_text import describe_limits, describe_listing, describe_windows, radius_of, sources_of
from .scan import border_sections
from .sentences import COARSE, SCATTERED, place_of
from .small_categories import without_small_categories
from .spacetime import when

_CHARTED = 6  # clusters
_NAMED = 4


class Scope(NamedTuple):
    """What was sought. `are_people` where each value may be one person's."""

    direction: str
    caps: Caps
    shapes: Shapes
    are_people: bool


def model_of(result: ScanResult) -> DifferenceModel:
    model = result.data.probability_model
    if not isinstance(model, DifferenceModel):
        raise TypeError("a scan of cases has another report")
    return model


def individuals_in(cluster: Cluster) -> float:
    return float(cluster.extra.get("n_values", cluster.observed))


def kind_of(terms: Terms, cluster: Cluster) -> str:
    return terms.high if cluster.is_high else terms.low


def sought(terms: Terms, direction: str) -> str:
    kinds = {"high": [terms.high], "low": [terms.low], "both": [terms.high, terms.low]}[direction]
    return " or ".join(dict.fromkeys(kinds))


def _where(cluster: Cluster) -> str:
    return place_of(cluster) + (f", {when(cluster)}" if cluster.span else "")


def _is_too_few(cluster: Cluster, scope: Scope) -> bool:
    """A figure of so few people is all but one person's own."""
    return scope.are_people and individuals_in(cluster) < HOUSEHOLD


def _finding(result: ScanResult, scope: Scope) -> str:
    model = model_of(result)
    if not result.clusters:
        return f"No cluster was found: no window within the caps has {sought(model.terms, scope.direction)}."
    best = result.clusters[0]
    figures = (
        f"it holds fewer than {HOUSEHOLD} people, so its figures are not shown"
        if _is_too_few(best, scope)
        else model.describe(best)
    )
    portrait = f"{_where(best)}: {figures} (p = {number(best.p_value)})."
    if text := out_of_reach(result.nulls.replicates, result.simulation.alpha):
        return f"{text} The strongest candidate is {portrait}"
    found = result.findings
    if not found:
        return f"No significant cluster was found. The strongest candidate could be chance. It is {portrait}"
    count = len(found) + result.unlisted
    kind = kind_of(model.terms, best)
    if count == 1:
        return f"There is one significant cluster, with {kind}, at {portrait}"
    others = [
        _where(each) + f" ({kind_of(model.terms, each)})" * (each.is_high != best.is_high)
        for each in found[1 : _NAMED + 1]
    ]
    others += [f"and {count - 1 - len(others):,} more"] * (count - 1 > len(others))
    return (
        f"There are {count:,} significant clusters. The strongest, with {kind}, is at {portrait} The "
        f"rest: {'; '.join(others)}."
    )


def _table(result: ScanResult, clusters: Sequence[Cluster], first: int, scope: Scope) -> dict[str, Any]:
    terms = model_of(result).terms
    table: dict[str, Any] = {
        "Cluster": range(first, first + len(clusters)),
        "Place": [each.name for each in clusters],
    }
    if result.history:
        table["From"] = [Unbroken(each.extra["date_from"]) for each in clusters]
        table["To"] = [Unbroken(each.extra["date_to"]) for each in clusters]
    if len({each.is_high for each in result.clusters}) > 1:
        table["It has"] = [kind_of(terms, each) for each in clusters]
    figures = {f"{terms.unit.capitalize()}s": [each.observed for each in clusters]}
    figures.update({title: [each.extra[name] for each in clusters] for name, title in terms.fields.items()})
    for title, cells in figures.items():
        table[title] = [None if _is_too_few(each, scope) else cell for each, cell in zip(clusters, cells)]
    return {**table, "p": [each.p_value for each in clusters], "LLR": [each.llr for each in clusters]}


def _clusters_section(result: ScanResult, scope: Scope) -> Section:
    count = len(result.findings) or len(result.clusters)
    rest = result.clusters[count:]
    notes = size_notes(result)
    if any(_is_too_few(each, scope) for each in result.clusters):
        notes.append(f"The figures of fewer than {HOUSEHOLD} people are not shown.")
    folds = [
        Fold(
            f"{counted(len(rest), 'further candidate')}, not significant",
            _table(result, rest, count + 1, scope),
        )
    ]
    title = "Significant clusters" if result.findings else "Candidates, none of them significant"
    table = _table(result, result.clusters[:count], 1, scope)
    return Section(title, " ".join(notes), table=table, folds=folds * bool(rest), whole_table=True)


def shading_of(result: ScanResult, are_people: bool) -> Shading:
    """Returns each area's figure, under a title that names no category of only a few people."""
    shading = model_of(result).shading(result.data, next(iter(result.clusters), None))
    if are_people and shading.individuals < HOUSEHOLD:
        return shading._replace(title="% in a rare category")
    return shading


def shown_shading(result: ScanResult, are_people: bool) -> Shading:
    """Returns the same, with no figure that rests on only a few people."""
    shading = shading_of(result, are_people)
    is_hidden = are_people & ((result.study.cases < HOUSEHOLD) | (shading.individuals < HOUSEHOLD))
    return shading._replace(values=np.where(is_hidden, np.nan, shading.values))


def _map_sections(result: ScanResult, scope: Scope) -> list[Section]:
    found = result.findings
    shading = shown_shading(result, scope.are_people)
    atlas = Atlas(result.study, found or result.clusters[:1], bool(found), Basis(), shading=shading)
    note = "Outlines are the significant clusters, numbered as in the table." * bool(found)
    note = note or "The dashed outline is the strongest candidate, which could be chance." * bool(
        result.clusters
    )
    if result.study.areas.is_private:
        return [Section("Map", f"{note} {COARSE}", atlas.overview())]
    if not np.isnan(shading.values).all():
        note += (
            f" {shading.title} on the whole map: {number(shading.overall)}. Small areas have extreme ones by "
            "chance alone."
        )
    sections = [
        Section("Map", note + " The shading is for the whole study." * bool(result.history), atlas.overview())
    ]
    if close_ups := atlas.close_ups():
        sections.append(
            Section("Close-ups", "The strongest of the clusters that are small on the map.", close_ups)
        )
    return sections + border_sections(result, atlas)


def _methods(result: ScanResult, scope: Scope) -> str:
    study = result.study
    terms = model_of(result).terms
    simulation = result.simulation
    history = result.history or study.drawn_from
    analysed = (
        f"{number(study.total)} {'individuals' if study.individuals else 'cases'} in {len(study):,} places"
    )
    if history:
        first, last = history.periods.dates()
        analysed += (
            f" and {len(history.periods):,} periods of a {history.periods.unit}, from {first} to {last}"
        )
    return (
        f"We analysed {analysed}. The scan searched {describe_windows(scope.shapes)}"
        f"{', over runs of periods,' * bool(result.history)} for {sought(terms, scope.direction)}, "
        f"{describe_limits(study, scope.caps, radius_of(scope.shapes))}. {terms.method} Significance was "
        "judged at "
        f"{simulation.alpha:g} against {simulation.replicates:,} replicates (seed {simulation.seed}). "
        f"{describe_listing(result)}"
    ).strip()


def difference_report(result: ScanResult, scope: Scope) -> Report:
    terms = model_of(result).terms
    overview, *other_maps = _map_sections(result, scope)
    if scope.are_people:
        result = without_small_categories(result)
    sections = [overview, *([_clusters_section(result, scope)] if result.clusters else [])]
    opening = len(sections)
    shown = list(enumerate(result.findings or result.clusters[:1], 1))
    shown = [(at, each) for at, each in shown if not _is_too_few(each, scope)]
    if charted := [(at, each) for at, each in shown if each.parts or terms.chart != "shares"][:_CHARTED]:
        figure = difference_charts.comparisons(terms.chart, result.data, charted, bool(result.findings))
        sections.append(Section("Inside and outside", difference_charts.NOTES[terms.chart], figure))
    sections += categories_section(shown)
    observed = result.clusters[0].statistic if result.clusters else np.nan
    chance = null_section(
        result.nulls["statistic"], observed, result.simulation.alpha, "Log likelihood ratio"
    )
    sources = [terms.source, *sources_of(result.data, scope.shapes)]
    finding = _finding(result, scope) + SCATTERED * bool(result.dispersion)
    return Report(
        terms.title,
        f"{finding} {model_of(result).describe_reading(result.data)}".strip(),
        [*sections, *other_maps, chance],
        _methods(result, scope),
        sources,
        opening,
    )
