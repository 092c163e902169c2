"""Lists the circular windows of a group of centres."""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.jit import kernel

# Added to every key, so that its bits are those of a normal float. Floats sort faster.
_LEAST = 1 << 52


@kernel
def distance_keys(
    x: np.ndarray,
    y: np.ndarray,
    units: np.ndarray,
    centres: np.ndarray,
    bits: int,
    keys: np.ndarray,
) -> None:
    """Fill centres × units with the whole distance, followed by the unit's number in ``bits``."""
    for row in range(len(centres)):
        x0, y0, out = centres[row, 0], centres[row, 1], keys[row]
        for i in range(len(units)):
            dx, dy = x[i] - x0, y[i] - y0
            out[i] = (np.int64(math.sqrt(dx * dx + dy * dy)) << bits) + (units[i] + _LEAST)


@kernel
def cut_lists(
    keys: np.ndarray,
    bits: int,
    sizes: np.ndarray,
    limits: tuple[float, int, float, float],
    order: np.ndarray,
    closes: np.ndarray,
    lengths: np.ndarray,
) -> None:
    """Unpack sorted keys, as far as each centre's largest window.

    ``limits`` are the most size, units and distance, and the gap within which distances are
    equal. ``closes`` tells after which units a window ends.
    """
    most_size, most_units, farthest, noise = limits
    count, mask = keys.shape[1], (1 << bits) - 1
    for row in range(len(keys)):
        size, length = 0.0, 0
        for j in range(min(count, most_units)):
            unit, distance = keys[row, j] & mask, keys[row, j] >> bits
            size += sizes[np.uint64(unit)]
            if size > most_size or distance - (_LEAST >> bits) > farthest:
                break
            ends = j + 1 == count or (keys[row, j + 1] >> bits) - distance > noise
            order[row, j], closes[row, j] = unit, ends
            if ends:
                length = j + 1
        lengths[row] = length
