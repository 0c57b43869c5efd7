"""The windows and the data sets that a request asks for."""

from __future__ import annotations

from typing import Any

import shapely

from ...errors import InputError, first_few
from ...inputs.events.sets import make_sets
from ...inputs.maps.geometry import read_geometries
from ...inputs.maps.networks import Network, make_network
from ...inputs.tables.ids import as_text
from ...inputs.tables.roles import may_be_a_length
from ...spec import ScanSpec, Timing
from ...study import AreaMap, Study
from .job import Job, Layer


def _are_links(job: Job, layer: Layer, areas: AreaMap) -> bool:
    """Roads can have fields of these names too, for their own junctions."""
    if not layer.wkb:
        return True
    if not (layer.has("from") and layer.has("to")):
        return False
    known = set(areas.row_ids)
    return all(as_text(id_) in known for end in ("from", "to") for id_ in job.own_ids(layer.field(end)))


def read_network(job: Job, areas: AreaMap) -> Network | None:
    if not (layer := job.layers.get("NETWORK")):
        return None
    if not _are_links(job, layer, areas):
        job.monitor.record("NETWORK was read as lines, which join wherever they meet.")
        return make_network(areas, lines=layer.wkb, monitor=job.monitor)
    remedy = (
        "A table of links needs the fields 'from' and 'to', as 'Neighbours' (clusterscan:neighbours) "
        "writes them."
    )
    columns = [job.own_ids(layer.field(end, remedy)) for end in ("from", "to")]
    lengths = (
        f"the field 'length', in {areas.space.unit}s"
        if layer.has("length")
        else "the distances between centres"
    )
    job.monitor.record(f"NETWORK was read as links between areas. Their lengths are {lengths}.")
    if not layer.has("length") and (
        unused := [f"'{name}'" for name in layer.fields if may_be_a_length(name)]
    ):
        job.monitor.warn(
            f"NETWORK has the field {first_few(unused)}, which was not used: each link got the straight "
            "distance between its centres. To use it, rename it 'length', and give it in "
            f"{areas.space.unit}s."
        )
    columns += [layer.field("length")] if layer.has("length") else []
    return make_network(areas, list(zip(*columns)), decimal=job["DECIMAL"], monitor=job.monitor)


def read_centres(job: Job) -> Any:
    if not (layer := job.layers.get("CENTRES")):
        return None
    wkb = layer.wkb or [None] * len(layer.features)
    return shapely.get_coordinates(
        read_geometries(wkb, layer.features, "The geometry of CENTRES", job.monitor)
    )


def window_spec(job: Job, areas: AreaMap, timing: Timing | None = None) -> ScanSpec:
    """Returns the scan of the windows that the request asks for."""
    window = job.values.get("WINDOW") or "circle"
    nearest = job.values.get("NEAREST")
    return job.spec(
        window, timing, centres=read_centres(job), network=read_network(job, areas), nearest=nearest
    )


def read_study(job: Job) -> Study:
    """With SETS, those fields are further data sets beside CASES."""
    fields = job.values.get("SETS") or []
    bases = job.values.get("SETS_POPULATION")
    if bases and len(bases) != len(fields):
        raise InputError(
            f"SETS has {len(fields)} fields and SETS_POPULATION {len(bases)}. Give one for each, in the "
            "same order; or none, if all have the first set's."
        )
    if not fields:
        return job.study
    if job["CASES"] in fields:
        raise InputError(f"Field '{job['CASES']}' is both CASES and one of SETS. SETS are the further ones.")
    role = "EXPECTED" if job["EXPECTED"] else "POPULATION"
    studies = {job["CASES"]: job.study}
    for field, base in zip(fields, bases or [job[role]] * len(fields)):
        studies[field] = job.varied(job.monitor, **{"CASES": field, "POPULATION": None, role: base}).study_on(
            job.areas
        )
        job.monitor.record(f"The data set '{field}' was set against '{base}'.")
    return make_sets(studies, job["SETS_PURPOSE"])
