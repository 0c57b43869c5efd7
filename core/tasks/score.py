"""clusterscan:score"""

from __future__ import annotations

from ..arrays import Floats
from ..errors import InputError
from ..inference.focused import FocusedResult
from ..inputs.tables.numbers import read_counts, require_present
from ..methods.score import default_floor, distance_exposure, score_test
from ..monitor import Monitor
from ..report.methods_text import describe_simulation
from ..study import Study
from .outputs.focused import Account, focused_outputs
from .requests.focused import focused_study, read_sources
from .requests.job import Job, Outputs


def _field_exposure(job: Job, study: Study) -> Floats:
    values = job.column("EXPOSURE_FIELD")
    areas = study.areas
    subject = f"Field '{job['EXPOSURE_FIELD']}'"
    if values is None:
        raise InputError("EXPOSURE is 'field'. Choose that field (EXPOSURE_FIELD).")
    exposure = read_counts(values, subject, areas.row_ids, job["DECIMAL"])[areas.rows]
    return require_present(exposure, subject, areas.ids)[None]


def task(job: Job) -> Outputs:
    kind = job["EXPOSURE"]
    study, sources = read_sources(job) if "SOURCES" in job.layers else (focused_study(job, job.study), None)
    if job["STUDY_RADIUS"] and not sources:
        raise InputError("STUDY_RADIUS is a distance from the sources. Choose them (SOURCES), or clear it.")
    for parameter, unused in (("MAX_DISTANCE", kind == "field"), ("MIN_DISTANCE", kind != "inverse")):
        if job[parameter] and unused:
            job.monitor.warn(f"{parameter} was not used, since EXPOSURE is '{kind}'.")
    for parameter, needs in (("EXPOSURE_FIELD", "field"), ("DECAY", "exponential")):
        if job[parameter] and kind != needs:
            raise InputError(
                f"{parameter} is set but EXPOSURE is '{kind}'. Set EXPOSURE to '{needs}', or clear it."
            )
    if kind == "field":
        exposure = _field_exposure(job, study)
        names = []
        formula = f"the field {job['EXPOSURE_FIELD']}"
    elif sources is None:
        raise InputError("Choose a layer of sources (SOURCES), or set EXPOSURE to 'field'.")
    elif kind == "exponential" and not job["DECAY"]:
        raise InputError("EXPOSURE is 'exponential'. Give the distance over which it falls to 37% (DECAY).")
    else:
        exposure = distance_exposure(study, sources, job["DECAY"], job["MIN_DISTANCE"], job.monitor)
        floor = job["MIN_DISTANCE"] or study.areas.space.describe(default_floor(study))
        formula = (
            f"exp(−distance / {job['DECAY']})"
            if job["DECAY"]
            else f"1 / distance, with no distance taken as less than {floor}"
        )
        names = sources.names

    def test(study: Study, monitor: Monitor) -> FocusedResult:
        return score_test(study, exposure, names, simulation=job.simulation, monitor=monitor)

    method = (
        f"The score test (Assunção 2003) weighted each area's excess of cases by its exposure, {formula}. "
        f"{describe_simulation(job.simulation, study)}"
    )
    return focused_outputs(
        job,
        study,
        sources,
        test(study, job.monitor),
        test,
        Account("Score test", method, ["waller"]),
        exposure,
    )
