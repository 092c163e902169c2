"""Lists the circular windows of a group of centres, and deals out cases for the scan's draws."""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.bits import uniform
from geoclust.kernels.jit import kernel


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
            out[i] = (np.int64(math.sqrt(dx * dx + dy * dy)) << bits) | units[i]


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
            if size > most_size or distance > farthest:
                break
            ends = j + 1 == count or (keys[row, j + 1] >> bits) - distance > noise
            order[row, j], closes[row, j] = unit, ends
            if ends:
                length = j + 1
        lengths[row] = length


@kernel
def deal_cases(
    seeds: np.ndarray,
    totals: np.ndarray,
    edges: np.ndarray,
    guide: np.ndarray,
    units: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add each stratum's cases, one by one, to rows of zeros.

    Stratum s is the stretch from s to s + 1, and ``units[i]`` has the part of it that ends at
    ``edges[i]``. ``guide`` has the first part of each of many equal steps (Chen and Asau 1974).
    """
    steps = (len(guide) - 1) / len(totals)
    for draw in range(len(seeds)):
        state, row = seeds[draw], out[draw]
        for s in range(len(totals)):
            last = (s + 1) * (1 - 2.0**-52)  # s + u can round up
            for _ in range(totals[s]):
                state, u = uniform(state)
                spot = min(s + u, last)
                i = np.uint64(guide[np.uint64(np.int64(spot * steps))])
                while edges[i] <= spot:
                    i += np.uint64(1)
                row[np.uint64(units[i])] += 1
