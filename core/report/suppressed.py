"""The report under SUPPRESS. It is built from the summary alone, so that nothing else can slip in."""

from __future__ import annotations

from dataclasses import replace

from ..figures import number
from ..results import ScanResult
from ..sharing.cautions import cautions_of
from ..sharing.headline import headline
from ..sharing.summary import Summary
from ..sharing.wording import method_of, notes_of, table_of
from .basis import Basis
from .cluster_maps import Atlas
from .document import Report, Section, Unbroken
from .scan_maps import COARSE


def _map_section(result: ScanResult, summary: Summary) -> Section:
    clusters = [replace(result.clusters[finding.row], cores=()) for finding in summary.findings]
    numbers = [finding.number for finding in summary.findings]
    atlas = Atlas(result.study, clusters, True, Basis(), shaded=False, numbers=numbers)
    note = "Areas are not shaded, since a colour can give a count away."
    return Section("Map", COARSE if result.study.areas.is_private else note, atlas.overview())


def summary_section(summary: Summary) -> Section:
    """Returns the table that a bulletin has."""
    table = {
        str(title): cells if is_words else [Unbroken(number(cell)) for cell in cells]
        for title, cells, is_words in table_of(summary)
    }
    return Section("Significant clusters", notes_of(summary), table=table, whole_table=True)


def suppressed_report(result: ScanResult, summary: Summary, has_warnings: bool) -> Report:
    """The result gives only the clusters' outlines."""
    sections = [_map_section(result, summary)] if summary.has_places else []
    sections.append(summary_section(summary))
    warnings: list[str] = [*cautions_of(summary)]
    if has_warnings:
        warnings.append("The run's log has its warnings in full. They can hold small counts.")
    title = "Scan, with small counts withheld"
    return Report(title, headline(summary), sections, method_of(summary), [], len(sections), warnings)
