"""clusterscan:score"""

from __future__ import annotations

from ..arrays import Floats
from ..errors import InputError
from ..inputs.numbers import read_counts, require_present
from ..methods.score import distance_exposure, score_test
from ..report.sentences import describe_simulation
from .focused_outputs import focused_outputs, read_sources
from .job import Job, Outputs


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
