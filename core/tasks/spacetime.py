"""clusterscan:spacetime"""

from __future__ import annotations

from ..inputs.events.rows import Events
from ..listing.once_each import counted_once
from ..monitor import Monitor, Muted
from ..results import ScanResult
from ..search.spans import Spans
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
        history = history_of(own, areas, events, census, forecast=forecast)
        return own.scan(history, window_spec(own, history.areas, job.timing))

    if events.patients is not None:
        muted = Muted(job.monitor)
        periods = history_of(job.varied(muted), areas, events, census, forecast=forecast).periods
        timing = job.timing
        spans = Spans.within(
            periods, timing.min_duration, timing.max_duration, timing.analysis == "prospective"
        )
        span = periods.most_days(spans.longest)
        events = counted_once(events, span, lambda each: scanned(each, muted), job.monitor)
    return scan_outputs(job, scanned(events, job.monitor))
