"""A logarithm and an exponential, good to about 12 digits, in plain arithmetic.

A loop that calls these compiles to vector code. One that calls the system's own does not.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import fused

_LN2 = math.log(2)
_FRACTION_BITS = 52
_BIAS = 1023
# Adding this rounds a double to a whole number, which its last bits then hold.
_WHOLE = 1.5 * 2.0**_FRACTION_BITS
_WHOLE_BITS = int(np.float64(_WHOLE).view(np.int64))
_ATANH = tuple(1 / power for power in range(15, 0, -2))
_EXP = tuple(1 / math.factorial(power) for power in range(11, -1, -1))
_SMALLEST = 1e-140
_LEAST_POWER = -700.0


@fused
def _bits(value: float) -> np.int64:
    return np.float64(value).view(np.int64)


@fused
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """From the highest power down, an even number of them. The two halves can be worked out at once."""
    square = x * x
    odd = coefficients[0]
    even = coefficients[1]
    for at in range(2, len(coefficients), 2):
        odd = odd * square + coefficients[at]
        even = even * square + coefficients[at + 1]
    return odd * x + even


@fused
def times_log_ratio(observed: float, expected: float) -> float:
    """observed × ln(observed / expected), accurate when the two are nearly equal; about 0 for none."""
    observed = max(observed, _SMALLEST)
    expected = max(expected, _SMALLEST)
    doublings = (_bits(observed) - _bits(expected) + (1 << _FRACTION_BITS - 1)) >> _FRACTION_BITS
    near = np.int64(_bits(expected) + (doublings << _FRACTION_BITS)).view(np.float64)
    gap = (observed - near) / (observed + near)
    whole = np.int64(_WHOLE_BITS + doublings).view(np.float64) - _WHOLE
    return observed * (whole * _LN2 + 2 * gap * _polynomial(_ATANH, gap * gap))


@fused
def exponential(power: float) -> float:
    """For a power under 700. Below −700 it stays at about 1e-304."""
    power = max(power, _LEAST_POWER)
    rounded = power * (1 / _LN2) + _WHOLE
    scale = np.int64(_bits(rounded) + _BIAS << _FRACTION_BITS).view(np.float64)
    return scale * _polynomial(_EXP, power - (rounded - _WHOLE) * _LN2)
