"""clusterscan:focusedbesagnewell"""

from __future__ import annotations

from ...processing_provider.translation import tr
from ..base import Algorithm
from ..parameters import common, focused_parameters, outputs
from ..parameters import definitions as d
from ..parameters.definitions import Definition


class FocusedBesagNewell(Algorithm):
    def displayName(self) -> str:
        return tr("Focused Besag–Newell test")

    def keywords(self) -> str:
        return tr("source,plant,point source,besag")

    def about(self) -> tuple[str, str, str]:
        return (
            tr("Are the k cases nearest to a source closer than chance would put them?"),
            focused_parameters.sources_needed(),
            focused_parameters.reading_sources()
            + " "
            + tr("'statistic' is the distance at which k cases are reached."),
        )

    def definitions(self) -> list[Definition]:
        return [
            *common.counts(),
            *focused_parameters.sources(),
            common.case_counts(tr("The circle around a source grows until it holds this many cases.")),
            *d.advanced(*map(d.added, common.simulation())),
            *outputs.focused_outputs(),
        ]
