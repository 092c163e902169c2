"""Counts changes of category between neighbours, on shuffled maps."""

from __future__ import annotations

import numpy as np

from geoclust.kernels.bits import ONE, uniform
from geoclust.kernels.jit import kernel

SHUFFLES_AT_ONCE = 64  # one bit of a word for each draw
_LOW_BITS = np.uint64(0x0101010101010101)


@kernel
def shuffle_into_lanes(
    seeds: np.ndarray, pool: np.ndarray, settled: int, planes: np.ndarray
) -> None:
    """Set bit ``d`` of ``planes[p, i]`` to bit ``p`` of unit ``i``'s code in draw ``d``.

    The first ``settled`` codes of the pool are alike, so Fisher and Yates can start after them.
    """
    codes = np.empty(len(pool), pool.dtype)
    for lane in range(len(seeds)):
        state = seeds[lane]
        for i in range(len(pool)):
            codes[i] = pool[i]
        for i in range(settled, len(pool)):
            state, u = uniform(state)
            here, there = np.uint64(i), np.uint64(np.int64(u * (i + 1)))
            codes[here], codes[there] = codes[there], codes[here]
        for p in range(len(planes)):
            plane = planes[p]
            for i in range(len(pool)):
                plane[i] |= ((np.uint64(codes[i]) >> np.uint64(p)) & ONE) << np.uint64(lane)


@kernel
def count_changes(
    first: np.ndarray, second: np.ndarray, planes: np.ndarray, totals: np.ndarray
) -> None:
    """Add to each lane's total the number of pairs whose two codes differ."""
    differ = np.empty(255, np.uint64)  # as many as the eight byte-wide counters of a word can sum
    for start in range(0, len(first), 255):
        size = min(255, len(first) - start)
        for e in range(255):
            differ[e] = 0
        for p in range(len(planes)):
            plane = planes[p]
            for e in range(size):
                at = np.uint64(start + e)
                differ[e] |= plane[np.uint64(first[at])] ^ plane[np.uint64(second[at])]
        for bit in range(8):
            counters = np.uint64(0)
            for e in range(size):
                counters += (differ[e] >> np.uint64(bit)) & _LOW_BITS
            for byte in range(8):
                totals[8 * byte + bit] += np.int64(counters >> np.uint64(8 * byte)) & 255


@kernel
def conditional_runs(
    seeds: np.ndarray, pool: np.ndarray, homes: np.ndarray, degrees: np.ndarray, out: np.ndarray
) -> None:
    """Fill ``out[d, g]`` with the runs of ``pool[homes[g]]`` and ``degrees[g]`` random others.

    Groups are sorted by home and then by degree, so each extends the sequence of the one before.
    The pool is changed and put back.
    """
    last = len(pool) - 1
    picks = np.empty(len(pool), np.int64)
    for draw in range(len(seeds)):
        state, group = seeds[draw], 0
        while group < len(homes):
            home = homes[group]
            pool[home], pool[last] = pool[last], pool[home]
            previous, runs, taken = pool[last], 1, 0
            while group < len(homes) and homes[group] == home:
                while taken < degrees[group]:
                    state, u = uniform(state)
                    pick = picks[taken] = taken + int(u * (last - taken))
                    pool[taken], pool[pick] = pool[pick], pool[taken]
                    runs += pool[taken] != previous
                    previous = pool[taken]
                    taken += 1
                out[draw, group] = runs
                group += 1
            for i in range(taken - 1, -1, -1):
                pool[i], pool[picks[i]] = pool[picks[i]], pool[i]
            pool[home], pool[last] = pool[last], pool[home]
