"""The score test of Waller and Lawson."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import spatial, special

from ..arrays import Floats
from ..circles import require_poisson
from ..errors import InputError, counted
from ..focused import FocusedResult, focused_outputs, read_sources
from ..inference.gumbel import SMALLEST_P
from ..inference.montecarlo import Ranks, warn_if_too_few
from ..inputs.numbers import read_counts, require_present
from ..job import Job, Outputs
from ..monitor import Monitor
from ..replicates import over_null_maps
from ..report.scan import describe_simulation
from ..settings import Simulation
from ..sources import Sources
from ..study import Study


def _default_floor(study: Study) -> float:
    """A tenth of the usual distance between neighbouring centres."""
    points = np.unique(study.areas.space.to_plane(study.areas.centres), axis=0)
    return float(np.median(spatial.KDTree(points).query(points, 2)[0][:, 1])) / 10 if len(points) > 1 else 1.0


def distance_exposure(
    study: Study,
    sources: Sources,
    decay: str | float | None = None,
    floor: str | float | None = None,
    monitor: Monitor | None = None,
) -> Floats:
    """[source, area]: exp(-d / decay), or without a decay 1 / d, where d is never below `floor`."""
    space, distances = study.areas.space, sources.distances
    if scale := space.distance(decay, "DECAY"):
        exposure = np.exp(-distances / scale)
    else:
        least = space.distance(floor, "MIN_DISTANCE") or _default_floor(study)
        if close := int(np.count_nonzero(distances[-1] < least)):
            (monitor or Monitor()).warn(
                f"The distance of {counted(close, 'area')} at or beside a source was raised to "
                f"{space.describe(least)}, since 1/d has no limit there. Set MIN_DISTANCE to choose "
                "otherwise."
            )
        exposure = 1 / np.maximum(distances, least)
    return np.where(distances <= sources.reach, exposure, 0.0)


def score_test(
    study: Study,
    exposure: Floats,
    names: Sequence[str] = (),
    *,
    simulation: Simulation | None = None,
    monitor: Monitor | None = None,
) -> FocusedResult:
    """`exposure` has a row per named source, then a joint row, in the study's order of areas."""
    require_poisson(study)
    simulation, monitor = simulation or Simulation(), monitor or Monitor()
    warn_if_too_few(simulation.replicates, simulation.alpha, monitor)
    if np.ptp(exposure[-1][study.measure > 0]) == 0:
        raise InputError(
            "The exposure is the same in every area, so there is nothing to test. Check its field or DECAY."
        )
    # Mean exposure per case ranks maps as U does, also where null maps hold a rounded total.
    sums = over_null_maps(lambda maps, _: exposure @ maps, study, simulation, monitor)
    nulls, observed = np.concatenate(sums, axis=1) / study.null_total, exposure @ study.cases / study.total
    scores, spreads = exposure @ (study.cases - study.expected), np.sqrt(exposure**2 @ study.expected)
    tests = []
    for null, mean, score, spread in zip(nulls, observed, scores, spreads):
        z = score / spread if spread else np.nan
        p_normal = np.maximum(special.ndtr(-z), SMALLEST_P)
        tests.append({"statistic": score, "z": z, "p_value": Ranks(null).p_value(mean), "p_normal": p_normal})
    return FocusedResult.of(names, tests)


def _field_exposure(job: Job) -> Floats:
    values, areas, subject = job.column("EXPOSURE_FIELD"), job.study.areas, f"Field '{job['EXPOSURE_FIELD']}'"
    if values is None:
        raise InputError("EXPOSURE is 'field'. Choose that field (EXPOSURE_FIELD).")
    exposure = read_counts(values, subject, areas.row_ids, job["DECIMAL"])[areas.rows]
    return require_present(exposure, subject, areas.ids)[None]


def task(job: Job) -> Outputs:
    kind, sources = job["EXPOSURE"], read_sources(job) if "SOURCES" in job.layers else None
    for parameter, needs in (("EXPOSURE_FIELD", "field"), ("DECAY", "exponential")):
        if job[parameter] and kind != needs:
            raise InputError(
                f"{parameter} is set but EXPOSURE is '{kind}'. Set EXPOSURE to '{needs}', or clear it."
            )
    if kind == "field":
        exposure, names, formula = _field_exposure(job), [], f"the field {job['EXPOSURE_FIELD']}"
    elif sources is None:
        raise InputError("Choose a layer of sources (SOURCES), or set EXPOSURE to 'field'.")
    elif kind == "exponential" and not job["DECAY"]:
        raise InputError("EXPOSURE is 'exponential'. Give the distance over which it falls to 37% (DECAY).")
    else:
        exposure = distance_exposure(job.study, sources, job["DECAY"], job["MIN_DISTANCE"], job.monitor)
        names, formula = sources.names, f"exp(−distance / {job['DECAY']})" if job["DECAY"] else "1 / distance"
    result = score_test(job.study, exposure, names, simulation=job.simulation, monitor=job.monitor)
    method = (
        f"The score test (Assunção 2003) weighted each area's excess of cases by its exposure, {formula}. "
        f"{describe_simulation(job.simulation)}"
    )
    return focused_outputs(job, sources, result, "Score test", method, exposure[-1])
