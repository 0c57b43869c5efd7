"""The log likelihood ratio of a count of cases, and its bound. The vector paths rest on these."""

from __future__ import annotations

import math
from typing import NamedTuple

from .jit import inline, inner

# Statistics closer than this (relatively) are equal: they differ only by the order of a sum. It is
# finer than the tolerance of the p-values, so whatever is a tie here is one there.
TIE = 1e-10
MIN_HIGH_CASES = 2.0
_ROUNDING = 1e-12


class Restriction(NamedTuple):
    """A zone that breaks it scores 0. Its risk is against the rest, or `by_ratio` against expectation."""

    min_cases: float = MIN_HIGH_CASES  # of a high zone
    min_risk: float = 1.0
    max_risk: float = 1.0  # of a low zone
    by_ratio: bool = False


UNRESTRICTED = Restriction()


class Likelihood(NamedTuple):
    """A zone's `measure` is what its expected count is proportional to.

    With `has_controls` it is a number of people, and those who are not cases are evidence too.
    """

    has_controls: bool
    high: bool
    low: bool
    cases: float
    measure: float
    rate: float
    restriction: Restriction = UNRESTRICTED


@inline
def beats(statistic: float, size: int, top: float, top_size: int) -> bool:
    """Whether a window takes the place of the best so far. The smaller wins a tie."""
    return statistic > top * (1 + TIE) or (statistic >= top * (1 - TIE) and size < top_size)


@inline
def _term(observed: float, expected: float) -> float:
    """observed × ln(observed / expected), accurate when both are huge and nearly equal."""
    if observed <= 0.0 or expected <= 0.0:
        return 0.0
    x = (observed - expected) / expected
    if abs(x) < 0.01:
        return (
            observed * x * (1 - x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x * (1 / 5 - x * (1 / 6 - x / 7))))))
        )
    return observed * math.log(observed / expected)


@inner
def llr(model: Likelihood, cases: float, measure: float) -> float:
    """The ratio for an excess or a deficit alike."""
    expected = measure * model.rate
    value = _term(cases, expected) + _term(model.cases - cases, model.cases - expected)
    if model.has_controls:
        outside = model.measure - measure - model.cases
        value += _term(measure - cases, measure - expected) + _term(outside + cases, outside + expected)
    return max(value, 0.0)


@inline
def is_sought(model: Likelihood, cases: float, measure: float) -> bool:
    """Whether the zone departs from expectation in a direction that the scan looks for."""
    expected = measure * model.rate
    limits = model.restriction
    # The relative risk is the first over the second.
    inside = cases if limits.by_ratio else cases * (model.cases - expected)
    outside = expected if limits.by_ratio else expected * (model.cases - cases)
    if cases > expected * (1 + _ROUNDING):
        is_enough = cases >= limits.min_cases * (1 - _ROUNDING)
        return model.high & is_enough & (inside >= outside * limits.min_risk * (1 - _ROUNDING))
    is_low = cases < expected * (1 - _ROUNDING)
    return model.low & is_low & (inside <= outside * limits.max_risk * (1 + _ROUNDING))


@inline
def zone_llr(model: Likelihood, cases: float, measure: float) -> float:
    return llr(model, cases, measure) if is_sought(model, cases, measure) else 0.0


@inline
def _curvature(model: Likelihood, cases: float, measure: float) -> float:
    value = 1 / abs(cases) + 1 / abs(model.cases - cases)
    return value + 1 / abs(measure - cases) + 1 / abs(model.measure - measure - model.cases + cases)


@inline
def ceiling(model: Likelihood, cases: float, measure: float) -> tuple[float, float]:
    """An upper bound on the LLR that takes no logarithm, as a numerator and a denominator.

    The LLR's second derivative in the cases is convex, so between the expected and the observed
    count it lies under its chord. That holds with or without controls, for both directions and any cap.
    """
    expected = measure * model.rate
    square = (cases - expected) ** 2 * ((1 + 1e-6) / 6)
    if model.has_controls:
        return square * (2 * _curvature(model, expected, measure) + _curvature(model, cases, measure)), 1.0
    at_expected = expected * (model.cases - expected)
    at_observed = abs(cases * (model.cases - cases))
    return square * model.cases * (2 * at_observed + at_expected), at_expected * at_observed


@inline
def may_reach(model: Likelihood, cases: float, measure: float, level: float) -> bool:
    """False only where the zone's LLR is surely below `level`."""
    numerator, denominator = ceiling(model, cases, measure)
    return numerator >= level * denominator


@inline
def may_beat(model: Likelihood, cases: float, measure: float, level: float) -> bool:
    """Whether it is sought and may reach `level`. The first test does not branch, and nearly always fails."""
    is_on_side = model.low | (cases > measure * model.rate)
    return is_on_side & may_reach(model, cases, measure, level) and is_sought(model, cases, measure)
