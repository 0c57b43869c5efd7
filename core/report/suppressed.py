"""The report under SUPPRESS. Its figures come from the summary alone, so that nothing else can slip in."""

from __future__ import annotations

import re
from dataclasses import replace

from ..results import ScanResult
from ..sharing.headline import headline
from ..sharing.summary import Summary
from ..sharing.withholding import without_counts
from ..sharing.wording import notes_of, table_of
from .basis import Basis
from .cluster_maps import Atlas
from .document import Report, Section
from .place_sections import cells_of
from .scan_maps import COARSE


def _map_section(result: ScanResult, summary: Summary) -> Section:
    clusters = [replace(result.clusters[finding.row], cores=()) for finding in summary.findings]
    numbers = [finding.number for finding in summary.findings]
    atlas = Atlas(result.study, clusters, True, Basis(), shaded=False, numbers=numbers)
    note = "Areas are not shaded, since a colour can give a count away."
    return Section("Map", COARSE if result.study.areas.is_private else note, atlas.overview())


def summary_section(summary: Summary) -> Section:
    """Returns the table that a bulletin has."""
    table = cells_of(table_of(summary))
    return Section("Significant clusters", notes_of(summary), table=table, whole_table=True)


def suppressed_methods(methods: str, summary: Summary, has_parts: bool = False) -> str:
    """Returns the paragraph whole. It has no count but the total, and the totals of any parts."""
    if summary.total is not None and not has_parts:
        return methods
    sentences = re.split(r"(?<=\.) (?=[A-Z])", methods)
    return " ".join(
        without_counts(each) if re.search(r"\d (cases|individuals)|at \d[\d,]*\.$|in all", each) else each
        for each in sentences
    )


def suppressed_report(result: ScanResult, summary: Summary, methods: str, sources: list[str]) -> Report:
    """The result gives only the clusters' outlines."""
    sections = [_map_section(result, summary)] if summary.has_places else []
    sections.append(summary_section(summary))
    hides_clusters = bool(summary.withheld or not (summary.findings or summary.candidate))
    methods = suppressed_methods(methods, summary, bool(result.data.sets))
    title = "Scan, with small counts withheld"
    return Report(title, headline(summary), sections, methods, sources, len(sections), True, hides_clusters)
