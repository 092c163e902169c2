"""Counts and lists the pairs of points within given distances.

``x`` and ``y`` are in Hilbert order, followed by at least ``LANES`` NaNs, and ``tree`` indexes
them in leaves of ``LANES``. ``limits`` are the squared radii, ascending. A pair's ring is the
first radius that reaches it.
"""

from __future__ import annotations

import numpy as np

from geoclust.kernels.bits import ONE, lowest_bit
from geoclust.kernels.boxes import ROOT, gap2, greater, reach2, skip
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.lanes import LANES, load, spread, store, where

DRAWS_AT_ONCE = 64  # the bits of a machine word
BYTE_ROW = 256 + 8  # rows of just 256 would all compete for the same few lines of the cache


@inlined
def _ring(limits: np.ndarray, d2: float) -> int:
    low, size = 0, len(limits)
    while size > 1:
        half = size >> 1
        low += half * (limits[np.uint64(low + half - 1)] < d2)
        size -= half
    return low + (limits[np.uint64(low)] < d2)


@kernel
def count_neighbours(
    x: np.ndarray,
    y: np.ndarray,
    tree: np.ndarray,
    first: int,
    last: int,
    limits: np.ndarray,
    usable: np.ndarray,
) -> np.ndarray:
    """Return, for each radius, how many other points lie within it of points ``first:last``.

    Point ``i`` is a centre for its first ``usable[i]`` radii only; ``first`` starts a leaf. A box
    that lies between two radii for a whole leaf of centres is counted without being opened.
    """
    count, leaves, radii = len(usable), len(tree) // 2, len(limits)
    sums = np.zeros(radii)
    whole = np.zeros(radii + 1)  # points that every centre has in that ring
    partial = np.zeros(radii * LANES)  # points within that radius, for each centre
    d2 = np.zeros(LANES * LANES)
    for start in range(first, last, LANES):
        own, qx, qy = leaves + start // LANES, load(x, start), load(y, start)
        node = ROOT
        while node:
            near = far = 0.0
            for axis in range(2):
                below = tree[own, axis] - tree[np.uint64(node), axis + 2]
                above = tree[np.uint64(node), axis] - tree[own, axis + 2]
                gap, span = greater(greater(below, above), 0.0), greater(-below, -above)
                near, far = near + gap * gap, far + span * span
            if near <= limits[radii - 1]:
                inner, outer = _ring(limits, near), _ring(limits, far)
                if inner < outer and node < leaves:
                    node *= 2
                    continue
                leaf, size = node, LANES
                while leaf < leaves:
                    leaf, size = 2 * leaf, 2 * size
                begin = (leaf - leaves) * LANES
                whole[outer] += min(size, count - begin)
                if inner < outer:
                    for j in range(LANES):
                        dx, dy = qx - x[np.uint64(begin + j)], qy - y[np.uint64(begin + j)]
                        store(d2, j * LANES, dx * dx + dy * dy)
                    for r in range(inner, outer):
                        found, limit = spread(0.0), limits[r]
                        for j in range(LANES):
                            found = found + where(load(d2, j * LANES) <= limit, 1.0, 0.0)
                        store(partial, r * LANES, load(partial, r * LANES) + found)
            node = skip(node)
        within = -1.0  # a centre has counted itself
        for r in range(radii):
            within += whole[r]
            for lane in range(min(LANES, last - start)):
                sums[r] += (within + partial[r * LANES + lane]) * (r < usable[start + lane])
            whole[r] = 0.0
            store(partial, r * LANES, spread(0.0))
    return sums


@kernel
def list_pairs(
    x: np.ndarray,
    y: np.ndarray,
    tree: np.ndarray,
    first: int,
    floors: np.ndarray,
    limit: float,
    starts: np.ndarray,
    others: np.ndarray,
    d2: np.ndarray,
) -> int:
    """List the other points whose squared distance is above a centre's floor and within ``limit``.

    Centre ``first + c`` has ``floors[c]`` and fills ``starts[c]:starts[c + 1]`` of ``others`` and
    ``d2``. Return how many centres had room.
    """
    leaves, filled = len(tree) // 2, 0
    lanes = np.zeros(LANES)
    starts[0] = 0
    for c in range(len(floors)):
        i, floor = first + c, floors[c]
        node = ROOT * (floor < limit)
        while node:
            if gap2(tree, node, x[i], y[i]) <= limit and reach2(tree, node, x[i], y[i]) > floor:
                if node < leaves:
                    node *= 2
                    continue
                if filled + LANES > len(d2):
                    return c
                begin = (node - leaves) * LANES
                dx, dy = load(x, begin) - x[i], load(y, begin) - y[i]
                squares = dx * dx + dy * dy
                store(lanes, 0, squares)
                hits = (squares <= limit) & (floor < squares)
                if begin <= i < begin + LANES:
                    hits &= ~(ONE << np.uint64(i - begin))
                while hits:
                    lane = lowest_bit(hits)
                    others[np.uint64(filled)], d2[np.uint64(filled)] = begin + lane, lanes[lane]
                    filled += 1
                    hits &= hits - ONE
            node = skip(node)
        starts[c + 1] = filled
    return len(floors)


@kernel
def rings_of(limits: np.ndarray, d2: np.ndarray, rings: np.ndarray) -> None:
    """Write the ring of each squared distance."""
    for p in range(len(d2)):
        rings[p] = _ring(limits, d2[p])


@kernel
def add_drawn_pairs(
    words: np.ndarray,
    first: int,
    starts: np.ndarray,
    others: np.ndarray,
    rings: np.ndarray,
    weights: np.ndarray,
    lowest: int,
    sums: np.ndarray,
) -> None:
    """Sum the listed pairs' weights by ring, from ``lowest`` on, and by the draws that hold them.

    Bit ``d`` of ``words[i]`` says that unit ``i`` is in draw ``d``. ``sums[ring, k, byte]`` is for
    the pairs that are in just those of draws ``8k`` to ``8k + 7`` which the byte names, so a pair
    costs eight additions for 64 draws. It comes flattened, its last axis `BYTE_ROW` long.
    """
    size = np.uint64(8 * BYTE_ROW)
    held_rings = np.uint64(len(sums)) // size
    for c in range(len(starts) - 1):
        word = words[first + c]
        for p in range(starts[c], starts[c + 1] if word else starts[c]):
            pair = np.uint64(p)
            held, weight = word & words[np.uint64(others[pair])], weights[pair]
            ring = np.uint64(np.int64(rings[pair]) - lowest)
            if ring < held_rings:
                for k in range(8):
                    byte = (held >> np.uint64(8 * k)) & np.uint64(255)
                    sums[ring * size + np.uint64(k * BYTE_ROW) + byte] += weight


@kernel
def add_counted_pairs(
    counts: np.ndarray,
    first: int,
    starts: np.ndarray,
    others: np.ndarray,
    rings: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add each listed pair's weight, times its two ``counts[unit, draw]``, to ``sums[ring]``."""
    for c in range(len(starts) - 1):
        centre = first + c
        for p in range(starts[c], starts[c + 1]):
            other, ring, weight = np.uint64(others[p]), np.uint64(rings[p]), weights[p]
            for d in range(counts.shape[1]):
                sums[ring, d] += weight * counts[centre, d] * counts[other, d]
