"""Ripley's isotropic edge weight, exact for any polygon with holes and islands.

Follow the window's boundary with the interior on the left. Where it leaves a circle, an arc of
the circle inside the window begins; where it enters, one ends. So the angle inside is the sum of
the entries' angles less the exits', up to whole turns. Angles add when complex numbers multiply,
so a circle needs one product over its crossings and one arctangent.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from geoclust.kernels.boxes import ROOT, gap2, greater, lesser, reach2, skip
from geoclust.kernels.jit import inlined, kernel
from geoclust.kernels.lanes import (
    LANES,
    absolute,
    load,
    maximum,
    minimum,
    root,
    spread,
    store,
    where,
)
from geoclust.kernels.polygons import EDGE_LEAF, winding

MAX_WEIGHT = 100.0  # as in spatstat

NO_ARC = 1e-7  # a share this close to 0 or 1 may be either, for all the product can tell
_COS, _SIN = float(np.cos(1.0)), float(np.sin(1.0))


@inlined
def turns_of(re: Any, im: Any) -> Any:
    """Return the angle of each complex number, from 0 to 1 turn."""
    across, up = absolute(re), absolute(im)
    small, large = minimum(across, up), maximum(across, up)
    wide = large * 0.41421356 < small  # over an eighth of pi: measure from the diagonal
    t = where(wide, small - large, small) / where(wide, small + large, large)
    square, series = t * t, spread(0.0)
    for term in range(19, -1, -1):  # Gregory's series, to the last bit in this range
        series = 1.0 / (2 * term + 1) - square * series
    turns = t * series * (0.5 / np.pi) + where(wide, 0.125, 0.0)
    turns = where(across < up, 0.25 - turns, turns)
    turns = where(re < 0.0, 0.5 - turns, turns)
    return where(im < 0.0, 1.0 - turns, turns)


@inlined
def crossing(
    r2: Any, shrink: Any, a2: Any, b2: Any, near: Any, height: Any, ux: Any, uy: Any
) -> tuple[Any, Any]:
    """Return the factor that an edge gives a circle in each lane; ``shrink`` is 1 / radius.

    ``a2, b2, near`` are the squared distances to its ends and nearest point, and ``height`` is the
    offset of its line. Whether a vertex is outside is decided alike for both of its edges, so
    entries and exits pair up even for a circle through the vertex.
    """
    enters, exits = (near < r2) & (r2 <= a2), (near < r2) & (r2 <= b2)
    along = root(maximum(r2 - height * height, 0.0)) * shrink
    fx, fy = shrink * (height * uy), shrink * (0.0 - height * ux)
    px, py = where(enters, fx - along * ux, 1.0), where(enters, fy - along * uy, 0.0)
    qx, qy = where(exits, fx + along * ux, 1.0), where(exits, fy + along * uy, 0.0)
    return px * qx + py * qy, py * qx - px * qy


@inlined
def all_or_nothing(
    share: float, edges: np.ndarray, tree: np.ndarray, x: float, y: float, radius: float
) -> float:
    """Settle a share within ``NO_ARC`` of 0 or 1 by one point of the circle, at an odd angle."""
    inside = winding(edges, tree, x + radius * _COS, y + radius * _SIN)
    return 0.0 if inside <= 0 else share if share > 0.5 else 1.0


@kernel
def isotropic_weights(
    edges: np.ndarray,
    tree: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    floors: np.ndarray,
    starts: np.ndarray,
    d2: np.ndarray,
    widest: int,
) -> np.ndarray:
    """Return the weight of each circle; ``d2[starts[c]:starts[c + 1]]`` are round centre ``c``.

    A circle whose squared radius is at most ``floors[c]`` is known to lie inside. No centre has
    more than ``widest`` circles. They are bucketed by size, so that a box of edges meets only
    the few circles that pass through it.
    """
    leaves, room = len(tree) // 2, widest + LANES
    weights = np.zeros(len(d2))
    square, inverse, re, im = np.zeros(room), np.zeros(room), np.zeros(room), np.zeros(room)
    source, before = np.zeros(room, np.int64), np.zeros(4 * room + 3, np.int64)
    for c in range(len(floors)):
        cx, cy, floor = x[c], y[c], floors[c]
        circles, largest = 0, 0.0
        for p in range(starts[c], starts[c + 1]):
            pair = np.uint64(p)
            weights[pair] = 1.0
            source[np.uint64(circles)], square[np.uint64(circles)] = p, d2[pair]
            circles += d2[pair] > floor
            largest = greater(largest, d2[pair])
        if circles == 0:
            continue

        # before[b] becomes the number of circles in the buckets below b.
        buckets = 4 * circles if leaves > 2 else 0
        scale = buckets / largest
        for b in range(buckets + 3):
            before[b] = 0
        if buckets:
            for s in range(circles):
                before[np.uint64(int(square[s] * scale) + 2)] += 1
            for b in range(buckets + 2):
                before[b + 1] += before[b]
            for p in range(starts[c], starts[c + 1]):
                if d2[p] > floor:
                    bucket = np.uint64(int(d2[p] * scale) + 1)
                    source[before[bucket]], square[before[bucket]] = p, d2[p]
                    before[bucket] += 1
        else:
            before[1] = circles
        for s in range(0, circles, LANES):
            store(inverse, s, 1.0 / root(load(square, s)))
            store(re, s, spread(1.0))
            store(im, s, spread(0.0))

        node = ROOT
        while node:
            near, far = gap2(tree, node, cx, cy), lesser(reach2(tree, node, cx, cy), largest)
            if near < largest and before[int(near * scale)] < before[int(far * scale) + 1]:
                if node < leaves:
                    node *= 2
                    continue
                first = (node - leaves) * EDGE_LEAF
                for e in range(first, min(first + EDGE_LEAF, len(edges))):
                    ax, ay = edges[e, 0] - cx, edges[e, 1] - cy
                    bx, by = edges[e, 2] - cx, edges[e, 3] - cy
                    ux, uy = edges[e, 4], edges[e, 5]
                    a2, b2, height = ax * ax + ay * ay, bx * bx + by * by, ax * uy - ay * ux
                    near, far = lesser(a2, b2), lesser(greater(a2, b2), largest)
                    if (ax * ux + ay * uy < 0) & (bx * ux + by * uy > 0):
                        near = lesser(near, height * height)
                    if near >= largest:
                        continue
                    low, high = before[int(near * scale)], before[int(far * scale) + 1]
                    for s in range(low & -LANES if low < high else high, high, LANES):
                        r2, shrink = load(square, s), load(inverse, s)
                        tx, ty = crossing(r2, shrink, a2, b2, near, height, ux, uy)
                        zx, zy = load(re, s), load(im, s)
                        store(re, s, zx * tx - zy * ty)
                        store(im, s, zx * ty + zy * tx)
            node = skip(node)

        for s in range(0, circles, LANES):
            store(re, s, turns_of(load(re, s), load(im, s)))
        for s in range(circles):
            share = re[s]
            if not NO_ARC < share < 1 - NO_ARC:
                share = all_or_nothing(share, edges, tree, cx, cy, 1 / inverse[s])
            weights[np.uint64(source[s])] = lesser(1 / share, MAX_WEIGHT)
    return weights
