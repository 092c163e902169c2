"""The scan's innermost loop: running totals of 64 maps at once, as ``int16`` in registers.

Sets of maps are the bits of a ``uint64``. Every array is contiguous.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from geoclust.kernels.jit import instruction

WIDTH = 64
LARGEST = 2**15 - 1
TOTAL, GREATEST, LEAST = range(3)  # the rows of a sweep's sums

_WHOLE, _REAL = ir.VectorType(ir.IntType(16), WIDTH), ir.VectorType(ir.FloatType(), WIDTH)
_I32, _I64 = ir.IntType(32), ir.IntType(64)
_BITS = np.uint64(1) << np.arange(WIDTH, dtype=np.uint64)


def _rows(context: Any, builder: Any, kind: Any, array: Any, vector: Any) -> Any:
    """Return a function from the number of one of the array's rows to its address."""
    data = builder.bitcast(
        context.make_array(kind)(context, builder, array).data, vector.as_pointer()
    )
    return lambda row: builder.gep(data, [_I64(row) if isinstance(row, int) else row])


def _plain_sweep(
    table: np.ndarray, units: np.ndarray, start: int, stop: int, sums: np.ndarray
) -> Any:
    running = sums[TOTAL] + table[units[start:stop]].cumsum(axis=0, dtype=int)
    running = running.clip(-LARGEST, LARGEST)
    sums[:] = running[-1], running.max(axis=0), -running.min(axis=0)
    return _BITS[sums[[GREATEST, LEAST]].max(axis=0) == LARGEST].sum()


@instruction(_plain_sweep)
def sweep(_context: Any, table: Any, units: Any, _start: Any, _stop: Any, sums: Any) -> Any:
    """Add the rows ``table[units[start:stop]]``, at least one, to ``sums[TOTAL]``, in turn.

    `GREATEST` gets the greatest value that each total took, and `LEAST` the least, negated.
    The maps that are returned have reached the end of the range, and their totals mean nothing.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row_of, unit_at, out = (
            _rows(context, builder, signature.args[i], arguments[i], kind)
            for i, kind in ((0, _WHOLE), (1, _I32), (4, _WHOLE))
        )
        binary = ir.FunctionType(_WHOLE, [_WHOLE] * 2)
        add, subtract, greater, lesser = (
            builder.module.declare_intrinsic(f"llvm.{name}.v{WIDTH}i16", fnty=binary)
            for name in ("sadd.sat", "ssub.sat", "smax", "smin")
        )
        zero, top, bottom = (ir.Constant(_WHOLE, [x] * WIDTH) for x in (0, LARGEST, -LARGEST))
        firsts, entry = (
            (arguments[2], builder.load(out(TOTAL), align=2), bottom, top),
            builder.block,
        )
        loop, after = map(builder.append_basic_block, ("loop", "after"))
        builder.branch(loop)

        builder.position_at_end(loop)
        index, total, high, low = carried = [builder.phi(first.type) for first in firsts]
        unit = builder.zext(builder.load(unit_at(index)), _I64)
        total = builder.call(add, [total, builder.load(row_of(unit), align=2)])
        high, low = builder.call(greater, [high, total]), builder.call(lesser, [low, total])
        index = builder.add(index, _I64(1))
        for value, first, later in zip(carried, firsts, (index, total, high, low), strict=True):
            value.add_incoming(first, entry)
            value.add_incoming(later, loop)
        builder.cbranch(builder.icmp_signed("<", index, arguments[3]), loop, after)

        builder.position_at_end(after)
        ends = high, builder.call(subtract, [zero, low])
        for row, value in enumerate((total, *ends)):
            builder.store(value, out(row), align=2)
        return builder.bitcast(builder.icmp_signed("==", builder.call(greater, ends), top), _I64)

    return types.uint64(table, units, types.int64, types.int64, sums), generate


def _plain_beyond(
    sums: np.ndarray, row: int, steps: np.ndarray, floors: np.ndarray, factors: tuple[float, ...]
) -> Any:
    slack, a, b, g = factors
    d = np.maximum(sums[row] + float(slack), 0) * steps
    return _BITS[d * d * (a + d * (b + d * g)) > floors].sum()


@instruction(_plain_beyond)
def beyond(_context: Any, sums: Any, _row: Any, steps: Any, floors: Any, factors: Any) -> Any:
    """Return the maps on which d²(a + d(b + dg)) is above ``floors``, in single precision.

    ``factors`` are slack, a, b and g, and d is ``(sums[row] + slack) * steps``, and at least 0.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def spread(value: Any) -> Any:
            value = builder.fptrunc(value, ir.FloatType())
            first = builder.insert_element(ir.Constant(_REAL, ir.Undefined), value, _I32(0))
            return builder.shuffle_vector(
                first, first, ir.Constant(ir.VectorType(_I32, WIDTH), None)
            )

        totals = _rows(context, builder, signature.args[0], arguments[0], _WHOLE)(arguments[1])
        step, floor = (
            builder.load(_rows(context, builder, kind, array, _REAL)(0), align=4)
            for kind, array in zip(signature.args[2:4], arguments[2:4], strict=True)
        )
        slack, a, b, g = map(spread, cgutils.unpack_tuple(builder, arguments[4]))
        zero = ir.Constant(_REAL, None)
        d = builder.fadd(builder.sitofp(builder.load(totals, align=2), _REAL), slack)
        d = builder.select(builder.fcmp_ordered(">", d, zero), d, zero)
        d = builder.fmul(d, step)
        factor = builder.fadd(a, builder.fmul(d, builder.fadd(b, builder.fmul(d, g))))
        value = builder.fmul(builder.fmul(d, d), factor)
        above = builder.fcmp_unordered(">", value, floor)
        return builder.bitcast(above, _I64)

    return types.uint64(sums, types.int64, steps, floors, factors), generate
