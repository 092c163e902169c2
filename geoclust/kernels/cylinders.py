"""Finds the best cylinder, a circle of units over a run of periods, of `LANES` tables at once.

Each centre's list is cut into stretches over which the expectation grows little. One sweep gives
the largest excess that each period has in a stretch. Their sum over a run bounds the excess of all
its cylinders there, and so their ratio. Only where that beats a table's best so far are the
cylinders measured one by one, so the result is that of measuring them all.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from geoclust.kernels.bits import ONE, lowest_bit
from geoclust.kernels.circles import NearestLists
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.lanes import LANES, load, maximum, spread, store
from geoclust.kernels.likelihood import POISSON, Law, qualifies, ratio

_GROWTH = 0.15  # of the expectation over a stretch
_NOTHING = 1e-12


class PeriodRuns(NamedTuple):
    """The runs of periods that are tried, by their first period and then by their length."""

    firsts: np.ndarray
    lengths: np.ndarray
    totals: np.ndarray  # the cases that a cylinder is compared with
    groups: np.ndarray  # the runs that start in period p are groups[p] to groups[p + 1]


class CylinderSearch(NamedTuple):
    """What is looked for. A table's best rises no further than ``enough``."""

    expected: np.ndarray  # units × periods
    runs: PeriodRuns
    high: bool
    enough: float


class ListStretches(NamedTuple):
    """Where each stretch stops. Those of centre i are ``firsts[i]`` up to ``firsts[i + 1]``."""

    firsts: np.ndarray
    stops: np.ndarray


class BoundPlan(NamedTuple):
    """The stretches' expectations, and the factors that turn an excess into a bound."""

    stretches: ListStretches
    turns: np.ndarray  # stretches × 2: a centre and a stretch of it, in the order of the sweep
    before: np.ndarray  # stretches × periods: the expectation of the units before each
    factors: np.ndarray  # stretches × runs: a ratio is at most (factor × excess)², up to a ceiling


class PeriodTotals(NamedTuple):
    """Room for periods × `LANES` running totals before and after a stretch, and their peaks."""

    before: np.ndarray
    after: np.ndarray  # for each centre
    peaks: np.ndarray
    limits: np.ndarray  # `LANES` roots of the ratios to beat


@kernel
def cut_stretches(sizes: np.ndarray, lists: NearestLists, out: ListStretches) -> None:
    """Cut each of the ``lists`` of nearest units, by the ``sizes`` of its units."""
    count = 0
    for row in range(len(lists.order)):
        out.firsts[row], size, most = count, 0.0, -1.0
        for j in range(lists.lengths[row]):
            size += sizes[np.uint64(lists.order[row, j])]
            if size > most:
                count, most = count + 1, size * (1 + _GROWTH)
            out.stops[count - 1] = j + 1
    out.firsts[len(lists.order)] = count


@kernel
def plan_bounds(
    search: CylinderSearch, order: np.ndarray, ceiling: float, plan: BoundPlan, work: np.ndarray
) -> None:
    """Fill the plan, whose bounds hold for ratios up to the ``ceiling``.

    A side of the table, inside or outside, that expects x adds at most d²/2x to the ratio if it
    gains d. If it loses d, that is multiplied by at most 1 + t/3 + 2t²/3, with t = d/x ≤ 1, where
    t² is also at most 2 × ceiling / x. ``work`` has five rows, each longer than runs and periods.
    """
    expected, runs, periods = search.expected, search.runs, search.expected.shape[1]
    running, least, most = work[0], work[1], work[2]
    gains, loses = (work[3], work[4]) if search.high else (work[4], work[3])
    for row in range(len(order)):
        start, least[0], most[0] = 0, 0.0, 0.0
        for t in range(periods):
            running[t] = 0.0
        for s in range(plan.stretches.firsts[row], plan.stretches.firsts[row + 1]):
            own = expected[np.uint64(order[row, start])]
            for t in range(periods):
                plan.before[s, t], least[t + 1] = running[t], least[t] + (running[t] + own[t])
            for j in range(start, plan.stretches.stops[s]):
                unit = np.uint64(order[row, np.uint64(j)])
                for t in range(periods):
                    running[t] += expected[unit, t]
            for t in range(periods):
                most[t + 1] = most[t] + running[t]
            for r in range(len(runs.firsts)):
                first = np.uint64(runs.firsts[r])
                stop = first + np.uint64(runs.lengths[r])
                work[3, r] = least[stop] - least[first]
                work[4, r] = runs.totals[r] - (most[stop] - most[first])
            factors, start = plan.factors[s], plan.stretches.stops[s]
            for r in range(len(factors)):
                x, y = max(gains[r], _NOTHING), max(loses[r], _NOTHING)
                more = min(2 * y, 1.02 * y + 4.2 * ceiling)
                factors[r] = math.sqrt((y * y + x * more) / (1.9999 * x * y * y))


@inlined
def _sweep(
    table: np.ndarray, units: np.ndarray, start: int, stop: int, row: int, scratch: PeriodTotals
) -> None:
    periods = table.shape[1]
    for t in range(periods):
        total = load(scratch.after, (row * periods + t) * LANES)
        store(scratch.before, t * LANES, total)
        peak = spread(-np.inf)
        for j in range(start, stop):
            total = total + load(table, (np.int64(units[np.uint64(j)]) * periods + t) * LANES)
            peak = maximum(peak, total)
        store(scratch.after, (row * periods + t) * LANES, total)
        store(scratch.peaks, t * LANES, peak)


@inlined
def _at_most(law: Law, d: float, e: float) -> float:
    """Bound one cylinder's ratio closely, which is far quicker than taking logarithms.

    The side that gains has ln(1 + x) ≤ x(6 + x)/(6 + 4x). The other is as in `plan_bounds`.
    """
    gains, loses = (e, law.total - e) if law.high else (law.total - e, e)
    x, t = d / max(gains, _NOTHING), d / max(loses, _NOTHING)
    return 1.000001 * d * (x * (3 + x) / (6 + 4 * x) + t * (3 + t * (1 + 2 * t)) / 6)


@kernel
def raise_maxima(
    search: CylinderSearch,
    lists: NearestLists,
    plan: BoundPlan,
    ceiling: float,
    table: np.ndarray,
    best: np.ndarray,
    found: np.ndarray,
    scratch: PeriodTotals,
) -> None:
    """Raise the ``best`` of each table to its largest ratio round these centres.

    ``table`` is units × periods × `LANES` of excesses, or for low clusters of shortfalls. If
    ``found``, centres × runs × 2, has rows, it gets the largest ratio and its number of units
    wherever that beats the best.
    """
    runs, expected, sign = search.runs, search.expected, 1.0 if search.high else -1.0
    for lane in range(LANES):
        scratch.limits[lane] = math.sqrt(min(best[lane], ceiling))
    for at in range(len(lists.order) * table.shape[1]):
        store(scratch.after, at * LANES, spread(0.0))
    for turn in range(len(plan.turns)):
        row, s = plan.turns[turn, 0], plan.turns[turn, 1]
        start = plan.stretches.stops[s - 1] if s > plan.stretches.firsts[row] else 0
        units, stop, factors = lists.order[row], plan.stretches.stops[s], plan.factors[s]
        _sweep(table, units, start, stop, row, scratch)
        for first in range(len(runs.groups) - 1):
            low, high = runs.groups[first], runs.groups[first + 1]
            excess = top = spread(0.0)
            for r in range(low, high):
                excess = excess + load(scratch.peaks, (first + r - low) * LANES)
                top = maximum(top, excess * factors[np.uint64(r)])
            doubts = load(scratch.limits, 0) < top
            while doubts:
                lane = lowest_bit(doubts)
                doubts &= doubts - ONE
                most = d_before = e_before = 0.0
                for r in range(low, high):
                    last = first + r - low
                    most += scratch.peaks[last, lane]
                    d_before += scratch.before[last, lane]
                    e_before += plan.before[s, last]
                    if most * factors[r] <= scratch.limits[lane]:
                        continue
                    law = Law(POISSON, runs.totals[r], 0.0, search.high, not search.high)
                    d, e = d_before, e_before
                    for j in range(start, stop):
                        unit = np.uint64(units[j])
                        for t in range(first, last + 1):
                            d += table[unit, np.uint64(t), lane]
                            e += expected[unit, np.uint64(t)]
                        c = e + sign * d
                        if d * factors[r] <= scratch.limits[lane] or not lists.closes[row, j]:
                            continue
                        to_beat = max(best[lane], found[row, r, 0] if len(found) else 0.0)
                        if _at_most(law, d, e) <= to_beat or not qualifies(law, c, e):
                            continue
                        value = ratio(law, c, e, 0.0)
                        if value <= to_beat:
                            continue
                        if len(found):
                            found[row, r, 0], found[row, r, 1] = value, j + 1
                            value = max(best[lane], min(value, search.enough) * (1 - 1e-8))
                        best[lane] = value
                        scratch.limits[lane] = math.sqrt(min(value, ceiling))
