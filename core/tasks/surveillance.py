"""clusterscan:surveillance"""

from __future__ import annotations

from functools import partial

from ..errors import InputError, require_range
from ..inputs.maps.series import is_one_area
from ..methods.surveillance import scan_days
from ..report.surveillance import finding, surveillance_report
from ..surveillance import memory
from ..surveillance.morning import remember
from ..surveillance.signals import ONGOING
from ..surveillance.watch import Watch
from .outputs.publishing import describe_inputs
from .outputs.signals import case_list, described, signals_table
from .requests.events import read_areas, read_census_for_model
from .requests.grouped_events import read_groups
from .requests.job import Job, Outputs

# Beside the watch's own, the parameters whose change makes two runs unlike.
_FIELDS = ("DATE", "CASES", "EVENT_ID", "ID_FIELD", "POPULATION", "POPULATION_COUNT", "GROUP", "COUNTS")


def _watch(job: Job) -> Watch:
    same = ("RECURRENCE", "MIN_DURATION", "MODEL", "TREND", "WEEKDAYS", "OVERDISPERSION", "SEED", "THREADS")
    optional = ("LOOKBACK", "DELAY", "MAX_DURATION")
    settings = {name.lower(): job[name] for name in same}
    settings.update({name.lower(): job[name] or 0 for name in optional})
    settings["compare"] = job.values.get("COMPARE") or "auto"
    return Watch(unit=job["TIME_UNIT"], caps=job.caps, window=job["WINDOW"] or "circle", **settings)


def task(job: Job) -> Outputs:
    require_range("PER", job["PER"], 1, 10**9)
    if "CASE_LIST" in job.wanted and "EVENTS" not in job.layers:
        raise InputError("CASE_LIST is made of the rows of EVENTS, and there are none. Leave it empty.")
    watch = _watch(job)
    history = job.values.get("HISTORY")
    areas = read_areas(job, needs_map=False)
    memory.check(history, areas.space.crs)
    if not (history or job["REPLAY_FROM"]):
        job.monitor.warn(
            "No HISTORY was given, so every signal is called new. Choose the same file every day."
        )
    events, unread = read_groups(job, areas)
    plan, day_scans = scan_days(
        areas,
        events,
        read_census_for_model(job, areas),
        job["GROUP"],
        watch,
        (job["AS_OF"], job["REPLAY_FROM"]),
        job.monitor,
        partial(described, job),
        "INPUT" not in job.layers and not is_one_area(areas),
        unread,
    )
    settings = {**plan.settings(), **{name: job[name] for name in _FIELDS}}
    settings["STRATA"] = ", ".join(job["STRATA"] or ()) or None
    remembered = job.until_delivered.enter_context(memory.remembering(history, areas.space.crs))
    job.awaits_delivery = bool(history)
    result = remember(day_scans, plan, settings, remembered, job.monitor)
    job.monitor.info(finding(result, with_places=False))
    job.monitor.info(result.promise)
    return {
        "SIGNALS": partial(signals_table, job, result),
        "CASE_LIST": partial(case_list, job, result),
        "REPORT": lambda: surveillance_report(result, describe_inputs(job)),
        "N_NEW": len(result.new),
        "N_ONGOING": sum(signal.status == ONGOING for signal in result.today),
        "N_UNCHECKED": len(result.unchecked),
    }
