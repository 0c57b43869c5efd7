"""clusterscan:spacetime"""

from __future__ import annotations

from ...core import defaults
from ...processing_provider.translation import tr
from .. import definitions as d
from .. import event_parameters, outputs, parameters
from ..base import Algorithm
from ..definitions import Definition


class SpaceTimeScan(Algorithm):
    def displayName(self) -> str:
        return tr("Find outbreaks (space-time scan)")

    def method(self) -> str:
        return tr("Space-time scan")

    def keywords(self) -> str:
        return tr("outbreak,surveillance,prospective,permutation,dates,temporal")

    def about(self) -> tuple[str, str, str]:
        return (
            tr(
                "Where and when were there more cases than expected? Or, run prospectively: is there an "
                "outbreak now?"
            ),
            tr(
                "Dated events. Points need nothing else. With areas and their population, clusters get "
                "names and rates, and places of lasting high risk show too."
            ),
            tr(
                "Each cluster has its dates and p_value; rates are per year. Play the layer with the "
                "Temporal Controller. In a prospective run, 'recurrence' is the days between signals as "
                "strong by chance."
            ),
        )

    def definitions(self) -> list[Definition]:
        analysis = tr(
            "'retrospective' looks anywhere in the past; 'prospective' only for clusters that last to the "
            "end."
        )
        unit = tr("'auto' takes the finest that suits the dates and the length of the study.")
        longest = tr(
            "In periods. Empty: half the study; when prospective, at most 30 days, 12 weeks or 12 months."
        )
        delay = tr(
            "For a prospective analysis: leaves out so many of the last periods, whose reports are still "
            "coming in."
        )
        return [
            *event_parameters.events(optional=True),
            *event_parameters.areas(),
            *parameters.naming(years=False),
            d.choice("ANALYSIS", tr("Analysis"), analysis, defaults.ANALYSES),
            d.choice("TIME_UNIT", tr("Length of a period"), unit, ["auto", *defaults.TIME_UNITS]),
            event_parameters.trend(),
            *event_parameters.study_period(),
            d.number("MAX_DURATION", tr("Longest cluster (periods)"), longest, None, whole=True),
            *parameters.caps(),
            *d.advanced(
                event_parameters.min_duration(),
                d.number("DELAY", tr("Reporting delay (periods)"), delay, None, whole=True),
                parameters.direction(),
                *event_parameters.model(),
            ),
            *parameters.restrictions(),
            *parameters.listing_in_time(),
            *event_parameters.details(),
            *parameters.reading(),
            *parameters.simulation(),
            *outputs.scan_outputs(),
        ]
