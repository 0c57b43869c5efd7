"""The graph of neighbours as a layer of lines."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import texts
from ..neighbours import find_neighbours
from ..results import Table
from .outputs.tables import on_input
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    areas = job.areas
    graph = find_neighbours(areas, job.neighbourhood, job.monitor)
    parts = graph.components()
    degrees = graph.degrees()

    def links() -> Table:
        pairs = np.take_along_axis(graph.pairs, np.argsort(areas.rows[graph.pairs], axis=1), axis=1)
        order = np.lexsort(areas.rows[pairs].T[::-1])
        inside = shapely.get_coordinates(shapely.point_on_surface(areas.geometries))
        columns = {
            name: texts(areas.ids[at] for at in pairs[order, end]) for end, name in enumerate(("from", "to"))
        }
        columns["kind"] = texts(np.where(graph.bridges[order], "island", "border").tolist())
        return Table(columns, shapely.linestrings(inside[pairs[order]]), "LineString")

    return {
        "OUTPUT": links,
        "AREAS": lambda: on_input(areas, {"cs_links": degrees, "cs_part": parts + 1}),
        "N_LINKS": len(graph.pairs),
        "N_COMPONENTS": int(parts.max()) + 1,
        "N_ISLANDS": int(np.count_nonzero(degrees == 0)),
    }
