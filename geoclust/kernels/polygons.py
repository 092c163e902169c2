"""Where points lie relative to a polygon.

The polygon is a table of edges with the interior on their left, one row each:
``ax, ay, bx, by, ux, uy``, where u is the unit vector from a to b. ``tree`` indexes them in
leaves of ``EDGE_LEAF``.
"""

from __future__ import annotations

import numpy as np

from geoclust.kernels.bits import scramble
from geoclust.kernels.boxes import ROOT, build_tree, gap2, greater, hilbert_order, lesser, skip
from geoclust.kernels.jit import inlined, kernel

EDGE_LEAF = 4


def index_edges(segments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the edge table and its tree for rows of ``ax, ay, bx, by``."""
    if len(segments) > EDGE_LEAF:
        segments = segments[hilbert_order(segments[:, :2] + segments[:, 2:], 20)]
    step = segments[:, 2:] - segments[:, :2]
    edges = np.hstack([segments, step / np.hypot(step[:, :1], step[:, 1:])])
    return edges, build_tree(segments[:, ::2].ravel(), segments[:, 1::2].ravel(), 2 * EDGE_LEAF)


@kernel
def winding(edges: np.ndarray, tree: np.ndarray, x: float, y: float) -> int:
    """Return how many times the edges go round a point: 1 inside a polygon, 0 outside."""
    leaves, turns, node = len(tree) // 2, 0, ROOT
    while node:
        if tree[node, 1] <= y < tree[node, 3] and x <= tree[node, 2]:
            if node < leaves:
                node *= 2
                continue
            first = (node - leaves) * EDGE_LEAF
            for e in range(first, min(first + EDGE_LEAF, len(edges))):
                ax, ay = edges[e, 0] - x, edges[e, 1] - y
                bx, by = edges[e, 2] - x, edges[e, 3] - y
                side = ax * by - ay * bx
                turns += (ay <= 0) & (by > 0) & (side > 0)
                turns -= (ay > 0) & (by <= 0) & (side < 0)
        node = skip(node)
    return turns


@kernel
def windings(edges: np.ndarray, tree: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return `winding` for each point."""
    out = np.zeros(len(x), np.int64)
    for i in range(len(x)):
        out[i] = winding(edges, tree, x[i], y[i])
    return out


@inlined
def _leaf_gap2(edges: np.ndarray, leaf: int, x: float, y: float, best: float) -> float:
    for e in range(leaf * EDGE_LEAF, min((leaf + 1) * EDGE_LEAF, len(edges))):
        ax, ay, ux, uy = edges[e, 0] - x, edges[e, 1] - y, edges[e, 4], edges[e, 5]
        start = ax * ux + ay * uy
        end = (edges[e, 2] - x) * ux + (edges[e, 3] - y) * uy
        along, across = greater(greater(start, -end), 0.0), ax * uy - ay * ux
        best = lesser(best, along * along + across * across)
    return best


@kernel
def depths(edges: np.ndarray, tree: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return each point's distance to the boundary, negative outside."""
    leaves = len(tree) // 2
    out = np.zeros(len(x))
    nearest = ROOT - 1  # points come in spatial order: the last one's leaf is a good first try
    for i in range(len(x)):
        best, node = _leaf_gap2(edges, nearest, x[i], y[i], np.inf), ROOT
        while node:
            if gap2(tree, node, x[i], y[i]) < best:
                if node < leaves:
                    node *= 2
                    continue
                found = _leaf_gap2(edges, node - leaves, x[i], y[i], best)
                if found < best:
                    best, nearest = found, node - leaves
            node = skip(node)
        out[i] = np.sqrt(best) if winding(edges, tree, x[i], y[i]) > 0 else -np.sqrt(best)
    return out


@kernel
def unshared_edges(
    points: np.ndarray,
    bits: np.ndarray,
    starts: np.ndarray,
    is_hole: np.ndarray,
    slots: np.ndarray,
    keep: np.ndarray,
) -> None:
    """Orient the edges of closed rings, and cancel those that two rings run in opposite ways.

    Ring ``r`` is ``points[starts[r]:starts[r + 1]]``. ``bits`` is the points seen as ``uint64``.
    ``keep`` starts at zero and gets, for the edge from each point to the next, +1 to keep it and
    -1 to keep it reversed. ``slots`` is a hash table filled with -1, whose size is a power of two
    above the number of points.
    """
    mask = np.uint64(len(slots) - 1)
    for r in range(len(is_hole)):
        first, last = starts[r], starts[r + 1] - 1
        x, y, twice_area = points[first, 0], points[first, 1], 0.0
        for p in range(first, last):
            twice_area += (points[p, 0] - x) * (points[p + 1, 1] - y)
            twice_area -= (points[p + 1, 0] - x) * (points[p, 1] - y)
        forward = (twice_area > 0) != is_hole[r]
        for p in range(first, last):
            a, b = (p, p + 1) if forward else (p + 1, p)
            if points[a, 0] == points[b, 0] and points[a, 1] == points[b, 1]:
                continue
            keep[p] = 1 if forward else -1
            slot = scramble(scramble(bits[a, 0] + bits[b, 0]) + bits[a, 1] + bits[b, 1]) & mask
            while slots[slot] >= 0:
                q = slots[slot]
                c, d = (q, q + 1) if keep[q] > 0 else (q + 1, q)
                if (
                    keep[q]
                    and points[a, 0] == points[d, 0]
                    and points[a, 1] == points[d, 1]
                    and points[b, 0] == points[c, 0]
                    and points[b, 1] == points[c, 1]
                ):
                    keep[p] = keep[q] = 0
                    break
                slot = (slot + np.uint64(1)) & mask
            if keep[p]:
                slots[slot] = p
