"""Finds the best flexible window: a connected set among a centre's nearest units.

A set is the bits of one whole number, in which bit j is the centre's j-th nearest, itself first.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from geoclust.kernels.bits import lowest_bit
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.likelihood import BERNOULLI, Law, bound, qualifies, ratio

_BETTER = 1 + 1e-11  # values that differ by rounding alone are equal


@kernel
def link_lists(
    near: np.ndarray, indptr: np.ndarray, indices: np.ndarray, bits: np.ndarray, links: np.ndarray
) -> None:
    """Give each unit of each list the set of its neighbours there. -1 ends a list.

    ``bits`` has a zero for each unit of the map, and ``links`` starts at zero.
    """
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
def best_sets(
    law: Law,
    values: np.ndarray,
    expected: np.ndarray,
    sides: np.ndarray,
    sizes: np.ndarray,
    most_size: float,
    near: np.ndarray,
    links: np.ndarray,
    centres: np.ndarray,
    each: bool,
    ratios: np.ndarray,
    sets: np.ndarray,
    work: np.ndarray,
    keys: np.ndarray,
) -> float:
    """Return the best ratio of the sets whose units all have their centre's side, 1 or -1.

    With ``each``, ``ratios`` and ``sets`` get every centre's own best. The search branches on one
    unit at a time. Were a set not bound to be connected, its best extension would take the free
    units in order of rate (Neill 2012), so those few extensions bound all others. ``work`` is
    3 × 64 whole numbers and ``keys`` 64 floats.
    """
    ranked, insides, frees, best = work[0], work[1], work[2], 0.0
    m: Any
    for centre in centres:
        side, units, linked = sides[centre], near[centre], links[centre]
        if each:
            best, ratios[centre], sets[centre] = 0.0, 0.0, 0
        if side == 0 or units[0] < 0:
            continue
        free = count = 0
        for j in range(1, len(units)):
            if units[j] >= 0 and sides[units[j]] == side:
                free |= 1 << j
        free = rest = _reach(linked, 1, free)[1]
        while rest:
            j, at = lowest_bit(np.uint64(rest)), count
            rest &= rest - 1
            e = expected[units[j]]
            key = side * (-e if law[0] == BERNOULLI else values[units[j]] / e)
            while at and keys[at - 1] < key:
                keys[at], ranked[at] = keys[at - 1], ranked[at - 1]
                at -= 1
            keys[at], ranked[at] = key, j
            count += 1

        insides[0], frees[0], depth = 1, free, 1
        while depth:
            depth -= 1
            inside = rest = insides[depth]
            c, e, size, m = 0.0, 0.0, 0.0, np.int64(0)
            while rest:
                unit = units[lowest_bit(np.uint64(rest))]
                rest &= rest - 1
                c, e, size, m = c + values[unit], e + expected[unit], size + sizes[unit], m + 1
            if size > most_size:
                continue
            if qualifies(law, c, e):
                value = _ratio_above(law, c, e, m, best)
                if value > best * _BETTER:
                    best, ratios[centre], sets[centre] = value, value, inside
            touching, free = _reach(linked, inside, frees[depth])
            hopeful, choice = False, 0
            for r in range(count):
                bit = 1 << ranked[r]
                if not choice:
                    choice = bit & touching
                if bit & free and not hopeful:
                    c, e, m = c + values[units[ranked[r]]], e + expected[units[ranked[r]]], m + 1
                    hopeful = _ratio_above(law, c, e, m, best) > best * _BETTER
            if hopeful:
                insides[depth + 1] = inside | choice
                frees[depth] = frees[depth + 1] = free & ~choice
                depth += 2
    return best


@kernel
def _ratio_above(law: Law, c: float, e: float, m: int, floor: float) -> float:
    """Return the ratio, or 0 if it is plainly not above ``floor``."""
    a, b_high, g_high, b_low, g_low = bound(law, e, m, e, m)
    d = abs(c - e)
    b, g = (b_high, g_high) if c > e else (b_low, g_low)
    return ratio(law, c, e, m) if d * d * (a + d * (b + d * g)) > floor else 0.0
