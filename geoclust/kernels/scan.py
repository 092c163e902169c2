"""Finds the best circular window of many maps.

Each centre's list is cut into stretches over which the expectation changes little. A sweep in
whole numbers gives the largest excess of each map in a stretch, and so a bound on its ratio there.
Only where the bound beats a map's best so far is the stretch walked again in floats, so the result
is that of walking every window.

What is rounded to whole numbers is the running total along the Hilbert curve. A window of m units
is about √m runs of consecutive ones, and each run is off by at most one step, so 16 bits suffice.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from geoclust.kernels.bits import ONE, lowest_bit
from geoclust.kernels.jit import kernel
from geoclust.kernels.likelihood import NORMAL, Law, bound, qualifies, ratio
from geoclust.kernels.sweep import LARGEST, WIDTH, beyond, sweep

NO_WINDOW = -1.0
_BAND = 2048  # rows of the table, 256 kB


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
    inside: np.ndarray,
) -> None:
    """Fill ``sums`` with each window's expectation, or `NO_WINDOW`, and cut the lists.

    A row of ``stretches`` is where one stops, its `bound`, and the most runs in one of its windows.
    Those of centre i are the rows from ``firsts[i]`` up to ``firsts[i + 1]``. ``inside`` has a zero
    for each unit, and two more.
    """
    form, total, n, _, _ = law
    count = 0
    runs: Any
    for row in range(len(order)):
        firsts[row] = count
        e, length = 0.0, min(lengths[row], n - 1)
        for j in range(length):
            e += expected[np.uint64(order[row, j])]
            possible = j > 0 if form == NORMAL else 0 < e < total * (1 - 1e-12)
            sums[row, j] = e if possible and closes[row, j] else NO_WINDOW
        first = done = runs = 0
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
                most_runs = 0
                for j in range(done, last + 1):
                    at = np.uint64(order[row, j])
                    runs += 1 - np.int64(inside[at]) - np.int64(inside[at + ONE + ONE])
                    inside[at + ONE], most_runs = 1, max(most_runs, runs)
                out, done = stretches[count], last + 1
                out[0], out[6] = done, most_runs
                out[1], out[2], out[3], out[4], out[5] = bound(
                    law, e, first + 1, sums[row, last], last + 1
                )
                count += 1
            first = last + 1
        for j in range(done):
            inside[np.uint64(order[row, j]) + ONE] = 0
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
    start: Any  # np.int64(0), since numba would compile `_walk` once more for a literal 0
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
def tabulate(
    maps: np.ndarray, expected: np.ndarray, table: np.ndarray, steps: np.ndarray, totals: np.ndarray
) -> None:
    """Write the excesses of `WIDTH` maps as units × maps, in whole ``steps``.

    ``totals`` has a zero for each map.
    """
    for lane in range(WIDTH):
        row, total, farthest, squares = maps[lane], 0.0, 0.0, 1e-12
        for i in range(len(expected)):
            excess = row[i] - expected[i]
            total, squares = total + excess, squares + excess * excess
            farthest = max(farthest, abs(total))
        # Room for ten standard deviations of a window's excess, or for a strong cluster.
        steps[lane] = max(5 * math.sqrt(squares), 3 * farthest) / LARGEST
    for start in range(0, len(expected), 128):  # so that the rows being written stay in the cache
        for lane in range(WIDTH):
            row, scale, total = maps[lane], 1 / np.float64(steps[lane]), totals[lane]
            before = math.floor(total * scale)
            for i in range(start, min(start + 128, len(expected))):
                total += row[np.uint64(i)] - expected[np.uint64(i)]
                now = math.floor(total * scale)
                table[np.uint64(i), lane], before = now - before, now
            totals[lane] = total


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
    scales: np.ndarray,
    work: np.ndarray,
    states: np.ndarray,
) -> None:
    """Raise the ``best`` of each of `WIDTH` maps to its largest ratio round these centres.

    The centres are neighbours, so they take turns to go one `_BAND` further, and find most of its
    rows in the cache. Each has scratch space: 3 × `WIDTH` of ``int16`` in ``running``, 2 × `WIDTH`
    of ``float64`` in ``work``, and three ``int64`` in ``states``. ``scales`` is 2 × `WIDTH` of
    ``float32``.
    """
    _, _, _, high, low = law
    for lane in range(WIDTH):
        scales[0, lane], scales[1, lane] = steps[lane], best[lane]
    for row in range(len(order)):
        states[row, 0], states[row, 1], states[row, 2] = firsts[row], 0, 0
        for lane in range(WIDTH):
            running[row, 0, lane], work[row, 0, lane], work[row, 1, lane] = 0, 0.0, 0.0
    for edge in range(_BAND, order.shape[1] + _BAND, _BAND):
        for row in range(len(order)):
            units, own, totals, reached = order[row], running[row], work[row, 0], work[row, 1]
            s, start, lost = states[row, 0], states[row, 1], np.uint64(states[row, 2])
            while s < firsts[row + 1] and start < edge:
                stop, a, slack = int(stretches[s, 0]), stretches[s, 1], stretches[s, 6] + 0.1
                doubts = lost = lost | sweep(table, units, start, stop, own)
                if high:
                    doubts |= beyond(own, 1, scales, slack, a, stretches[s, 2], stretches[s, 3])
                if low:
                    doubts |= beyond(own, 2, scales, slack, a, stretches[s, 4], stretches[s, 5])
                while doubts:
                    lane = lowest_bit(doubts)
                    doubts &= doubts - ONE
                    c = totals[lane]
                    for j in range(int(reached[lane]), start):
                        c += maps[lane, np.uint64(units[np.uint64(j)])]
                    totals[lane], best[lane], _ = _walk(
                        law, maps[lane], units, sums[row], stretches[s], start, c, best[lane]
                    )
                    reached[lane], scales[1, lane] = stop, best[lane]
                s, start = s + 1, stop
            states[row, 0], states[row, 1], states[row, 2] = s, start, np.int64(lost)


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
