"""The tail of a sum of scores that are picked, without replacement, from one or more pools.

This is Skovgaard's (1987) double saddlepoint. Tilted by t, a score x is picked with the odds
exp(tx + u), where u makes the expected number of picks right. Pools are independent, so what is
tabulated for each pool and number of picks, on a grid of t, adds up over a neighbourhood.
"""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.jit import inlined, kernel

# The tilted sum's mean K′ and variance K″; tK′ − K; and the log of how much the tilt changes the
# spread of the number of picks.
MEAN, VARIANCE, RATE, SPREAD = range(4)


@kernel
def tabulate(
    levels: np.ndarray,
    copies: np.ndarray,
    picks: np.ndarray,
    tilts: np.ndarray,
    odds: np.ndarray,
    table: np.ndarray,
) -> None:
    """Fill ``table``, which is picks × tilts × 4 and zero, for one pool.

    The pool has that many ``copies`` of each of its ascending ``levels``, and a mean of 0.
    ``odds`` is exp(tilts × levels).
    """
    n = copies.sum()
    for row in range(len(picks)):
        k = picks[row]
        if k >= n - 0.5:
            continue
        even = math.log(k / (n - k))
        u, slope = even - tilts[0] * levels[0], levels[0]
        for node in range(len(tilts)):
            t = tilts[node]
            ends = even - t * levels[0], even - t * levels[-1]
            low, high = min(ends), max(ends)
            u = min(max(u - slope * (t - tilts[max(node - 1, 0)]), low), high)
            count = total = w = wx = wxx = scale = 0.0
            for _ in range(100):  # Newton's steps, kept within a bracket
                count = total = w = wx = wxx = 0.0
                scale = math.exp(u)
                for i in range(len(levels)):
                    x, left = levels[i], 1 / (1 + scale * odds[node, i])
                    picked = copies[i] * scale * odds[node, i] * left
                    count, total = count + picked, total + picked * x
                    w, wx, wxx = (
                        w + picked * left,
                        wx + picked * left * x,
                        wxx + picked * left * x * x,
                    )
                if abs(count - k) <= 1e-7 * min(k, n - k):
                    break
                low, high = (u, high) if count < k else (low, u)
                u += math.log(k / count) * count / w
                if not low <= u <= high:
                    u = (low + high) / 2
            slope, cumulant = wx / w, n * math.log1p(-k / n) - k * (u - even)
            for i in range(len(levels)):
                cumulant += copies[i] * math.log1p(scale * odds[node, i])
            total += slope * (k - count)
            table[row, node, MEAN] = total
            table[row, node, VARIANCE] = max(wxx - wx * slope, 0.0)
            table[row, node, RATE] = max(t * total - cumulant, 0.0)
            # The sixth keeps Stirling's formula right where the picks are all but certain.
            table[row, node, SPREAD] = math.log((w + 1 / 6) / (k * (n - k) / n + 1 / 6)) / 2


@inlined
def _added(
    table: np.ndarray, rows: np.ndarray, first: int, last: int, node: int, what: int
) -> float:
    total = 0.0
    for slot in range(first, last):
        total += table[np.uint64(rows[np.uint64(slot)]), np.uint64(node), what]
    return total


@kernel
def tail_chances(
    table: np.ndarray,
    rows: np.ndarray,
    ends: np.ndarray,
    tilts: np.ndarray,
    spans: np.ndarray,
    sums: np.ndarray,
    side: int,
    chances: np.ndarray,
) -> None:
    """Write the chance of a sum at least as far as ``sums[p]`` towards ``side``, which is ±1.

    Sum ``p`` has the picks of the table's ``rows[ends[p]:ends[p + 1]]``. ``spans`` are the tilts,
    or on a lattice 2 sinh(t/2); half a step beyond its last point the chance is 0. The grid is
    symmetric, and leaves out 0.
    """
    top = len(tilts) - 1
    for p in range(len(sums)):
        first, last, s = ends[p], ends[p + 1], sums[p]
        # Chernoff's bound at the end of the grid is the chance of the most extreme sum.
        end = top if side > 0 else 0
        least = _added(table, rows, first, last, end, RATE)
        least = math.exp(-least - _added(table, rows, first, last, end, SPREAD))
        below, above = 0, top
        low, high = (
            _added(table, rows, first, last, 0, MEAN),
            _added(table, rows, first, last, top, MEAN),
        )
        slack = 1e-6 * (high - low) / (last - first + abs(s)) + 1e-12
        if not low + slack < s < high - slack:
            reached = s > low + slack if side > 0 else s < high - slack
            beyond = spans[top] != tilts[top] and side * (s - (high if side > 0 else low)) > 0.25
            chances[p] = 0.0 if beyond else min(least, 1.0) if reached else 1.0
            continue
        while above - below > 1:
            middle = (below + above) >> 1
            mean = _added(table, rows, first, last, middle, MEAN)
            if mean <= s:
                below, low = middle, mean
            else:
                above, high = middle, mean
        # Between the nodes, the signed root r is a cubic in the sum, and its slope is t/r.
        r = shift = spread = 0.0
        for node in range(below, above + 1):
            near = (s - low if node == above else high - s) / (high - low)
            root = math.sqrt(2 * _added(table, rows, first, last, node, RATE)) + 1e-100
            own = _added(table, rows, first, last, node, SPREAD)
            width = abs(spans[node]) * math.sqrt(_added(table, rows, first, last, node, VARIANCE))
            root = math.copysign(root, tilts[node])
            step = s - (high if node == above else low)
            r += near * near * ((3 - 2 * near) * root + step * tilts[node] / root)
            shift += near * (math.log(width / abs(root) + 1e-100) + own) / root
            spread += near * own
        chance = math.erfc(side * (r + shift) / math.sqrt(2.0)) / 2
        if side * r > 0:  # near the most extreme sum the saddlepoint fails, and the bound holds
            chance = min(chance, math.exp(-r * r / 2 - spread))
        chances[p] = min(max(chance, least), 1.0)
