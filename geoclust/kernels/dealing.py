"""Deals cases out among units: multinomial draws, several times as fast as NumPy's.

Independent Poisson counts are multinomial, given their sum. So most cases are placed by Poisson
counts that aim a little short, and the rest one by one.
"""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.bits import uniform
from geoclust.kernels.jit import kernel


@kernel
def poisson_counts(
    seed: np.ndarray,
    means: np.ndarray,
    ladder: np.ndarray,
    spots: np.ndarray,
    found: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill maps × units.

    The scratch space is 18 √mean + 32 floats in ``ladder``, and for each map a float in ``spots``
    and a whole number in ``found``.
    """
    state = seed[0]
    for unit in range(len(means)):
        mean = means[unit]
        if mean == 0:
            continue
        least = max(0, int(mean - 9 * math.sqrt(mean)))  # the tails that are cut hold under 1e-17
        width, chance, total = int(mean + 9 * math.sqrt(mean)) + 24 - least, 1.0, 0.0
        for k in range(width):
            total += chance
            ladder[k] = total
            chance *= mean / (least + k + 1)
        for draw in range(len(out)):
            state, u = uniform(state)
            spots[draw], found[draw] = u * total, 0
        while width > 1:  # all maps bisect in step, and with no branch to mispredict
            half = width >> 1
            for draw in range(len(out)):
                below = found[draw]
                found[draw] += half & -np.int64(ladder[np.uint64(below + half - 1)] <= spots[draw])
            width -= half
        for draw in range(len(out)):
            out[draw, unit] = least + found[draw]


@kernel
def top_up(
    seeds: np.ndarray,
    totals: np.ndarray,
    edges: np.ndarray,
    guide: np.ndarray,
    units: np.ndarray,
    starts: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add cases to each map until each stratum has its total. One that has more starts afresh.

    Stratum s, ``units[starts[s]:starts[s + 1]]``, is the line from s to s + 1, and ``units[i]`` has
    the part that ends at ``edges[i]``. ``guide`` has the first part in each of many equal steps.
    """
    steps = (len(guide) - 1) / len(totals)
    for draw in range(len(seeds)):
        state, row = seeds[draw], out[draw]
        for s in range(len(totals)):
            placed, last = 0.0, (s + 1) * (1 - 2.0**-52)  # s + u can round up
            for at in range(starts[s], starts[s + 1]):
                placed += row[np.uint64(units[at])]
            if placed > totals[s]:
                placed = 0.0
                for at in range(starts[s], starts[s + 1]):
                    row[units[at]] = 0
            for _ in range(totals[s] - int(placed)):
                state, u = uniform(state)
                spot = min(s + u, last)
                i = np.uint64(guide[np.uint64(np.int64(spot * steps))])
                while edges[i] <= spot:
                    i += np.uint64(1)
                row[np.uint64(units[i])] += 1
