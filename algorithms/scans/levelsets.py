"""clusterscan:levelsets"""

from __future__ import annotations

from ...core import defaults
from ...processing_provider.translation import tr
from ..base import Algorithm
from ..parameters import common
from ..parameters.definitions import Definition


class LevelSetScan(Algorithm):
    def displayName(self) -> str:
        return tr("Specialist: upper level set scan")

    def keywords(self) -> str:
        return tr("uls,patil,taillie,irregular,quick")

    def about(self) -> tuple[str, str, str]:
        return (
            tr(
                "Which connected patch of the highest rates is the most likely cluster? A quick search, "
                "for comparison with other studies."
            ),
            common.polygons_needed(),
            common.reading_clusters() + " " + tr("Its clusters sprawl over areas that are high by chance."),
        )

    def definitions(self) -> list[Definition]:
        return common.any_shape_scan(cap=defaults.QUICK_MAX_POPULATION)
