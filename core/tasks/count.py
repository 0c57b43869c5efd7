"""clusterscan:count"""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Ints
from ..errors import InputError, counted, first_few
from ..inputs.ids import as_text, locate, read_ids
from ..inputs.numbers import read_counts, require_present
from ..inputs.totals import grand_total
from ..results import Table
from .job import Job, Outputs


def _by_id(job: Job) -> tuple[Ints, list[str]]:
    layer, labels = job.layers["INPUT"], list(map(as_text, job.column("EVENT_ID", "EVENTS") or []))
    if not job["ID_FIELD"]:
        raise InputError("EVENT_ID is set, so choose the areas' field that it matches (ID_FIELD).")
    ids = read_ids(layer.field(job["ID_FIELD"]), f"Field '{job['ID_FIELD']}'", layer.features)
    return locate(labels, ids, f"Field '{job['EVENT_ID']}' of EVENTS", job.monitor), labels


def _by_location(job: Job) -> Ints:
    layer, events = job.layers["INPUT"], job.layers["EVENTS"]
    if events.wkb is None or layer.wkb is None or not job.areas.has_borders:
        raise InputError(
            "Counting by location needs polygons and points. Or choose the events' area id (EVENT_ID)."
        )
    if (events.crs is None) != (layer.crs is None):
        job.monitor.warn(
            "Only one of the two layers has a CRS, so their coordinates were taken to be in the same one."
        )
    points = shapely.from_wkb(np.array(events.wkb, object))
    if (shapely.get_num_coordinates(points) > 1).any():
        raise InputError(
            "Each feature of EVENTS must be one point. Run 'Multipart to singleparts' or 'Centroids'."
        )
    event, position = shapely.STRtree(job.areas.geometries).query(points, "intersects")
    # A point on a border counts once, in the first of its areas in the map's own order.
    first = np.full(len(points), len(job.areas))
    np.minimum.at(first, event, position)
    return np.append(job.areas.rows, -1)[first]


def task(job: Job) -> Outputs:
    events, size = job.layers["EVENTS"], len(job.layers["INPUT"].features)
    if not events.features:
        raise InputError("EVENTS has no rows. Check its filter and selection.")
    area, labels = _by_id(job) if job["EVENT_ID"] else (_by_location(job), [])
    names = [f"{feature} ('{label}')" for feature, label in zip(events.features, labels)] or events.features
    cases, subject = np.ones(len(area)), f"Field '{job['CASES']}'"
    if (values := job.counts("CASES", "EVENTS", "EVENT_ID")) is not None:
        cases = require_present(
            read_counts(values, subject, names, job["DECIMAL"], job.monitor), subject, names
        )
    lost = area < 0
    if (at := grand_total(np.column_stack([cases, cases]))) is not None and lost[at]:
        lost[at] = not job.doubts.mends(
            "totals", f"Row {names[at]} is the sum of all the others. It was left out."
        )
    if lost.any():
        problem = (
            f"No area was found for {counted(int(lost.sum()), 'row')} of EVENTS, with "
            f"{cases[lost].sum():,.10g} of the cases: {first_few(names[at] for at in np.flatnonzero(lost))}."
        )
        if job["UNMATCHED"] == "stop" or (area < 0).all():
            raise InputError(
                f"{problem} Correct their ids or locations, or set UNMATCHED to 'warn' to go on without them."
            )
        job.monitor.warn(f"{problem} They were left out.")
    totals = np.bincount(area[area >= 0], cases[area >= 0], size).astype(float)
    job.monitor.info(f"Counted {totals.sum():,.10g} cases in {np.count_nonzero(totals):,} of {size:,} areas.")
    return {
        "OUTPUT": lambda: Table({"cs_cases": totals}, extends="INPUT"),
        "N_COUNTED": float(totals.sum()),
        "N_UNMATCHED": float(cases[lost].sum()),
    }
