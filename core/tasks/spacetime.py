"""clusterscan:spacetime"""

from __future__ import annotations

from ..inputs.events.rows import Events
from ..listing.once_each import counted_once, without_repeats
from ..monitor import Monitor, Muted
from ..results import ScanResult
from .outputs.scan import scan_outputs
from .requests.events import history_of, read_areas, read_census_for_model, read_events, read_forecast
from .requests.job import Job, Outputs
from .requests.windows import window_spec


def task(job: Job) -> Outputs:
    areas = read_areas(job)
    forecast = read_forecast(job, areas)
    census = None if forecast else read_census_for_model(job, areas)
    events = read_events(job, areas)

    def scanned(events: Events, monitor: Monitor) -> ScanResult:
        own = job.varied(monitor)
        history = own.adjusted(history_of(own, areas, events, census, forecast=forecast))
        return own.scan(history, window_spec(own, history.areas, job.timing))

    if events.patients is None:
        return scan_outputs(job, scanned(events, job.monitor))
    events = counted_once(events, lambda each: scanned(each, Muted(job.monitor)), job.monitor)
    return scan_outputs(job, without_repeats(scanned(events, job.monitor), events))
