"""Random subsets of the units, drawn without replacement within strata.

Stratum ``s`` is ``members[starts[s]:starts[s + 1]]`` and gives ``counts[s]`` units to each
draw. A draw is one row of unit numbers in ascending order.
"""

from __future__ import annotations

import numpy as np

from geoclust.kernels.bits import ONE, lowest_bit, uniform
from geoclust.kernels.jit import inlined, kernel


@inlined
def _read_and_clear(taken: np.ndarray, row: np.ndarray) -> None:
    filled = 0
    for w in range(len(taken)):
        word = taken[w]
        taken[w] = 0
        while word:
            row[filled] = 64 * w + lowest_bit(word)
            filled += 1
            word &= word - ONE


@kernel
def draw_uniform(
    seeds: np.ndarray,
    members: np.ndarray,
    starts: np.ndarray,
    counts: np.ndarray,
    taken: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill ``out`` with equally likely subsets, by Floyd's algorithm.

    ``taken`` has a clear bit for each unit. Making it here would take long to compile.
    """
    whole = len(counts) == 1  # then members[i] is i, and looking it up would miss the cache
    for draw in range(len(seeds)):
        state = seeds[draw]
        for s in range(len(counts)):
            first, size = starts[s], starts[s + 1] - starts[s]
            for last in range(size - counts[s], size):
                state, u = uniform(state)
                pick, spare = first + int(u * (last + 1)), first + last
                if not whole:
                    pick, spare = members[pick], members[spare]
                unit = spare if (taken[pick >> 6] >> np.uint64(pick & 63)) & ONE else pick
                taken[unit >> 6] |= ONE << np.uint64(unit & 63)
        _read_and_clear(taken, out[draw])


@inlined
def _set_leaf(tree: np.ndarray, node: int, value: float) -> None:
    # Summing the children again, not subtracting, leaves no rounding residue behind.
    tree[node] = value
    while node > 1:
        node >>= 1
        tree[node] = tree[2 * node] + tree[2 * node + 1]


@kernel
def draw_weighted(
    seeds: np.ndarray,
    members: np.ndarray,
    starts: np.ndarray,
    counts: np.ndarray,
    risk: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill ``out`` with units drawn one after another in proportion to ``risk``."""
    taken = np.zeros(len(members) // 64 + 1, np.uint64)
    picked = np.empty(out.shape[1], np.int64)
    trees = np.zeros(2 * len(members))
    for s in range(len(counts)):
        first, size = starts[s], starts[s + 1] - starts[s]
        tree = trees[2 * first : 2 * (first + size)]
        for i in range(size):
            tree[size + i] = risk[members[first + i]]
        for node in range(size - 1, 0, -1):
            tree[node] = tree[2 * node] + tree[2 * node + 1]
    for draw in range(len(seeds)):
        state = seeds[draw]
        for s in range(len(counts)):
            first, size = starts[s], starts[s + 1] - starts[s]
            tree = trees[2 * first : 2 * (first + size)]
            for c in range(counts[s]):
                state, u = uniform(state)
                target, node = u * tree[1], 1
                while node < size:
                    left = tree[2 * node]
                    right = (target >= left) & (tree[2 * node + 1] > 0)
                    target -= left * right
                    node = 2 * node + right
                picked[c] = node
                _set_leaf(tree, node, 0.0)
            for c in range(counts[s]):
                unit = members[first + picked[c] - size]
                taken[unit >> 6] |= ONE << np.uint64(unit & 63)
                _set_leaf(tree, picked[c], risk[unit])
        _read_and_clear(taken, out[draw])


@kernel
def draw_patches(
    seeds: np.ndarray, indptr: np.ndarray, indices: np.ndarray, out: np.ndarray
) -> None:
    """Fill ``out`` with a random new unit and its neighbours, again and again, until it is full."""
    units, count = len(indptr) - 1, out.shape[1]
    taken = np.zeros(units // 64 + 1, np.uint64)
    for draw in range(len(seeds)):
        state, filled = seeds[draw], 0
        while filled < count:
            state, u = uniform(state)
            centre = int(u * units)
            if _take(taken, centre):
                filled += 1
                for link in range(indptr[centre], indptr[centre + 1]):
                    if filled < count:
                        filled += _take(taken, indices[link])
        _read_and_clear(taken, out[draw])


@inlined
def _take(taken: np.ndarray, unit: int) -> bool:
    bit = ONE << np.uint64(unit & 63)
    new = not taken[unit >> 6] & bit
    taken[unit >> 6] |= bit
    return new
