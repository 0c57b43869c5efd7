"""The report under SUPPRESS. It is built from the summary alone, so that nothing else can slip in."""

from __future__ import annotations

from dataclasses import replace

from ..results import ScanResult
from ..sharing.summary import Summary
from ..sharing.wording import Wording
from .basis import Basis
from .cluster_maps import Atlas
from .document import Report, Section, Span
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
        words.say(key): cells if key == "place" else list(map(Span, cells))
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
