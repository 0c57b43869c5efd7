"""clusterscan:paretogenetic"""

from __future__ import annotations

from ...core import defaults
from ...processing_provider.translation import tr
from ..base import Algorithm
from ..parameters import common, outputs
from ..parameters import definitions as d


class ParetoGeneticScan(Algorithm):
    title = tr("Specialist: multi-objective genetic scan")
    keywords = tr("pareto,front,irregular,nsga")
    answers = tr("Which connected clusters give the best trade-off between strength and regularity?")
    needs = tr(
        "A polygon layer with a field of cases and a field of population (or of expected cases). "
        "If the map has islands, link them or supply links."
    )
    reading = tr(
        "Each site is a separate place. Its clusters overlap: each is the strongest at its own "
        "regularity. Outline 1 is the site's best, and p_value (adjusted for the search) decides "
        "significance. Explore the rest in Plugins > Cluster Scan > Pareto panel."
    )

    def definitions(self) -> list[d.Definition]:
        regularity = tr(
            "The second objective: a round outline (compactness), many inner borders (connectivity), no "
            "weak links (cohesion), or the LLR weighted by compactness and by cohesion."
        )
        options = ["compactness", "connectivity", "cohesion", "compactness+cohesion"]
        return [
            *common.counts(named=True),
            common.direction(both=False),
            *common.model(),
            d.choice("REGULARITY", tr("Regularity"), regularity, options, defaults.PARETO_REGULARITY),
            *common.caps(areas=defaults.GENETIC_MAX_AREAS, radius=False),
            *common.sites(),
            *common.simulation(),
            *common.neighbours(),
            *common.evolution(),
            *common.scheduler(),
            *outputs.scan_outputs(front=True, windows=False),
        ]
