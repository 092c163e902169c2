"""Deals cases out among units: multinomial draws, several times as fast as NumPy's.

Independent Poisson counts are multinomial, given their sum. So most cases are placed by Poisson
counts that aim a little short, and the rest one by one.
"""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.bits import uniform
from geoclust.kernels.jit import inlined, kernel


@kernel
def independent_counts(
    seed: np.ndarray,
    means: np.ndarray,
    chances: np.ndarray,
    ladder: np.ndarray,
    spots: np.ndarray,
    found: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill maps × units with binomial counts, or with Poisson counts where the chance is 0.

    The scratch space is 18 √mean + 64 floats in ``ladder``, and for each map a float in ``spots``
    and a whole number in ``found``.
    """
    state = seed[0]
    for unit in range(len(means)):
        mean = means[unit]
        if mean == 0:
            continue
        p = chances[unit]
        reach = 9 * math.sqrt(mean * (1 - p))  # the tails that are cut hold under 1e-17
        least = max(0, int(mean - reach) - 24 * (p > 0.5))
        width, chance, total = int(mean + reach) + 24 - least, 1.0, 0.0
        if p > 0:
            width = min(width, int(mean / p + 0.5) + 1 - least)
        for k in range(width):
            total += chance
            ladder[k] = total
            chance *= (mean - p * (least + k)) / ((least + k + 1) * (1 - p))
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


@inlined
def _picked(edges: np.ndarray, guide: np.ndarray, steps: float, stratum: int, u: float) -> int:
    spot = min(stratum + u, (stratum + 1) * (1 - 2.0**-52))  # the sum can round up
    i = np.uint64(guide[np.uint64(np.int64(spot * steps))])
    while edges[i] <= spot:
        i += np.uint64(1)
    return i  # type: ignore[return-value]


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
            placed = 0.0
            for at in range(starts[s], starts[s + 1]):
                placed += row[np.uint64(units[at])]
            if placed > totals[s]:
                placed = 0.0
                for at in range(starts[s], starts[s + 1]):
                    row[units[at]] = 0
            for _ in range(totals[s] - int(placed)):
                state, u = uniform(state)
                row[np.uint64(units[_picked(edges, guide, steps, s, u)])] += 1


@kernel
def settle(
    seeds: np.ndarray,
    totals: np.ndarray,
    people: np.ndarray,
    edges: np.ndarray,
    guides: np.ndarray,
    units: np.ndarray,
    starts: np.ndarray,
    out: np.ndarray,
) -> None:
    """Bring each stratum to its total by turning random people into cases, or back.

    The two rows of ``edges`` and ``guides`` are as in `top_up`. They pick a unit by its expected
    cases, and by its other people.
    """
    steps = (guides.shape[1] - 1) / len(totals)
    for draw in range(len(seeds)):
        state, row = seeds[draw], out[draw]
        for s in range(len(totals)):
            lacking, everyone = float(totals[s]), 0.0
            for at in range(starts[s], starts[s + 1]):
                lacking -= row[units[at]]
                everyone += people[units[at]]
            if totals[s] == 0 or totals[s] == everyone:  # which random picks would be slow to find
                for at in range(starts[s], starts[s + 1]):
                    row[units[at]] = people[units[at]] * (totals[s] > 0)
                continue
            side, change = (0, 1.0) if lacking > 0 else (1, -1.0)
            own_edges, guide = edges[side], guides[side]
            while lacking != 0:
                state, u = uniform(state)
                unit = units[_picked(own_edges, guide, steps, s, u)]
                state, u = uniform(state)
                if (u * people[unit] < row[unit]) == (side == 1):
                    row[unit] += change
                    lacking -= change
