"""clusterscan:genetic"""

from __future__ import annotations

from ...core import defaults
from ...processing_provider.translation import tr
from ..base import Algorithm
from ..parameters import common, outputs
from ..parameters.definitions import Definition


class GeneticScan(Algorithm):
    def displayName(self) -> str:
        return tr("Specialist: genetic scan")

    def keywords(self) -> str:
        return tr("irregular,shape,genetic algorithm,connected")

    def about(self) -> tuple[str, str, str]:
        return (
            tr(
                "Where is the most likely cluster of any connected shape, such as one along a river or a "
                "road, and could it be chance?"
            ),
            common.polygons_needed(),
            common.reading_clusters()
            + " "
            + tr(
                "Clusters are ranked by 'statistic', the LLR times the regularity. If cluster 1 fills the "
                "cap on areas, raise the cap."
            ),
        )

    def definitions(self) -> list[Definition]:
        return [
            *common.counts(named=True),
            common.direction(both=False),
            *common.model(),
            *common.regularity(),
            *common.caps(areas=defaults.GENETIC_MAX_AREAS, radius=False),
            *common.listing(),
            *common.simulation(),
            *common.neighbours(),
            *common.evolution(),
            *common.scheduler(),
            *outputs.scan_outputs(windows=False),
        ]
