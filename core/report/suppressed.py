"""The report under SUPPRESS. It is built from the summary alone, so that nothing else can slip in."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

from ..errors import counted
from ..inference.montecarlo import out_of_reach
from ..results import Cluster, ScanResult
from ..sharing.summary import Summary
from ..sharing.wording import Wording
from .basis import Basis
from .cluster_maps import Atlas
from .document import Report, Section, Unbroken
from .sentences import COARSE


def suppressed_report(result: ScanResult, summary: Summary, has_warnings: bool) -> Report:
    words = Wording(summary)
    clusters = [replace(result.clusters[finding.row], cores=()) for finding in summary.findings]
    numbers = [finding.number for finding in summary.findings]
    atlas = Atlas(result.study, clusters, True, Basis(), shaded=False, numbers=numbers)
    note = (
        COARSE
        if result.study.areas.is_private
        else "Areas are not shaded, since a colour can give a count away."
    )
    table = {
        words.say(key): cells if key == "place" else list(map(Unbroken, cells))
        for key, cells in words.table().items()
    }
    sections = [
        Section("Map", note, atlas.overview()),
        Section("Significant clusters", words.notes(), table=table, whole_table=True),
    ]
    warnings = [
        *words.cautions(),
        *["The run's log has its warnings in full. They can hold small counts."] * has_warnings,
    ]
    return Report(
        "Scan, with small counts withheld", words.finding(), sections, words.method(), [], 2, warnings
    )


def large_enough(result: ScanResult, least: int) -> list[tuple[int, Cluster]]:
    """The numbered findings, but for those of a few cases or individuals, or with only a few outside."""
    total = result.study.total
    return [
        (at, cluster)
        for at, cluster in enumerate(result.findings, 1)
        if not any(
            0 < count < least
            for count in (cluster.observed, total - cluster.extra.get("n_values", cluster.observed))
        )
    ]


def bare_report(
    result: ScanResult, least: int, describe: Callable[[Cluster], dict[str, str]], has_map: bool
) -> Report:
    """For the scans that have no summary: what each finding is, by column title, and no figure at all."""
    shown = large_enough(result, least)
    numbers = [at for at, _ in shown]
    clusters = [cluster for _, cluster in shown]
    rows = list(map(describe, clusters))
    sections = []
    if has_map:
        atlas = Atlas(result.study, clusters, True, Basis(), shaded=False, numbers=numbers)
        sections.append(Section("Map", COARSE * result.study.areas.is_private, atlas.overview()))
    if rows:
        table = {"Cluster": numbers, **{title: [row[title] for row in rows] for title in rows[0]}}
        sections.append(Section("Significant clusters", table=table, whole_table=True))
    alpha = result.simulation.alpha
    count = len(result.findings) + result.unlisted
    finding = (
        out_of_reach(result.nulls.replicates, alpha)
        or f"The scan found {counted(count, 'significant cluster')} at a level of {alpha:g}."
    )
    if withheld := len(result.findings) - len(shown):
        finding += f" {withheld:,} of them cannot be shown without giving away a count below {least}."
    methods = (
        f"It used {result.nulls.replicates:,} replicates. No figure is shown, since one could give away a "
        f"count below {least}."
    )
    return Report(
        "Scan, with small counts withheld",
        finding,
        sections,
        methods,
        [],
        len(sections),
        ["The run's log has any warnings. They can hold small counts."],
    )
