"""Tables with a row for each place or part of one, from which a page can be made again."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from ...arrays import Floats, Ints
from ...places import Place
from ...results import Table
from ...study import AreaMap
from ..requests.job import Job
from .tables import FieldKinds

Row = dict[str, Any]
_KINDS = FieldKinds(
    dates=(),
    texts=(
        *("zone", "kind", "split_by", "part", "source", "ring_from", "ring_to", "source_at", "nearer_to"),
        *("verdict", "method", "compared", "adjusted", "cautions", "map_from", "map_to", "map_unit", "run"),
    ),
    whole=(
        *("n_areas", "n_cut_in", "n_cut_out", "is_drawn", "n_peers", "n_higher", "is_far", "has_expect"),
        *("n_sims", "private", "suppress", "filtered"),
    ),
)


def _membership(groups: Sequence[Ints], areas: int) -> Any:
    starts = np.cumsum([0, *map(len, groups)])
    return sparse.csr_matrix((np.ones(starts[-1]), np.concatenate(groups), starts), (len(groups), areas))


def least_counts(places: Sequence[Place], cases: Floats) -> Floats:
    """Returns each one's smallest count above zero: its own, or its difference from one that it lies in."""
    discs: dict[Any, Ints] = {}
    so_far = []
    for at, place in enumerate(places):  # a source's rings add up to discs
        key = at if place.source is None else place.source
        discs[key] = np.union1d(discs.get(key, place.members), place.members)
        so_far.append(discs[key])
    matrix = _membership([*(place.members for place in places), *so_far], len(cases))
    counts = matrix @ cases
    shared = (matrix @ matrix.T).tocoo()
    is_nested = shared.data == np.diff(matrix.indptr)[shared.row]
    inner = shared.row[is_nested]
    outer = shared.col[is_nested]
    gaps = np.round(counts[outer] - counts[inner], 6)
    least = np.where(counts[: len(places)] > 0, counts[: len(places)], np.inf)
    sources = np.array([place.source or at for at, place in enumerate(places)] * 2, object)
    is_telling = (sources[inner] != sources[outer]) & (gaps > 0)
    for side in (inner, outer):
        np.minimum.at(least, side[is_telling] % len(places), gaps[is_telling])
    return np.where(np.isfinite(least), least, 0.0)


def place_fields(place: Place) -> Row:
    start, stop = place.ring or (None, None)
    return {"source": place.source, "ring_from": start, "ring_to": stop, "n_areas": len(place.members)}


def source_text(shape: Any) -> str:
    """Returns it as WKT, with no more detail than a page can show."""
    return str(shapely.to_wkt(shape.simplify(shape.length / 500), rounding_precision=6))


def run_fields(job: Job, areas: AreaMap, total: float, rows: Sequence[Row], **own: Any) -> Row:
    """Returns the fields that all rows share. `own` ones replace the usual."""
    facts = job.provenance
    adjusted = ", ".join(filter(None, [facts.get("cs_strata"), *job.covariates]))
    return {
        "method": job.method,
        "alpha": job["ALPHA"],
        "n_sims": job.values.get("REPLICATES"),
        "map_cases": total,
        "map_from": facts.get("cs_from"),
        "map_to": facts.get("cs_to"),
        "map_unit": areas.space.unit if areas.space.has_unit and not areas.space.crs else None,
        "adjusted": adjusted,
        "has_expect": int(bool(job["EXPECTED"])),
        "filtered": int("cs_filter" in facts),
        "cautions": " ".join(job.monitor.cautions),
        "private": int(job.has_people),
        "suppress": job.values.get("SUPPRESS") or 0,
        "run": hashlib.sha256(repr(rows).encode()).hexdigest()[:12],
        **own,
    }


def place_table(
    rows: Sequence[Row], names: Sequence[str], run: Mapping[str, Any], shapes: Sequence[Any]
) -> Table:
    columns = _KINDS.columns([{**row, **run} for row in rows], [*names, *run])
    geometries = np.empty(len(rows), object)
    geometries[:] = shapes
    return Table(columns, geometries, "MultiPolygon")
