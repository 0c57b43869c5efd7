"""Kulldorff's space-time scan."""

from __future__ import annotations

from dataclasses import replace

from .. import defaults
from ..errors import InputError, require_choice
from ..history import History
from ..listing.recurrence import with_recurrence
from ..listing.run import run_scan
from ..monitor import Monitor
from ..neighbours import find_neighbours
from ..periods import mean_days
from ..results import SpaceTimeResult
from ..search.adaptive.flexible_spans import FlexibleSpanSearch
from ..search.base import Search
from ..search.spans import Spans
from ..settings import Caps, Shapes, Simulation
from ..study import AreaMap
from .nested import nested_search

_USUAL_CIRCLES = 5_000_000
# Each is about a minute's work on two cores, for 999 replicates.
_MOST_CYLINDERS = 1e8
_MOST_NEIGHBOURHOODS = 300_000


def _usual_caps(caps: Caps, areas: int, monitor: Monitor) -> Caps:
    """On a very large map with no other limit, a cap on areas keeps the search within reach."""
    most = max(_USUAL_CIRCLES // areas, 25)
    if caps.areas or caps.radius or most >= areas * caps.population / 100:
        return caps
    monitor.info(
        f"With {areas:,} places, a cluster is limited to {most:,} of them. Set MAX_AREAS or MAX_RADIUS to "
        "choose otherwise."
    )
    return replace(caps, areas=most)


def _refuse_if_slow(history: History, shapes: Shapes, caps: Caps, spans: Spans, has_duration: bool) -> None:
    """For the searches with no quick path. Whoever has set a limit has chosen the wait."""
    areas = len(history.areas)
    runs = spans.count_runs()
    slow = f"Over {areas:,} areas and {runs:,} runs of periods, this scan would take many minutes."
    if shapes.window == "flexible" and not has_duration and areas * runs > _MOST_NEIGHBOURHOODS:
        raise InputError(f"{slow} Set a short MAX_DURATION, or choose WINDOW=band.")
    is_elliptic = shapes.window == "ellipse"
    if shapes.are_connected or caps.areas or caps.radius or shapes.centres is not None:
        return
    windows = min(areas**2 * caps.population / 100, _USUAL_CIRCLES) * (1 + sum(shapes.angles) * is_elliptic)
    if (is_elliptic or history.probability_model.has_forecast) and windows * runs > _MOST_CYLINDERS:
        raise InputError(f"{slow} Set MAX_AREAS, to 30 or so, or MAX_RADIUS; or choose WINDOW=band.")


def with_graph(shapes: Shapes, areas: AreaMap, monitor: Monitor) -> Shapes:
    """Where they need one, and the areas have borders."""
    if not shapes.are_connected or not areas.has_borders:
        return shapes
    if shapes.graph and shapes.graph.size != len(areas):
        raise InputError("The graph is of other areas than the history. Find the neighbours of its own.")
    return replace(shapes, graph=shapes.graph or find_neighbours(areas, monitor=monitor))


def make_search(history: History, shapes: Shapes, direction: str, caps: Caps, spans: Spans) -> Search:
    if shapes.window == "flexible":
        return FlexibleSpanSearch(history, shapes.graph, direction, caps, spans, shapes.nearest)
    return nested_search(history, shapes, direction, caps, spans)


def space_time_scan(
    history: History,
    *,
    analysis: str = "retrospective",
    direction: str = "high",
    caps: Caps | None = None,
    shapes: Shapes | None = None,
    min_duration: int = 1,
    max_duration: int = 0,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> SpaceTimeResult:
    """Finds the circles of areas, over runs of periods, whose cases differ most from those expected.

    Parameters
    ----------
    history : History
        From `make_history` or `make_values`.
    analysis : {"retrospective", "prospective"}
        A prospective cluster lasts to the study's end.
    min_duration, max_duration : int
        In periods. The default longest is half the study, and less when prospective.
    secondary : {"complete", "satscan", "iterative", "by_centre", "unrestricted", or a rule about centres}
        The rule for the clusters after the first. "complete" allows for the earlier ones.
    overdispersion : {"warn", "allow"}
        "allow" keeps the p-values true when cases come in households or batches.
    direction, caps, shapes, simulation, max_clusters, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    SpaceTimeResult
        The clusters, best first, with their dates.

    References
    ----------
    Kulldorff M (2001). Prospective time periodic geographical disease surveillance using a scan statistic.
    Journal of the Royal Statistical Society A 164, 61–72.

    Examples
    --------
    >>> from clusterscan import core
    >>> areas = core.make_map(x=range(1000, 1010), y=[0] * 10)
    >>> years = [year for year in range(2011, 2021) for _ in range(10)]
    >>> events = core.make_events(areas, years, area_ids=list(range(10)) * 10, cases=[5] * 99 + [30])
    >>> history = core.make_history(areas, events, population=[1000] * 10)
    >>> best = core.space_time_scan(history).clusters[0]
    >>> best.ids, str(best.extra["date_from"]), best.p_value
    (['9'], '2020-01-01', 0.001)
    """
    monitor = monitor or Monitor()
    require_choice("ANALYSIS", analysis, defaults.ANALYSES)
    spans = Spans.within(history.periods, min_duration, max_duration, end_today=analysis == "prospective")
    caps = caps or Caps()
    shapes = shapes or Shapes()
    _refuse_if_slow(history, shapes, caps, spans, bool(max_duration))
    if shapes.centres is None and not shapes.are_connected:
        caps = _usual_caps(caps, len(history.areas), monitor)
    shapes = with_graph(shapes, history.areas, monitor)
    search = make_search(history, shapes, direction, caps, spans)
    scan = run_scan(search, simulation, monitor, max_clusters, secondary, overdispersion, border_runs)
    if spans.end_today:
        scan = with_recurrence(scan, mean_days(history.periods.unit))
    return SpaceTimeResult(history, scan, analysis, direction, caps, (spans.shortest, spans.longest), shapes)
