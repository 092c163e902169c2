"""Finds the best circular window of many maps.

Each centre's list is cut into stretches over which the expectation changes little. A sweep in
whole numbers gives the largest excess of each map in a stretch, and so a bound on its ratio there.
Only where the bound beats a map's best so far is the stretch walked again in floats, so the result
is that of walking every window.
"""

from __future__ import annotations

import math

import numpy as np

from geoclust.kernels.bits import ONE, lowest_bit
from geoclust.kernels.jit import kernel
from geoclust.kernels.lanes import LANES, load
from geoclust.kernels.likelihood import NORMAL, Law, bound, qualifies, ratio
from geoclust.kernels.sweep import WIDTH, sweep

NO_WINDOW = -1.0


@kernel
def plan_stretches(
    law: Law,
    expected: np.ndarray,
    order: np.ndarray,
    closes: np.ndarray,
    lengths: np.ndarray,
    sums: np.ndarray,
    firsts: np.ndarray,
    stretches: np.ndarray,
) -> None:
    """Fill ``sums`` with each window's expectation, or `NO_WINDOW`, and cut the lists.

    A row of ``stretches`` is where one stops, and its `bound`. Those of centre i are the rows from
    ``firsts[i]`` up to ``firsts[i + 1]``.
    """
    form, total, n, _, _ = law
    count = 0
    for row in range(len(order)):
        firsts[row] = count
        e, length = 0.0, min(lengths[row], n - 1)
        for j in range(length):
            e += expected[np.uint64(order[row, j])]
            possible = j > 0 if form == NORMAL else 0 < e < total * (1 - 1e-12)
            sums[row, j] = e if possible and closes[row, j] else NO_WINDOW
        first = 0
        while first < length:
            e, last = sums[row, first], first
            if e != NO_WINDOW:
                growth = 1 + 4 / math.sqrt(first + 16)
                most = min(e * growth, total - (total - e) / growth)
                for j in range(first + 1, min(length, int((first + 1) * growth))):
                    if sums[row, j] > most:
                        break
                    if sums[row, j] != NO_WINDOW:
                        last = j
                out = stretches[count]
                out[0] = last + 1
                out[1], out[2], out[3], out[4], out[5] = bound(
                    law, e, first + 1, sums[row, last], last + 1
                )
                count += 1
            first = last + 1
    firsts[len(order)] = count


@kernel
def _walk(
    law: Law,
    values: np.ndarray,
    units: np.ndarray,
    sums: np.ndarray,
    stretch: np.ndarray,
    start: int,
    c: float,
    best: float,
) -> tuple[float, float, int]:
    """Go through one stretch; return the total, the best ratio, and its size if it is new."""
    a, size = stretch[1], 0
    for j in range(start, int(stretch[0])):
        c += values[np.uint64(units[np.uint64(j)])]
        e = sums[np.uint64(j)]
        d = abs(c - e)
        b, g = (stretch[2], stretch[3]) if c > e else (stretch[4], stretch[5])
        if d * d * (a + d * (b + d * g)) > best and e != NO_WINDOW and qualifies(law, c, e):
            value = ratio(law, c, e, j + 1)
            if value > best:
                best, size = value, j + 1
    return c, best, size


@kernel
def best_windows(
    law: Law,
    values: np.ndarray,
    order: np.ndarray,
    sums: np.ndarray,
    firsts: np.ndarray,
    stretches: np.ndarray,
    found: np.ndarray,
) -> None:
    """Give each centre's row of ``found``, which is zero, its best ratio and that window's size."""
    for row in range(len(order)):
        units, best = order[row], 0.0
        c, start = 0.0, np.int64(0)
        for s in range(firsts[row], firsts[row + 1]):  # a good start saves most logarithms
            stop = int(stretches[s, 0])
            for j in range(start, stop):
                c += values[np.uint64(units[np.uint64(j)])]
            if qualifies(law, c, sums[row, stop - 1]):
                best = max(best, ratio(law, c, sums[row, stop - 1], stop) * (1 - 1e-9))
            start = stop
        c, start = 0.0, np.int64(0)
        for s in range(firsts[row], firsts[row + 1]):
            c, best, size = _walk(law, values, units, sums[row], stretches[s], start, c, best)
            start = int(stretches[s, 0])
            if size:
                found[row, 0], found[row, 1] = best, size


@kernel
def tabulate(maps: np.ndarray, expected: np.ndarray, table: np.ndarray, steps: np.ndarray) -> None:
    """Write the excesses of `WIDTH` maps as units × maps, in ``steps`` that cannot overflow."""
    for lane in range(WIDTH):
        row, spread = maps[lane], 1e-100
        for i in range(len(expected)):
            spread += abs(row[i] - expected[i])
        steps[lane] = spread / 2**30
    for start in range(0, len(expected), 128):  # so that the rows being written stay in the cache
        for lane in range(WIDTH):
            row, scale = maps[lane], 1 / steps[lane]
            for i in range(start, min(start + 128, len(expected))):
                at = np.uint64(i)
                table[at, lane] = np.int32((row[at] - expected[at]) * scale)


@kernel
def raise_maxima(
    law: Law,
    maps: np.ndarray,
    table: np.ndarray,
    steps: np.ndarray,
    order: np.ndarray,
    sums: np.ndarray,
    firsts: np.ndarray,
    stretches: np.ndarray,
    best: np.ndarray,
    running: np.ndarray,
    work: np.ndarray,
) -> None:
    """Raise the ``best`` of each of `WIDTH` maps to its largest ratio round these centres.

    ``running`` (`WIDTH` of ``int32``) and ``work`` (4 × `WIDTH`) are scratch space.
    """
    _, _, _, high, low = law
    extremes, totals, reached = work[: 2 * WIDTH], work[2 * WIDTH :], work[3 * WIDTH :]
    for row in range(len(order)):
        units, start = order[row], np.int64(0)
        for lane in range(WIDTH):
            running[lane], totals[lane], reached[lane] = 0, 0.0, 0.0
        for s in range(firsts[row], firsts[row + 1]):
            stop, a = int(stretches[s, 0]), stretches[s, 1]
            sweep(table, units, start, stop, running, extremes)
            slack, doubts = stop + 1.0, np.uint64(0)  # each unit's excess is off by under one step
            for half in range(0, WIDTH, LANES):
                step, top, shift = load(steps, half), load(best, half), np.uint64(half)
                if high:
                    d = (slack + load(extremes, half)) * step
                    ceiling = d * d * (a + d * (stretches[s, 2] + d * stretches[s, 3]))
                    doubts |= ((top < ceiling) & (0.0 < d)) << shift  # noqa: SIM300
                if low:
                    d = (slack - load(extremes, WIDTH + half)) * step
                    ceiling = d * d * (a + d * (stretches[s, 4] + d * stretches[s, 5]))
                    doubts |= ((top < ceiling) & (0.0 < d)) << shift  # noqa: SIM300
            while doubts:
                lane = lowest_bit(doubts)
                doubts &= doubts - ONE
                c = totals[lane]
                for j in range(int(reached[lane]), start):
                    c += maps[lane, np.uint64(units[np.uint64(j)])]
                totals[lane], best[lane], _ = _walk(
                    law, maps[lane], units, sums[row], stretches[s], start, c, best[lane]
                )
                reached[lane] = stop
            start = stop


@kernel
def best_mixtures(
    maps: np.ndarray,
    gains: np.ndarray,
    origins: np.ndarray,
    units: np.ndarray,
    offsets: np.ndarray,
    tilts: np.ndarray,
    found: np.ndarray,
    places: np.ndarray,
) -> None:
    """Give each map of category codes its best ratio round one centre, and that window's size.

    The c-th unit of category k adds ``gains[origins[k] + c]``. Window j then takes off
    ``offsets[j]``, and for each category its count times ``tilts[j, k]``, if there are strata.
    """
    for draw in range(len(maps)):
        row, gained, best, size = maps[draw], 0.0, 1e-7, 0
        for k in range(len(origins)):
            places[k] = origins[k]
        for j in range(len(units)):
            code = np.uint64(np.int64(row[np.uint64(units[j])]))
            gained += gains[np.uint64(places[code])]
            places[code] += 1
            value = gained - offsets[j]
            for k in range(tilts.shape[1]):
                value -= (places[k] - origins[k]) * tilts[j, k]
            if value > best:
                best, size = value, j + 1
        found[draw, 0], found[draw, 1] = best if size else 0.0, size
