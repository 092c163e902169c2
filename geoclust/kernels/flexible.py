"""Finds the best flexible window: a connected set among a centre's nearest units.

A set is the bits of one whole number, in which bit j is the centre's j-th nearest, itself first.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from geoclust.kernels.bits import lowest_bit
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.likelihood import Law, UnitTerms, bound, ceiling, qualifies, ratio

_BETTER = 1 + 1e-11  # values that differ by rounding alone are equal

# The most sets that are tried round one centre. They take a second or two, and there are no more
# than this among 22 units.
MOST_STEPS = 2**22


class ConnectedSets(NamedTuple):
    """Which flexible windows there are."""

    near: np.ndarray  # units × the most in a window: each one's nearest, itself first; -1 for none
    links: np.ndarray  # likewise: the set of that unit's neighbours in the row
    sizes: np.ndarray
    most_size: float


class SidedMap(NamedTuple):
    """Each unit's value, and whether it can join high windows (1), low ones (-1) or none."""

    values: np.ndarray
    sides: np.ndarray


class BestSets(NamedTuple):
    """Each centre's best ratio, and that window."""

    ratios: np.ndarray
    sets: np.ndarray


@kernel
def link_lists(windows: ConnectedSets, indptr: np.ndarray, indices: np.ndarray) -> None:
    """Fill the windows' ``links``, which are zero, from a sparse matrix of neighbours."""
    near, links, bits = windows.near, windows.links, np.zeros(len(windows.near), np.int64)
    for centre in range(len(near)):
        length = 0
        while length < near.shape[1] and near[centre, length] >= 0:
            bits[near[centre, length]] = 1 << length
            length += 1
        for j in range(length):
            for at in range(indptr[near[centre, j]], indptr[near[centre, j] + 1]):
                links[centre, j] |= bits[indices[at]]
        for j in range(length):
            bits[near[centre, j]] = 0


@inlined
def _reach(links: np.ndarray, inside: int, free: int) -> tuple[int, int]:
    """Return the free units that touch the set, and all that can be joined to it."""
    touching, reached, fresh = 0, 0, inside
    while fresh:
        around = 0
        while fresh:
            around |= links[lowest_bit(np.uint64(fresh))]
            fresh &= fresh - 1
        fresh = around & free & ~reached
        touching, reached = touching if reached else fresh, reached | fresh
    return touching, reached


@kernel
def _ratio_above(law: Law, c: float, e: float, m: float, floor: float) -> float:
    """Return the ratio, or 0 if it is plainly not above ``floor``."""
    return ratio(law, c, e, m) if ceiling(bound(law, e, m, e, m), c - e) > floor else 0.0


@inlined
def _room(trials: np.ndarray, sizes: np.ndarray, units: np.ndarray, free: int, left: float) -> Any:
    """Return the most trials that free units can add, if their sizes add up to ``left`` at most."""
    least, most, density = np.inf, 0.0, 0.0
    while free:
        unit = units[lowest_bit(np.uint64(free))]
        free &= free - 1
        if sizes[unit] <= left:
            least, most = min(least, sizes[unit]), max(most, sizes[unit])
            density = max(density, trials[unit] / sizes[unit])
    return min(left, np.floor(left / least) * most) * density


@kernel
def best_sets(
    law: Law,
    terms: UnitTerms,
    windows: ConnectedSets,
    on: SidedMap,
    centres: np.ndarray,
    floor: float,
    found: BestSets,
) -> tuple[float, int, int]:
    """Search the sets whose units all have their centre's side, for about `MOST_STEPS` steps.

    Return the best ratio, the number of centres that are done, and the steps. If no centre is done,
    the first takes too many. Only ratios above ``floor`` and those of earlier centres are sought;
    if it is negative, ``found`` gets every centre's own best.

    The search branches on one unit at a time. Were a set not bound to be connected, its best
    extension would take the free units in order of rate (Neill 2012), the last only in part if it
    does not fit. So those few extensions bound all others.
    """
    (expected, trials), (near, links, sizes, most_size), (values, sides) = terms, windows, on
    ranked, insides, frees = np.empty(64, np.int64), np.empty(64, np.int64), np.empty(64, np.int64)
    keys, best, steps = np.empty(64), max(floor, 0.0), 0
    for done in range(len(centres)):
        centre = centres[done]
        side, units, linked = sides[centre], near[centre], links[centre]
        if floor < 0:
            best, found.ratios[centre], found.sets[centre] = 0.0, 0.0, 0
        if side == 0:
            continue
        free, count, whole = 0, 0, sizes[centre]
        for j in range(1, len(units)):
            if units[j] >= 0 and sides[units[j]] == side:
                free |= 1 << j
        free = rest = _reach(linked, 1, free)[1]
        while rest:
            j, at = lowest_bit(np.uint64(rest)), count
            rest &= rest - 1
            key = side * (values[units[j]] - expected[units[j]]) / trials[units[j]]
            while at and keys[at - 1] < key:
                keys[at], ranked[at] = keys[at - 1], ranked[at - 1]
                at -= 1
            keys[at], ranked[at] = key, j
            count, whole = count + 1, whole + sizes[units[j]]

        insides[0], frees[0], depth = 1, free, 1
        while depth:
            depth, steps = depth - 1, steps + 1
            if steps > MOST_STEPS:
                return best, done, steps
            inside = rest = insides[depth]
            c = e = m = size = 0.0
            while rest:
                unit = units[lowest_bit(np.uint64(rest))]
                rest &= rest - 1
                c, e, m = c + values[unit], e + expected[unit], m + trials[unit]
                size += sizes[unit]
            if size > most_size:
                continue
            if qualifies(law, c, e) and m < law.trials * (1 - 1e-12):
                value = _ratio_above(law, c, e, m, best)
                if value > best * _BETTER:
                    best, found.ratios[centre], found.sets[centre] = value, value, inside
            touching, free = _reach(linked, inside, frees[depth])
            left = most_size - size
            room = _room(trials, sizes, units, free, left) if whole > most_size else np.inf
            hopeful, choice = False, 0
            for r in range(count):
                bit, unit = 1 << ranked[r], units[ranked[r]]
                if not choice:
                    choice = bit & touching
                if bit & free and not hopeful and room > 0 and sizes[unit] <= left:
                    part = min(1.0, room / trials[unit])
                    c, e = c + part * values[unit], e + part * expected[unit]
                    m, room = m + part * trials[unit], room - trials[unit]
                    hopeful = _ratio_above(law, c, e, m, best) > best * _BETTER
            if hopeful:
                insides[depth + 1] = inside | choice
                frees[depth] = frees[depth + 1] = free & ~choice
                depth += 2
    return best, len(centres), steps
