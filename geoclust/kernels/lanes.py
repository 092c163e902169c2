"""Sixteen floats handled as one value inside kernels.

numba does not vectorise short loops, so this gives kernels LLVM's vector type directly. LLVM
splits it over whatever registers the processor has, with the same result on each. ``+ - * /``
work lane by lane, and a float operand stands for itself in every lane. A comparison gives a
``uint64`` with one bit for each lane.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from geoclust.kernels import plain_lanes as plain
from geoclust.kernels.jit import instruction

LANES = plain.LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_I32, _I64 = ir.IntType(32), ir.IntType(64)


def aligned_zeros(*shape: int) -> np.ndarray:
    """Return zeros, `LANES` to a row, placed so that a row takes two cache lines and not three."""
    size = math.prod(shape) * LANES
    room = np.zeros(size + LANES)
    first = -room.ctypes.data % (8 * LANES) // 8
    return room[first : first + size].reshape(*shape, LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="geoclust_lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_I32, LANES), order))


def _widened(builder: Any, value: Any) -> Any:
    if value.type != ir.DoubleType():
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, _I32(0))
    return _shuffled(builder, first, [0] * LANES)


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return emit(builder, *(_widened(builder, argument) for argument in arguments))

    return generate


def _operator(symbol: Any, returns: Any, emit: Callable[..., Any]) -> None:
    operands = [(_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)]
    type_callable(symbol)(lambda _: lambda a, b: returns if (a, b) in operands else None)
    for pair in operands:
        lower_builtin(symbol, *pair)(_generator(emit))


def _comparison(relation: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(relation, a, b), ir.IntType(LANES))
        return builder.zext(bits, _I64)

    return emit


_operator(operator.add, _lanes, ir.IRBuilder.fadd)
_operator(operator.sub, _lanes, ir.IRBuilder.fsub)
_operator(operator.mul, _lanes, ir.IRBuilder.fmul)
_operator(operator.truediv, _lanes, ir.IRBuilder.fdiv)
_operator(operator.lt, types.uint64, _comparison("<"))
_operator(operator.le, types.uint64, _comparison("<="))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _is_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@instruction(plain.load)
def load(_context: Any, array: Any, _start: Any) -> Any:
    """Read ``array.flat[start:start + LANES]``, which must exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_lanes(array, types.int64), generate) if _is_floats(array) else None


@instruction(plain.store)
def store(_context: Any, array: Any, _start: Any, _value: Any) -> Any:
    """Write ``array.flat[start:start + LANES]``, which must exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.int64, _lanes), generate) if _is_floats(array) else None


@instruction(plain.spread)
def spread(_context: Any, _value: Any) -> Any:
    """Return one float in every lane."""
    return _lanes(types.float64), _generator(lambda _, value: value)


@instruction(plain.where)
def where(_context: Any, _bits: Any, a: Any, b: Any) -> Any:
    """Take ``a`` in the lanes whose bit is set, and ``b`` in the others."""

    def emit(builder: Any, bits: Any, a: Any, b: Any) -> Any:
        low = builder.trunc(bits, ir.IntType(LANES))
        return builder.select(builder.bitcast(low, ir.VectorType(ir.IntType(1), LANES)), a, b)

    return _lanes(types.uint64, a, b), _generator(emit)


def _pick(relation: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(relation, a, b), a, b)


@instruction(plain.minimum)
def minimum(_context: Any, a: Any, b: Any) -> Any:
    """Return the lesser value in each lane."""
    return _lanes(a, b), _generator(_pick("<"))


@instruction(plain.maximum)
def maximum(_context: Any, a: Any, b: Any) -> Any:
    """Return the greater value in each lane."""
    return _lanes(a, b), _generator(_pick(">"))


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = builder.module.declare_intrinsic(f"llvm.{name}.v{LANES}f64", fnty=kind)
        return builder.call(function, [value])

    return emit


@instruction(plain.root)
def root(_context: Any, _value: Any) -> Any:
    """Return the square root of each lane."""
    return _lanes(_lanes), _generator(_llvm_function("sqrt"))


@instruction(plain.absolute)
def absolute(_context: Any, _value: Any) -> Any:
    """Return the magnitude of each lane."""
    return _lanes(_lanes), _generator(_llvm_function("fabs"))


@instruction(plain.total)
def total(_context: Any, _value: Any) -> Any:
    """Return the sum of the lanes, added in pairs."""

    def emit(builder: Any, value: Any) -> Any:
        for step in (8, 4, 2, 1):
            value = builder.fadd(value, _shuffled(builder, value, [i ^ step for i in range(LANES)]))
        return builder.extract_element(value, _I32(0))

    return types.float64(_lanes), _generator(emit)
