"""Lists the circular windows of a group of centres."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from geoclust.kernels.jit import kernel

# Added to every key, so that its bits are those of a normal float. Floats sort faster.
_LEAST = 1 << 52


class NearestLists(NamedTuple):
    """For each centre: units from the nearest on, where windows end, and the largest one's size."""

    order: np.ndarray
    closes: np.ndarray
    lengths: np.ndarray


class WindowLimits(NamedTuple):
    """The most that a window may hold and reach, and the gap within which distances are equal."""

    size: float
    units: int
    distance: float
    noise: float


@kernel
def distance_keys(
    xy: np.ndarray, units: np.ndarray, centres: np.ndarray, bits: int, keys: np.ndarray
) -> None:
    """Fill centres × units with the whole distance, followed by the unit's number in ``bits``.

    ``xy`` has a row of the units' x and a row of their y.
    """
    x, y = xy[0], xy[1]
    for row in range(len(centres)):
        (x0, y0), out = centres[row], keys[row]
        for i in range(len(units)):
            dx, dy = x[i] - x0, y[i] - y0
            out[i] = (np.int64(math.sqrt(dx * dx + dy * dy)) << bits) + (units[i] + _LEAST)


@kernel
def cut_lists(
    keys: np.ndarray, bits: int, sizes: np.ndarray, limits: WindowLimits, lists: NearestLists
) -> None:
    """Unpack sorted keys into ``lists``, as far as each centre's largest window."""
    (order, closes, lengths), count, mask = lists, keys.shape[1], (1 << bits) - 1
    for row in range(len(keys)):
        size, length = 0.0, 0
        for j in range(min(count, limits.units)):
            unit, distance = keys[row, j] & mask, keys[row, j] >> bits
            size += sizes[np.uint64(unit)]
            if size > limits.size or distance - (_LEAST >> bits) > limits.distance:
                break
            ends = j + 1 == count or (keys[row, j + 1] >> bits) - distance > limits.noise
            order[row, j], closes[row, j] = unit, ends
            if ends:
                length = j + 1
        lengths[row] = length
