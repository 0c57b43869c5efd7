"""clusterscan:paretogenetic"""

from __future__ import annotations

from ...core import defaults
from ...processing_provider.translation import tr
from .. import definitions as d
from .. import outputs, parameters
from ..base import Algorithm
from ..definitions import Definition


class ParetoGeneticScan(Algorithm):
    def displayName(self) -> str:
        return tr("Specialist: multi-objective genetic scan")

    def keywords(self) -> str:
        return tr("pareto,front,irregular,nsga")

    def about(self) -> tuple[str, str, str]:
        return (
            tr("Which connected clusters give the best trade-off between strength and regularity?"),
            tr(
                "A polygon layer with a field of cases and a field of population (or of expected cases). "
                "If the map has islands, link them or supply links."
            ),
            tr(
                "Each site is a separate place. Its clusters overlap: each is the strongest at its own "
                "regularity. Outline 1 is the site's best, and p_value (adjusted for the search) decides "
                "significance. Explore the rest in Plugins > Cluster Scan > Pareto panel."
            ),
        )

    def definitions(self) -> list[Definition]:
        regularity = tr(
            "The second objective: a round outline (compactness), many inner borders (connectivity), no "
            "weak links (cohesion), or the LLR weighted by compactness and by cohesion."
        )
        options = ["compactness", "connectivity", "cohesion", "compactness+cohesion"]
        return [
            *parameters.counts(named=True),
            parameters.direction(both=False),
            *parameters.model(),
            d.choice("REGULARITY", tr("Regularity"), regularity, options, defaults.PARETO_REGULARITY),
            *parameters.caps(areas=defaults.GENETIC_MAX_AREAS, radius=False),
            *parameters.sites(),
            *parameters.simulation(),
            *parameters.neighbours(),
            *parameters.evolution(),
            *parameters.scheduler(),
            *outputs.scan_outputs(front=True, windows=False),
        ]
