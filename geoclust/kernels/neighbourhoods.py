"""The neighbourhood of each place, as runs of places that are consecutive on the Hilbert curve.

A place is a stack of coincident units, so a stack of any size costs one search. Place ``p`` holds
the units ``firsts[p]:firsts[p + 1]``, and its runs are the rows ``starts[p]:starts[p + 1]`` of
``runs``, each a first place and one past the last.
"""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.boxes import ROOT, gap2, greater, lesser, skip
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.ranked import LEAF, _select

_ZERO = ROOT - 1


@kernel
def find_runs(
    x: np.ndarray,
    y: np.ndarray,
    firsts: np.ndarray,
    tree: np.ndarray,
    size: int,
    radius: float,
    noise: float,
    first: int,
    last: int,
    runs: np.ndarray,
    lengths: np.ndarray,
    work: np.ndarray,
    found: np.ndarray,
) -> tuple[int, int]:
    """Write the places from ``first`` on until ``runs`` is full; return the next, and the rows.

    Each reaches as far as it must to hold ``size`` units, or with a size of 0 to ``radius``.
    ``work`` is scratch space of 3 × (units + 1), and ``found`` of places + 1.
    """
    n, leaves, at, reach = len(x), len(tree) // 2, _ZERO, np.inf
    d2, copies, spare = work[0], work[1], work[2]
    for p in range(first, last):
        px, py, bound = x[p], y[p], radius
        if size:  # a stretch of the curve holds enough units, and so does the last circle, widened
            start, farthest = max(0, min(p - size // 2, n - size)), 0.0
            for j in range(start, min(start + size, n)):
                farthest = greater(farthest, (x[j] - px) ** 2 + (y[j] - py) ** 2)
            step = math.sqrt((px - x[p - 1]) ** 2 + (py - y[p - 1]) ** 2)
            bound = lesser(math.sqrt(farthest), reach + step)
        limit, count, node = (bound + 4 * noise) ** 2, _ZERO, ROOT
        while node:
            if gap2(tree, node, px, py) <= limit:
                if node < leaves:
                    node *= 2
                    continue
                for j in range((node - leaves) * LEAF, min((node - leaves + 1) * LEAF, n)):
                    dx, dy = x[np.uint64(j)] - px, y[np.uint64(j)] - py
                    d2[np.uint64(count)], found[np.uint64(count)] = dx * dx + dy * dy, j
                    count += dx * dx + dy * dy <= limit
            node = skip(node)
        if at + count > len(runs):
            return p, at
        reach = radius
        if size:
            held = _ZERO
            for c in range(count):
                j = found[np.uint64(c)]
                for _ in range(min(firsts[np.uint64(j + 1)] - firsts[np.uint64(j)], size)):
                    copies[np.uint64(held)] = d2[np.uint64(c)]
                    held += 1
            reach = math.sqrt(_select(copies, spare, held, size - 1))
        limit, before, stop = (reach + noise) ** 2, at, -1
        for c in range(count):
            if d2[np.uint64(c)] <= limit:
                j = found[np.uint64(c)]
                if j != stop:
                    runs[np.uint64(at), 0] = j
                    at += 1
                runs[np.uint64(at - 1), 1] = stop = j + 1
        lengths[p] = at - before
    return last, at


@kernel
def sum_runs(starts: np.ndarray, runs: np.ndarray, values: np.ndarray, sums: np.ndarray) -> None:
    """Sum the places' values over each neighbourhood."""
    for p in range(len(sums)):
        total = 0.0
        for r in range(starts[p], starts[p + 1]):
            for j in range(runs[np.uint64(r), 0], runs[np.uint64(r), 1]):
                total += values[np.uint64(j)]
        sums[p] = total


@kernel
def tally_classes(
    starts: np.ndarray,
    runs: np.ndarray,
    firsts: np.ndarray,
    classes: np.ndarray,
    origins: np.ndarray,
    tally: np.ndarray,
    keys: np.ndarray,
    ends: np.ndarray,
) -> None:
    """For each class in each neighbourhood, write the key ``origins[class] + members``.

    Those of place ``p`` are ``keys[ends[p]:ends[p + 1]]``. ``tally`` has a zero for each class.
    """
    at = 0
    for p in range(len(starts) - 1):
        for r in range(starts[p], starts[p + 1]):
            for i in range(firsts[runs[r, 0]], firsts[runs[r, 1]]):
                own = np.uint64(classes[np.uint64(i)])
                keys[np.uint64(at)] = own
                at += tally[own] == 0
                tally[own] += 1
        for slot in range(ends[p], at):
            met = keys[slot]
            keys[slot], tally[met] = origins[met] + tally[met], 0
        ends[p + 1] = at


@inlined
def _root(parents: np.ndarray, p: int) -> int:
    while parents[p] != p:
        parents[p] = parents[parents[p]]
        p = parents[p]
    return p


@kernel
def join_areas(
    starts: np.ndarray, runs: np.ndarray, sides: np.ndarray, parents: np.ndarray
) -> None:
    """Join each spot to those of its side in its neighbourhood.

    ``parents`` starts as 0, 1, 2 and so on, and ends as the first place of each one's area.
    """
    for p in range(len(sides)):
        if sides[p]:
            for r in range(starts[p], starts[p + 1]):
                for j in range(runs[r, 0], runs[r, 1]):
                    if sides[j] == sides[p]:
                        a, b = _root(parents, p), _root(parents, j)
                        parents[max(a, b)] = min(a, b)
    for p in range(len(sides)):
        parents[p] = parents[parents[p]]
