"""clusterscan:count"""

from __future__ import annotations

from ...processing_provider.translation import tr
from .. import definitions as d
from .. import parameters
from ..base import Algorithm
from ..definitions import Definition


class Count(Algorithm):
    def displayName(self) -> str:
        return tr("Count events")

    def keywords(self) -> str:
        return tr("line list,case list,points in polygon,aggregate")

    def about(self) -> tuple[str, str, str]:
        return (
            tr("How many cases has each area, from a list with a row for each case?"),
            tr(
                "A layer of all the areas, and the events: points in any CRS, or a table with each event's "
                "area id."
            ),
            tr("Scan the output with cs_cases as the cases. Areas with no event get 0."),
        )

    def definitions(self) -> list[Definition]:
        where = tr("Matched with the areas' id field. Empty: each point counts in the area that it lies in.")
        unmatched = tr("Events in no area: stop with an error, or warn and go on without them.")
        events = tr("Points, or a table. Filter it to choose a period.")
        return [
            d.layer(
                "INPUT",
                tr("Areas"),
                tr("A feature for each area, with or without events."),
                [d.POLYGONS, d.POINTS, d.TABLE],
            ),
            parameters.id_field(),
            d.layer("EVENTS", tr("Events"), events, [d.POINTS, d.TABLE]),
            d.field("EVENT_ID", tr("Area id of the events"), where, "EVENTS", optional=True),
            d.field(
                "CASES", tr("Cases in each row"), tr("Empty: each row is one case."), "EVENTS", optional=True
            ),
            d.choice("UNMATCHED", tr("Unmatched events"), unmatched, ["stop", "warn"]),
            *parameters.reading(missing=False),
            d.output("OUTPUT", tr("Areas with cases"), tr("The areas with cs_cases."), by_default=True),
            d.figure("N_COUNTED", tr("Cases counted")),
            d.figure("N_UNMATCHED", tr("Cases in no area")),
        ]
