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
from typing import Any, NamedTuple

import numpy as np

from geoclust.kernels.bits import ONE, lowest_bit
from geoclust.kernels.circles import NearestLists
from geoclust.kernels.jit import kernel
from geoclust.kernels.likelihood import (
    NORMAL,
    Bound,
    Law,
    UnitTerms,
    bound,
    ceiling,
    qualifies,
    ratio,
)
from geoclust.kernels.sweep import GREATEST, LARGEST, LEAST, TOTAL, WIDTH, beyond, sweep

NO_WINDOW = -1.0
_BAND = 2048  # rows of the table, 256 kB

# A part of a centre's list, how many steps its sweep can be off by, and its `Bound`.
_STRETCH = np.dtype(
    (np.record, [("start", "i8"), ("stop", "i8"), *((f, "f8") for f in ("slack", *Bound._fields))])
)
# A centre's next stretch, and the maps whose totals have left the range of the sweep.
_CURSOR = np.dtype((np.record, [("stretch", "i8"), ("lost", "u8")]))


class WindowStretches(NamedTuple):
    """The windows of a group of centres, as centres × units from the nearest on."""

    order: np.ndarray
    expected: np.ndarray  # of the window that ends with this unit, or `NO_WINDOW`
    trials: np.ndarray
    firsts: np.ndarray  # centre i has the parts from firsts[i] up to firsts[i + 1]
    parts: np.ndarray

    @classmethod
    def of(cls, law: Law, terms: UnitTerms, lists: NearestLists) -> WindowStretches:
        shape, parts = lists.order.shape, np.empty(lists.lengths.sum(), _STRETCH)
        firsts = np.empty(shape[0] + 1, np.int64)
        made = cls(lists.order, np.empty(shape), np.empty(shape), firsts, parts)
        _cut_stretches(law, terms, lists, made, np.zeros(len(terms.expected) + 2, np.uint8))
        return made


class MapBlock(NamedTuple):
    """`WIDTH` maps, and their excesses as units × maps, in whole ``steps``."""

    maps: np.ndarray
    table: np.ndarray
    steps: np.ndarray

    @classmethod
    def of(cls, maps: np.ndarray, expected: np.ndarray) -> MapBlock:
        made = cls(maps, aligned_table(len(expected)), np.empty(WIDTH, np.float32))
        tabulate(made, expected, np.zeros(WIDTH))
        return made


class SweepState(NamedTuple):
    """Room for `raise_maxima` to keep its place round each centre."""

    running: np.ndarray  # the rows of `sweep`
    cursors: np.ndarray
    totals: np.ndarray  # each map's exact total of the units that it has been walked through,
    walked: np.ndarray  # and their number
    floors: np.ndarray  # each map's best, in single precision

    @classmethod
    def of(cls, centres: int) -> SweepState:
        totals, walked = np.empty((centres, WIDTH)), np.empty((centres, WIDTH), np.int64)
        running, floors = np.empty((centres, 3, WIDTH), np.int16), np.empty(WIDTH, np.float32)
        return cls(running, np.empty(centres, _CURSOR), totals, walked, floors)


class BestCircles(NamedTuple):
    """Each centre's best ratio on the observed map, and that window's number of units."""

    ratios: np.ndarray
    sizes: np.ndarray


def aligned_table(*shape: int) -> np.ndarray:
    """Return room for rows of `WIDTH`. A row that straddles cache lines is read more slowly."""
    size = math.prod(shape) * WIDTH
    room = np.empty(size + 32, np.int16)
    start = -room.ctypes.data % 64 // 2
    return room[start : start + size].reshape(*shape, WIDTH)


@kernel
def _cut_stretches(
    law: Law, terms: UnitTerms, lists: NearestLists, made: WindowStretches, inside: np.ndarray
) -> None:
    """Fill ``made``. ``inside`` has a zero for each unit, and two more."""
    order, expected, trials = made.order, made.expected, made.trials
    total, count = law.total, 0
    runs: Any
    for row in range(len(order)):
        made.firsts[row] = count
        e, m, length = 0.0, 0.0, min(lists.lengths[row], len(terms.expected) - 1)
        for j in range(length):
            unit = np.uint64(order[row, j])
            e, m = e + terms.expected[unit], m + terms.trials[unit]
            if law.form == NORMAL:
                possible = j > 0 and 0 < m < law.trials * (1 - 1e-12)
            else:
                possible = 0 < e < total * (1 - 1e-12)
            expected[row, j] = e if possible and lists.closes[row, j] else NO_WINDOW
            trials[row, j] = m
        first = done = runs = 0
        while first < length:
            e, m, last = expected[row, first], trials[row, first], first
            if e != NO_WINDOW:
                growth = 1 + 4 / math.sqrt(first + 16)
                most = min(e * growth, total - (total - e) / growth)
                for j in range(first + 1, min(length, int((first + 1) * growth))):
                    if trials[row, j] > m * growth or (expected[row, j] > most and e > 0):
                        break
                    if expected[row, j] != NO_WINDOW:
                        last = j
                most_runs = 0
                for j in range(done, last + 1):
                    at = np.uint64(order[row, j])
                    runs += 1 - np.int64(inside[at]) - np.int64(inside[at + ONE + ONE])
                    inside[at + ONE], most_runs = 1, max(most_runs, runs)
                part = made.parts[count]
                part.start, part.stop, part.slack = done, last + 1, most_runs + 0.1
                part.a, part.b_high, part.g_high, part.b_low, part.g_low = bound(
                    law, e, m, expected[row, last], trials[row, last]
                )
                done, count = last + 1, count + 1
            first = last + 1
        for j in range(done):
            inside[np.uint64(order[row, j]) + ONE] = 0
    made.firsts[len(order)] = count


@kernel
def _walk(
    law: Law,
    values: np.ndarray,
    windows: WindowStretches,
    row: int,
    part: Any,
    c: float,
    best: float,
) -> tuple[float, float, int]:
    """Go through one stretch; return the total, the best ratio, and its size if it is new."""
    size = 0
    for j in range(part.start, part.stop):
        c += values[np.uint64(windows.order[row, np.uint64(j)])]
        e = windows.expected[row, np.uint64(j)]
        if ceiling(part, c - e) > best and e != NO_WINDOW and qualifies(law, c, e):
            value = ratio(law, c, e, windows.trials[row, j])
            if value > best:
                best, size = value, j + 1
    return c, best, size


@kernel
def best_circles(
    law: Law, values: np.ndarray, windows: WindowStretches, found: BestCircles
) -> None:
    """Fill ``found``, which is zero."""
    for row in range(len(windows.order)):
        units, parts = (
            windows.order[row],
            windows.parts[windows.firsts[row] : windows.firsts[row + 1]],
        )
        c = best = 0.0
        for part in parts:  # a good start saves most logarithms
            for j in range(part.start, part.stop):
                c += values[np.uint64(units[np.uint64(j)])]
            e, m = windows.expected[row, part.stop - 1], windows.trials[row, part.stop - 1]
            if qualifies(law, c, e):
                best = max(best, ratio(law, c, e, m) * (1 - 1e-9))
        c = 0.0
        for part in parts:
            c, best, size = _walk(law, values, windows, row, part, c, best)
            if size:
                found.ratios[row], found.sizes[row] = best, size


@kernel
def tabulate(block: MapBlock, expected: np.ndarray, totals: np.ndarray) -> None:
    """Fill the block's table and steps. ``totals`` has a zero for each map."""
    maps, table, steps = block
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
    law: Law, block: MapBlock, windows: WindowStretches, best: np.ndarray, state: SweepState
) -> None:
    """Raise the ``best`` of each of the block's maps to its largest ratio round these centres.

    The centres are neighbours, so they take turns to go one `_BAND` further, and find most of its
    rows in the cache.
    """
    (maps, table, steps), (running, cursors, totals, walked, floors) = block, state
    order, firsts, parts = windows.order, windows.firsts, windows.parts
    for lane in range(WIDTH):
        floors[lane] = best[lane]
    for row in range(len(order)):
        cursors[row].stretch, cursors[row].lost = firsts[row], 0
        for lane in range(WIDTH):
            running[row, TOTAL, lane], totals[row, lane], walked[row, lane] = 0, 0.0, 0
    for edge in range(_BAND, order.shape[1] + _BAND, _BAND):
        for row in range(len(order)):
            units, own, s, lost = order[row], running[row], cursors[row].stretch, cursors[row].lost
            while s < firsts[row + 1] and parts[s].start < edge:
                part = parts[s]
                doubts = lost = lost | sweep(table, units, part.start, part.stop, own)
                if law.high:
                    factors = part.slack, part.a, part.b_high, part.g_high
                    doubts |= beyond(own, GREATEST, steps, floors, factors)
                if law.low:
                    factors = part.slack, part.a, part.b_low, part.g_low
                    doubts |= beyond(own, LEAST, steps, floors, factors)
                while doubts:
                    lane = lowest_bit(doubts)
                    doubts &= doubts - ONE
                    c = totals[row, lane]
                    for j in range(walked[row, lane], part.start):
                        c += maps[lane, np.uint64(units[np.uint64(j)])]
                    totals[row, lane], best[lane], _ = _walk(
                        law, maps[lane], windows, row, part, c, best[lane]
                    )
                    walked[row, lane], floors[lane] = part.stop, best[lane]
                s += 1
            cursors[row].stretch, cursors[row].lost = s, lost
