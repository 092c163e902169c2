"""Bit tricks and random numbers for use inside kernels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types

from geoclust.kernels.jit import inlined, instruction

ONE = np.uint64(1)


@instruction(lambda word: (int(word) & -int(word)).bit_length() - 1)
def lowest_bit(_context: Any, _word: Any) -> Any:
    """Return the position of the lowest set bit of a non-zero ``uint64``."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(types.uint64), generate


@inlined
def scramble(z: Any) -> Any:
    """Hash a ``uint64`` so that every input bit affects every output bit."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def uniform(state: Any) -> tuple[Any, float]:
    """Return the next ``uint64`` state and a number in [0, 1).

    This is SplitMix64 (Steele, Lea and Flood 2014). Its state fits a register, which makes it
    several times faster in a tight loop than calling back into a NumPy Generator. Start it
    from ``rng.integers(2**64, dtype=np.uint64)``.
    """
    state += np.uint64(0x9E3779B97F4A7C15)
    return state, np.int64(scramble(state) >> np.uint64(11)) * 2.0**-53
