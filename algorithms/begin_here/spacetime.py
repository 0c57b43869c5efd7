"""clusterscan:spacetime"""

from __future__ import annotations

from ...core import defaults
from ...processing_provider.translation import tr
from .. import definitions as d
from .. import event_parameters, parameters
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
        areas = tr("Polygons or points. Leave it empty to scan events that are points by themselves.")
        people = tr("People at risk. Empty: the permutation model, which needs only the cases.")
        analysis = tr(
            "'retrospective' looks anywhere in the past; 'prospective' only for clusters that last to the "
            "end."
        )
        unit = tr("'auto' takes the finest that suits the dates and the length of the study.")
        trend = tr(
            "For the Poisson model. 'periods' allows for a season or trend, by comparing places within "
            "each period."
        )
        model = tr(
            "'poisson' needs a population. 'permutation' allows for each place's and each period's total. "
            "'auto': Poisson if there is a population."
        )
        longest = tr(
            "In periods. Empty: half the study; when prospective, at most 30 days, 12 weeks or 12 months."
        )
        fields = tr("In place of events: the areas' fields of cases, such as cases_2006 and cases_2007.")
        weekdays = tr("For the permutation model, where places have different weekly rhythms.")
        delay = tr(
            "For a prospective analysis: leaves out so many of the last periods, whose reports are still "
            "coming in."
        )
        return [
            *event_parameters.events(optional=True),
            d.layer("INPUT", tr("Areas"), areas, [d.POLYGONS, d.POINTS, d.TABLE], optional=True),
            parameters.id_field(),
            d.field("POPULATION", tr("Population"), people, optional=True),
            *parameters.naming(years=False),
            d.choice("ANALYSIS", tr("Analysis"), analysis, defaults.ANALYSES),
            d.choice("TIME_UNIT", tr("Length of a period"), unit, ["auto", *defaults.TIME_UNITS]),
            d.choice("TREND", tr("Trend to allow for"), trend, defaults.TRENDS),
            *event_parameters.study_period(),
            d.number("MAX_DURATION", tr("Longest cluster (periods)"), longest, None, whole=True),
            *parameters.caps(),
            *d.advanced(
                d.number(
                    "MIN_DURATION",
                    tr("Shortest cluster (periods)"),
                    tr("No cluster is briefer."),
                    1,
                    whole=True,
                ),
                d.number("DELAY", tr("Reporting delay (periods)"), delay, None, whole=True),
                parameters.direction(),
                d.choice("MODEL", tr("Model"), model, defaults.TIME_MODELS),
                d.flag("WEEKDAYS", tr("Allow for the day of the week"), weekdays),
                d.field(
                    "PERIOD_FIELDS", tr("Fields of cases by period"), fields, optional=True, several=True
                ),
                *parameters.coordinates(),
            ),
            *parameters.listing_in_time(),
            *event_parameters.details(),
            *parameters.reading(),
            *parameters.simulation(),
            *parameters.scan_outputs(),
        ]
