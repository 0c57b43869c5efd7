"""A vector of 64 integers or reals that numba keeps in registers.

LLVM splits it into whatever the processor has (SSE, AVX, NEON). Integers wrap around. Rows are
loaded from C-ordered arrays of shape (rows, LANES).
"""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from ..arrays import Ints
from .jit import intrinsic

LANES = 64
_CACHE_LINE = 64


def aligned(shape: tuple[int, ...], dtype: Any) -> Ints:
    """Zeros of shape (*shape, LANES), placed so that no load straddles two cache lines."""
    size = int(np.prod(shape)) * LANES * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    offset = -raw.ctypes.data % _CACHE_LINE
    return raw[offset : offset + size].view(dtype).reshape(*shape, LANES)


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Any) -> None:
        reals = {types.float64: ir.DoubleType(), types.float32: ir.FloatType()}
        lane = reals.get(vector.dtype) or ir.IntType(vector.dtype.bitwidth)
        super().__init__(manager, vector, ir.VectorType(lane, LANES))


def _indices(values: Any) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), list(values))


def _row_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, args[0]).data
    rows = builder.bitcast(data, context.get_value_type(_Vector(array.dtype)).as_pointer())
    return builder.gep(rows, [context.cast(builder, args[1], signature.args[1], types.intp)])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, args), align=1)

    return _Vector(array.dtype)(array, row), generate


@intrinsic
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _row_pointer(context, builder, signature, args), align=1)
        return context.get_dummy_value()

    return types.void(array, row, vector), generate


def _element_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(data, [context.cast(builder, args[1], signature.args[1], types.intp)])


@intrinsic
def element(_: Any, array: Any, index: Any) -> Any:
    """Counting on through the rows."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_element_pointer(context, builder, signature, args))

    return array.dtype(array, index), generate


@intrinsic
def set_element(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(
            context.cast(builder, args[2], value, array.dtype),
            _element_pointer(context, builder, signature, args),
        )
        return context.get_dummy_value()

    return types.void(array, index, value), generate


@intrinsic
def splat(_: Any, like: Any, value: Any) -> Any:
    """`value` in every lane, wrapped to the element type of the array `like`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        empty = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        element = context.cast(builder, args[1], value, like.dtype)
        first = builder.insert_element(empty, element, ir.IntType(32)(0))
        return builder.shuffle_vector(first, empty, _indices([0] * LANES))

    return _Vector(like.dtype)(like, value), generate


def _sum(builder: Any, left: Any, right: Any) -> Any:
    return (builder.fadd if left.type.element == ir.DoubleType() else builder.add)(left, right)


def _comparison(builder: Any, vector: Any) -> Any:
    return builder.icmp_signed if isinstance(vector.type.element, ir.IntType) else builder.fcmp_ordered


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_comparison(builder, left)(">", left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed("<", left, right), left, right)


def _clamped(name: str) -> Callable[..., Any]:
    def operation(builder: Any, left: Any, right: Any) -> Any:
        kind = ir.FunctionType(left.type, [left.type, left.type])
        full_name = f"llvm.{name}.sat.v{LANES}{left.type.element}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [left, right])

    return operation


def _fold(builder: Any, operation: Callable[..., Any], vector: Any, lanes: int) -> Any:
    while vector.type.count > lanes:
        half = vector.type.count // 2
        halves = (builder.shuffle_vector(vector, vector, _indices(range(s, s + half))) for s in (0, half))
        vector = operation(builder, *halves)
    return vector


def _lanewise(operation: Callable[..., Any]) -> Any:
    def typer(_: Any, left: Any, right: Any) -> Any:
        return left(left, right), lambda context, builder, signature, args: operation(builder, *args)

    return intrinsic(typer)


def _reduction(operation: Callable[..., Any]) -> Any:
    def typer(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.extract_element(_fold(builder, operation, args[0], 1), ir.IntType(32)(0))

        return vector.dtype(vector), generate

    return intrinsic(typer)


add = _lanewise(_sum)
subtract = _lanewise(ir.IRBuilder.sub)
# These two stop at the ends of the integers' range.
add_clamped = _lanewise(_clamped("sadd"))
subtract_clamped = _lanewise(_clamped("ssub"))
maximum = _lanewise(_larger)
minimum = _lanewise(_smaller)
total = _reduction(ir.IRBuilder.add)
smallest = _reduction(_smaller)


def _sign_bits(builder: Any, vector: Any) -> Any:
    negative = builder.icmp_signed("<", vector, ir.Constant(vector.type, None))
    return builder.bitcast(negative, ir.IntType(vector.type.count))


@intrinsic
def any_negative(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        one_register = _fold(builder, ir.IRBuilder.or_, args[0], 256 // vector.dtype.bitwidth)
        return cgutils.is_not_null(builder, _sign_bits(builder, one_register))

    return types.boolean(vector), generate


@intrinsic
def negative_lanes(_: Any, vector: Any) -> Any:
    """One bit per negative lane. Walk it with `lowest_bit` and `bits &= bits - 1`."""
    return types.int64(vector), lambda context, builder, signature, args: _sign_bits(builder, args[0])


@intrinsic
def lanes_reaching(_: Any, values: Any, bars: Any) -> Any:
    """One bit per lane that is at least its bar."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(_comparison(builder, args[0])(">=", *args), ir.IntType(LANES))

    return types.int64(values, bars), generate


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return bits(bits), lambda context, builder, signature, args: builder.cttz(args[0], cgutils.true_bit)
