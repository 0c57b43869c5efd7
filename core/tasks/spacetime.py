"""clusterscan:spacetime"""

from __future__ import annotations

from dataclasses import replace

from ..history import History
from ..inputs.histories import make_history
from ..methods.spacetime import space_time_scan
from ..report.spacetime import space_time_report
from .shared.event_inputs import read_areas, read_census_for_model, read_events
from .shared.job import Job, Outputs
from .shared.scan_outputs import scan_outputs


def _history(job: Job) -> History:
    areas = read_areas(job)
    events = read_events(job, areas)
    census = read_census_for_model(job, areas)
    names = ("START", "END", "MODEL", "TREND", "WEEKDAYS", "ANALYSIS")
    history = make_history(
        areas,
        events,
        census,
        unit=job["TIME_UNIT"],
        delay=job["DELAY"] or 0,
        monitor=job.monitor,
        **{name.lower(): job[name] for name in names},
    )
    first, last = history.periods.dates()
    job.monitor.record(
        f"Scanned {history.study.total:,.0f} cases in {len(history.periods):,} periods of a "
        f"{history.periods.unit}, from {first} to {last}; {history.model} model."
    )
    return history


def task(job: Job) -> Outputs:
    caps = job.caps
    options = job.scan_options
    result = space_time_scan(
        _history(job),
        analysis=job["ANALYSIS"],
        direction=job["DIRECTION"],
        caps=caps,
        min_duration=job["MIN_DURATION"],
        max_duration=job["MAX_DURATION"] or 0,
        **options,
    )
    fields = ["recurrence"] if result.analysis == "prospective" else []
    is_stale = "stale" in job.monitor.cautions
    return scan_outputs(
        job,
        result.scan,
        lambda named: space_time_report(replace(result, scan=named), job["PER"], is_stale),
        fields=fields,
    )
