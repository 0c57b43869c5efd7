"""The report on a stored front. Under SUPPRESS it has the summary alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..messages import joined
from ..sharing.headline import headline
from ..sharing.summary import Summary
from ..sharing.wording import method_of
from .canvas import new_figure
from .cluster_maps import number_clusters
from .document import Report, Section
from .front_chart.outline_maps import OutlineMaps
from .front_run import FrontRun
from .front_sections import cloud_sections, site_sections
from .outline_shapes import shapes_section
from .suppressed import summary_section

_ASPECT = 0.65


def _overview(maps: OutlineMaps, summary: Summary) -> Any:
    positions = [finding.row for finding in summary.findings]
    figure, (axes,) = new_figure(height=8.4 * _ASPECT)
    maps.draw(axes, positions, maps.view_of(positions, _ASPECT, is_whole=True))
    maps.add_scale_bar(axes)
    anchors, boxes = (np.array(list(map(each, positions))) for each in (maps.anchor, maps.box))
    number_clusters(axes, [(finding.number, "#222222") for finding in summary.findings], anchors, boxes)
    return figure


def stored_front_report(
    title: str, run: FrontRun, summary: Summary, own: Sequence[Section], methods: str, sources: list[str]
) -> Report:
    """`own` sections and `methods` are those of the step that made it."""
    sections = []
    if run.maps and summary.findings:
        note = "Each significant site's chosen outline, numbered as in the table."
        sections.append(Section("Map", note, _overview(run.maps, summary)))
    sections += [summary_section(summary)] if summary.findings else []
    opening = len(sections)
    if run.sites and not summary.suppress:
        sections += [shapes_section(run), *site_sections(run), *cloud_sections(run), *own]
    return Report(title, headline(summary), sections, joined([method_of(summary), methods]), sources, opening)
