"""The scan's innermost loop: running totals of 32 maps at once, as whole numbers in registers."""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from geoclust.kernels.jit import instruction

WIDTH = 32

_WHOLE, _REAL = ir.VectorType(ir.IntType(32), WIDTH), ir.VectorType(ir.DoubleType(), WIDTH)


def _plain(
    table: np.ndarray, units: np.ndarray, start: int, stop: int, sums: np.ndarray, out: np.ndarray
) -> None:
    running = sums + table[units[start:stop]].cumsum(axis=0)
    sums[:], out[:WIDTH], out[WIDTH:] = running[-1], running.max(axis=0), running.min(axis=0)


@instruction(_plain)
def sweep(
    _context: Any, table: Any, units: Any, _start: Any, _stop: Any, sums: Any, out: Any
) -> Any:
    """Add the rows ``table[units[start:stop]]``, at least one, to ``sums``, one after another.

    ``out`` gets the greatest value that each of the sums took, and then the least. It is
    ``float64`` and the other arrays are ``int32``; all are contiguous.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, order, totals, ends = (
            context.make_array(signature.args[i])(context, builder, arguments[i]).data
            for i in (0, 1, 4, 5)
        )
        rows, totals = (builder.bitcast(data, _WHOLE.as_pointer()) for data in (rows, totals))
        running = cgutils.alloca_once_value(builder, builder.load(totals, align=4))
        extremes = {
            relation: cgutils.alloca_once_value(builder, ir.Constant(_WHOLE, [first] * WIDTH))
            for relation, first in ((">", -(2**31)), ("<", 2**31 - 1))
        }
        with cgutils.for_range(builder, arguments[3], start=arguments[2]) as loop:
            unit = builder.zext(builder.load(builder.gep(order, [loop.index])), ir.IntType(64))
            now = builder.add(
                builder.load(running), builder.load(builder.gep(rows, [unit]), align=4)
            )
            builder.store(now, running)
            for relation, extreme in extremes.items():
                before = builder.load(extreme)
                beyond = builder.icmp_signed(relation, now, before)
                builder.store(builder.select(beyond, now, before), extreme)
        builder.store(builder.load(running), totals, align=4)
        ends = builder.bitcast(ends, _REAL.as_pointer())
        for half, extreme in enumerate(extremes.values()):
            place = builder.gep(ends, [ir.IntType(64)(half)])
            builder.store(builder.sitofp(builder.load(extreme), _REAL), place, align=8)
        return context.get_dummy_value()

    return types.none(table, units, types.int64, types.int64, sums, out), generate
