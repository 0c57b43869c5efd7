"""Keeps a search in space and time to what can be done in a few minutes, unless the user has chosen."""

from __future__ import annotations

import math
from dataclasses import replace

from ..errors import InputError
from ..history import History
from ..messages import joined, say
from ..models.catalogue import model_of
from ..monitor import Monitor
from ..spec import ScanSpec
from .spans import Spans

_USUAL_CIRCLES = 5_000_000
# Each is about a minute's work on two cores, for 999 replicates.
_MOST_CYLINDERS = 1e8
_MOST_CONES = 2e7  # counted by the cylinders beside them
_MOST_NEIGHBOURHOODS = 300_000
_FEWEST_AREAS = 25


def _too_slow(history: History, spans: Spans, remedy: str) -> InputError:
    slow = say(
        "Over {areas} areas and {runs} runs of periods, this scan would take many minutes.",
        areas=len(history.areas),
        runs=spans.count_runs(),
    )
    bands = say("Or choose WINDOW=band.") if model_of(history).counts_cases else ""
    return InputError(joined([slow, remedy, bands]))


def within_reach(history: History, spec: ScanSpec, spans: Spans, monitor: Monitor) -> ScanSpec:
    """Returns the spec, with a cap on areas on a very large map. Raises where there is no quick path."""
    areas = len(history.areas)
    caps = spec.caps
    shapes = spec.shapes
    has_duration = spec.timing and spec.timing.max_duration
    if spec.zones == "flexible" and not has_duration and areas * spans.count_runs() > _MOST_NEIGHBOURHOODS:
        raise _too_slow(history, spans, say("Set a short MAX_DURATION."))
    if shapes.are_connected or caps.areas or caps.radius or shapes.centres is not None:
        return spec
    if spec.zones in ("rectangle", "cone"):
        return _with_few_areas(history, spec, spans, monitor)
    is_elliptic = spec.zones == "ellipse"
    windows = min(areas**2 * caps.population / 100, _USUAL_CIRCLES) * (1 + sum(shapes.angles) * is_elliptic)
    if (is_elliptic or model_of(history).has_forecast) and windows * spans.count_runs() > _MOST_CYLINDERS:
        raise _too_slow(history, spans, say("Set MAX_AREAS, to 30 or so, or MAX_RADIUS."))
    return _capped(spec, areas, _USUAL_CIRCLES // areas, monitor)


def _with_few_areas(history: History, spec: ScanSpec, spans: Spans, monitor: Monitor) -> ScanSpec:
    """For cones and rectangles, which have many more windows than circles do."""
    areas = len(history.areas)
    if spec.zones == "cone":
        return _capped(spec, areas, int(_MOST_CONES / areas / spans.count_runs()), monitor)
    sides = areas * (math.sqrt(areas) + 1) / 2
    return _capped(spec, areas, int(_USUAL_CIRCLES / sides), monitor)


def _capped(spec: ScanSpec, areas: int, most: int, monitor: Monitor) -> ScanSpec:
    caps = spec.caps
    most = max(most, _FEWEST_AREAS)
    if most >= areas * caps.population / 100:
        return spec
    text = say(
        "With {areas} places, a cluster is limited to {most} of them. Set MAX_AREAS or MAX_RADIUS to choose "
        "otherwise.",
        areas=areas,
        most=most,
    )
    monitor.info(text)
    return replace(spec, caps=replace(caps, areas=most))
