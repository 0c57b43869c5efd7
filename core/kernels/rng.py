"""SplitMix64, whose whole state is one integer, so that each block or map can own a stream."""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from .jit import inline, intrinsic

STEP = np.uint64(0x9E3779B97F4A7C15)


@inline
def mix(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def stream(key: int, index: int) -> np.uint64:
    """The starting state of stream number `index` in the family `key`."""
    return mix(mix(np.uint64(key) + STEP) + np.uint64(index) * STEP)


@inline
def uniform(state: np.uint64) -> float:
    """The number in [0, 1) for this state. The caller adds STEP between draws."""
    return np.int64(mix(state) >> np.uint64(11)) * 2.0**-53


@intrinsic
def scaled(_: Any, bits: Any, size: Any) -> Any:
    """The whole and fractional parts of size × bits / 2⁶⁴: an index, and fresh random bits."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        word = ir.IntType(64)
        product = builder.mul(*(builder.zext(value, wide) for value in args))
        parts = builder.trunc(builder.lshr(product, wide(64)), word), builder.trunc(product, word)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), generate
