"""The report of a sensitivity analysis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import defaults
from ..arrays import Bools
from ..messages import Message, joined, plural, say
from ..methods.sensitivity import Analysis, Sensitivity
from ..results import Cluster
from .basis import Basis
from .cluster_maps import Atlas
from .document import Fold, Report, Section, Unbroken
from .methods_text import describe_data

_METHODS = {**defaults.METHOD_LABELS, "genetic": "Genetic", "localpeaks": "Local peaks"}
_BACKGROUNDS = {"even": "Even risk", "patchy": "Patchy risk", "local": "Its surroundings"}


def _kind(analysis: Analysis, has_covariates: bool) -> str:
    name = _BACKGROUNDS[analysis.background]
    return f"{name}, no covariates" if has_covariates and not analysis.is_adjusted else name


def _kinds(found: Sensitivity) -> Any:
    return np.array([_kind(each, found.primary.study.covariates is not None) for each in found.analyses])


def _places_table(found: Sensitivity, clusters: Sequence[Cluster]) -> dict[str, list[object]]:
    """The primary scan's significant clusters come first."""
    primary = found.primary
    own = len(primary.significant)
    kinds = _kinds(found)
    agreed = [found.agree(cluster) for cluster in clusters]

    def among(chosen: Bools | slice) -> list[object]:
        return [Unbroken(f"{each[chosen].sum()} of {each[chosen].size}") for each in agreed]

    unlisted = [None] * (len(clusters) - own)
    return {
        "Cluster": [*range(1, own + 1), *unlisted],
        "Place": [cluster.name for cluster in clusters],
        "p to quote": [*(cluster.p_value for cluster in clusters[:own]), *unlisted],
        "Patchy p": [*(cluster.extra["p_patchy"] for cluster in clusters[:own]), *unlisted],
        "Analyses that agree": among(slice(None)),
        **{kind: among(kinds == kind) for kind in dict.fromkeys(kinds.tolist())},
    }


def _finding(found: Sensitivity, clusters: Sequence[Cluster]) -> Message:
    count = len(found.analyses)
    first = found.analyses[0]
    own = clusters[: len(found.primary.significant)]
    sentences: list[str] = []
    for cluster in own[:1]:
        agrees = found.agree(cluster)
        kinds = _kinds(found)
        counts = [
            f"{agrees[kinds == kind].sum()} of {np.sum(kinds == kind)} against {kind.lower()}"
            for kind in dict.fromkeys(kinds)
        ]
        sentences.append(
            say(
                "The analyses that find {place} are {counts}.",
                place=cluster.name,
                counts=joined(counts, "; "),
            )
        )
    if not clusters:
        sentences.append(say("None of the {count} analyses finds a significant cluster.", count=count))
    elif not own:
        sentences.append(say("The first analysis finds no significant cluster, but some others do."))
    if others := clusters[1:] if own else ():
        sentences.append(
            plural("The table has one other place.", "The table has {count} other places.", len(others))
        )
    patchy = say(" and patchy p = {p}", p=own[0].extra["p_patchy"]) if own else ""
    sentences.append(
        say(
            "Quote p = {p}{patchy}, of the strongest cluster in the first analysis ({method}, with a cap of "
            "{cap:g}%). Do not quote the smallest p-value that you see: it does not allow for having tried "
            "several.",
            p=first.p_value,
            patchy=patchy,
            method=_METHODS[first.method].lower(),
            cap=first.cap,
        )
    )
    return joined(sentences)


def sensitivity_report(found: Sensitivity, clusters: Sequence[Cluster]) -> Report:
    """`clusters` are the primary scan's significant ones and then those found `elsewhere`, safely named."""
    primary = found.primary
    study = primary.study
    analyses = found.analyses
    atlas = Atlas(study, primary.significant, True, Basis())
    figure = (
        atlas.overview()
        if study.areas.is_private
        else atlas.scores(found.by_area, "Analyses that agree", len(analyses), True)
    )
    note = "The darker an area, the more analyses have it in a cluster. Outlines are those of the first."
    runs = {
        "Method": [_METHODS[each.method] for each in analyses],
        "Cap (%)": [each.cap for each in analyses],
        "Compared with": [_kind(each, study.covariates is not None) for each in analyses],
        "Significant clusters": [len(each.clusters) for each in analyses],
        "Smallest p": [each.p_value for each in analyses],
    }
    reading = (
        "Against even risk, an analysis asks whether a place differs from the rest of the map. Against "
        "patchy risk, it asks whether it does so by more than areas ordinarily differ. The analyses share "
        "their data, so their agreement is no further evidence. A place with no number was not found by "
        "the first analysis."
    )
    table = _places_table(found, clusters) if clusters else None
    sections = [
        Section("Map", note, figure),
        Section("Places", reading, table=table, folds=[Fold("Each analysis", runs)], whole_table=True),
    ]
    methods = say(
        "Each method was run at each cap, with {count} replicates (seed {seed:d}), and judged at "
        "{alpha:g}. An analysis agreed on a place if its significant clusters held half of that place's "
        "excess cases, or if half of the excess of one of them lay in the place.",
        count=primary.simulation.replicates,
        seed=primary.simulation.seed,
        alpha=primary.simulation.alpha,
    )
    return Report(
        "Sensitivity analysis",
        _finding(found, clusters),
        sections,
        joined([describe_data(study), methods]),
        ["kulldorff"],
        2,
    )
