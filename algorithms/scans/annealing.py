"""clusterscan:annealing"""

from __future__ import annotations

from ...core import defaults
from ...processing_provider.translation import tr
from ..base import Algorithm
from ..parameters import common, outputs
from ..parameters import definitions as d
from ..parameters.definitions import Definition


class Annealing(Algorithm):
    def displayName(self) -> str:
        return tr("Specialist: simulated annealing")

    def keywords(self) -> str:
        return tr("irregular,shape,annealing,duczmal,connected")

    def about(self) -> tuple[str, str, str]:
        return (
            tr(
                "Where is the most likely cluster of any connected shape, by the method that the genetic "
                "scans were built to beat?"
            ),
            common.polygons_needed(),
            tr(
                "Clusters are ranked by 'statistic', the LLR times the regularity. It is for comparison "
                "with published work: the averaged scan is the one to act on."
            ),
        )

    def definitions(self) -> list[Definition]:
        starts = tr("Each area has a best circle, and a walk leaves from so many of the best of those.")
        patience = tr("A walk ends after so many steps without a new best.")
        return [
            *common.counts(named=True),
            common.direction(both=False),
            *common.model(),
            *common.regularity(),
            *common.caps(areas=defaults.GENETIC_MAX_AREAS, radius=False),
            *common.listing(),
            *common.simulation(),
            *common.neighbours(),
            *d.advanced(
                d.number("STARTS", tr("Walks"), starts, defaults.ANNEALING_STARTS, whole=True),
                d.number(
                    "PATIENCE", tr("Steps without gain"), patience, defaults.ANNEALING_PATIENCE, whole=True
                ),
            ),
            *common.scheduler(),
            *outputs.scan_outputs(windows=False),
        ]
