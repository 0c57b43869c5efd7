"""clusterscan:besagnewell"""

from __future__ import annotations

from ...processing_provider.translation import tr
from ..base import Algorithm
from ..parameters import common, outputs
from ..parameters import definitions as d
from ..parameters.definitions import Definition


class BesagNewell(Algorithm):
    def displayName(self) -> str:
        return tr("Besag–Newell test")

    def keywords(self) -> str:
        return tr("besag,newell,global,clustering")

    def about(self) -> tuple[str, str, str]:
        return (
            tr("Is there clustering at all, in groups of about k cases?"),
            tr(
                "A polygon or point layer with a field of cases and a field of population (or of expected"
                " cases)."
            ),
            tr(
                "Each k gets a row: 'statistic' counts the significant circles, 'expected' is what chance"
                " gives, and p_value compares them. Single circles are exploratory."
            ),
        )

    def definitions(self) -> list[Definition]:
        centres = tr("Grow a circle around all areas, or only around those with cases.")
        level = tr(
            "A circle is drawn and counted when its own p-value is below this. Empty: the significance level."
        )
        return [
            *common.counts(),
            common.case_counts(tr("Each circle grows until it holds this many cases.")),
            d.choice("CENTRES", tr("Circles around"), centres, ["all", "cases"]),
            *d.advanced(d.number("CIRCLE_ALPHA", tr("Level for a circle"), level, None)),
            *common.simulation(),
            outputs.results_output(tr("The global test for each k.")),
            *outputs.circle_outputs(),
            *outputs.verdict(),
        ]
