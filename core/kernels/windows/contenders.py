"""Which of 64 maps, each with its own total, a window may be the best of."""

from __future__ import annotations

from ...arrays import Floats
from .. import simd
from ..jit import inline
from ..likelihood import Likelihood, ceiling, is_sought, zone_llr
from ..simd import LANES

# Rows of a lane each. One array holds them all, so that the compiler sees that they do not overlap.
TOTAL, RATE, RUNNING, LEVEL, _ROOM = range(ROWS := 5)


@inline
def get(rows: Floats, row: int, lane: int) -> float:
    return simd.element(rows, row * LANES + lane)


@inline
def put(rows: Floats, row: int, lane: int, value: float) -> None:
    simd.set_element(rows, row * LANES + lane, value)


@inline
def lane_model(model: Likelihood, has_controls: bool, rows: Floats, lane: int) -> Likelihood:
    total = get(rows, TOTAL, lane)
    rate = get(rows, RATE, lane)
    return Likelihood(has_controls, model.high, model.low, total, model.measure, rate, model.restriction)


@inline
def lane_llr(model: Likelihood, rows: Floats, lane: int, cases: float, measure: float) -> float:
    return zone_llr(lane_model(model, model.has_controls, rows, lane), cases, measure)


@inline
def _screen(model: Likelihood, has_controls: bool, measure: float, rows: Floats) -> None:
    """The loop compiles to vector code, once `has_controls` is a constant."""
    for lane in range(LANES):
        own = lane_model(model, has_controls, rows, lane)
        cases = get(rows, RUNNING, lane)
        above, below = ceiling(own, cases, measure)
        room = above - below * get(rows, LEVEL, lane)
        put(rows, _ROOM, lane, room if is_sought(own, cases, measure) else -1.0)


@inline
def contenders(model: Likelihood, measure: float, rows: Floats) -> int:
    """Returns a bit for each lane on which a window with the RUNNING cases may reach the LEVEL."""
    if model.has_controls:
        _screen(model, True, measure, rows)
    else:
        _screen(model, False, measure, rows)
    return simd.lanes_reaching(simd.load(rows, _ROOM), simd.splat(rows, 0.0))
