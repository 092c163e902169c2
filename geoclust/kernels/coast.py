"""The isotropic weights of a few circles in a window of very many edges.

`isotropic` visits each edge near a centre and looks for its circles. Here each circle looks for
its edges, down a tree of discs: a stretch of coast whose disc the circle misses is one test.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types

from geoclust.kernels.bits import ONE, lowest_bit
from geoclust.kernels.boxes import lesser
from geoclust.kernels.isotropic import MAX_WEIGHT, NO_ARC, all_or_nothing, crossing, turns_of
from geoclust.kernels.jit import inlined, instruction, kernel
from geoclust.kernels.lanes import LANES, load, minimum, root, spread, store, where

_SHIFT = 5
_TOGETHER = 1 << _SHIFT  # circles that go down the tree at once, so that none waits for memory
_GATHERED = 16 * LANES  # edges fetched from memory at once
_PAST = np.uint64(1 << LANES)
_ROUNDING = 2e-6  # more than single precision can lose, as a share of the lengths involved


class Coast(NamedTuple):
    """A window's edges under a tree whose nodes have ``LANES`` children.

    Level ``k`` is ``discs[levels[k]:levels[k + 1]]``, and child ``j`` of its node ``i`` is number
    ``LANES * i + j`` of the next level, or of ``edges``. A node holds the x, y and radius of a disc
    round each child, in single precision. ``frame`` is their origin and their unit of length.
    """

    edges: np.ndarray
    discs: np.ndarray
    levels: np.ndarray
    frame: np.ndarray

    @classmethod
    def of(cls, edges: np.ndarray) -> Coast:
        edges = edges[_compact_order(edges[:, :2] + edges[:, 2:4]), :4]
        ends = edges.reshape(-1, 2)
        origin, size = ends.min(axis=0), np.ptp(ends, axis=0).max()
        ends = (ends - origin) / size
        levels = [_discs(ends, 2)]
        while len(levels[0]) > 2:
            levels.insert(0, _discs(ends, 2 * LANES ** len(levels)))
        starts = np.cumsum([0, *map(len, levels)])
        return cls(edges, np.vstack(levels), starts, np.append(origin, size))


def _discs(ends: np.ndarray, each: int) -> np.ndarray:
    """Return the nodes whose children hold that many ends each. A NaN disc meets no circle."""
    firsts = np.arange(0, len(ends), each)
    centres = (np.minimum.reduceat(ends, firsts) + np.maximum.reduceat(ends, firsts)) / 2
    offsets = ends - centres[np.arange(len(ends)) // each]
    radii = np.maximum.reduceat(np.hypot(*offsets.T), firsts) + _ROUNDING
    rows = np.vstack([np.column_stack([centres, radii]), np.full((-len(radii) % LANES, 3), np.nan)])
    return rows.reshape(-1, LANES, 3).transpose(0, 2, 1).astype(np.float32, order="C")


def _compact_order(points: np.ndarray) -> np.ndarray:
    """Halve the points across their longer side again and again, as a k-d tree does."""
    size = 1 << (len(points) - 1).bit_length()
    padded = np.vstack([points, np.full((size - len(points), 2), np.nan)]).T.copy()
    order: np.ndarray = np.arange(size)
    while size > LANES:
        order = order.reshape(-1, size)
        xy = padded.take(order, axis=1)
        width, height = np.fmax.reduce(xy, 2) - np.fmin.reduce(xy, 2)
        keys = np.where((width > height)[:, None], *xy)
        order = np.take_along_axis(order, keys.argsort(kind="stable"), 1)  # NaN goes last
        size //= 2
    return order.ravel()[: len(points)]


def _plain_meeting(discs: np.ndarray, node: int, x: Any, y: Any, r: Any, slack: Any) -> Any:
    dx, dy = discs[node, 0] - x, discs[node, 1] - y
    met = np.abs(np.sqrt(dx * dx + dy * dy) - r) <= discs[node, 2] + slack
    return np.uint64(met @ (1 << np.arange(LANES)))


@instruction(_plain_meeting)
def _meeting(_context: Any, discs: Any, _node: Any, _x: Any, _y: Any, _r: Any, _slack: Any) -> Any:
    """Return a bit for each of a node's discs that the circle passes within ``slack`` of."""
    vector, i32 = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)

    def generate(context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        def spread(value: Any) -> Any:
            first = b.insert_element(ir.Constant(vector, ir.Undefined), value, i32(0))
            return b.shuffle_vector(first, first, ir.Constant(ir.VectorType(i32, LANES), None))

        def call(name: str, value: Any) -> Any:
            kind = ir.FunctionType(vector, [vector])
            return b.call(
                b.module.declare_intrinsic(f"llvm.{name}.v{LANES}f32", fnty=kind), [value]
            )

        data = context.make_array(discs)(context, b, arguments[0]).data
        nodes = b.bitcast(data, ir.ArrayType(vector, 3).as_pointer())
        xs, ys, radii = (b.load(b.gep(nodes, [arguments[1], i32(i)]), align=4) for i in range(3))
        x, y, r, slack = map(spread, arguments[2:])
        dx, dy = b.fsub(xs, x), b.fsub(ys, y)
        gaps = call("fabs", b.fsub(call("sqrt", b.fadd(b.fmul(dx, dx), b.fmul(dy, dy))), r))
        met = b.fcmp_ordered("<=", gaps, b.fadd(radii, slack))
        return b.zext(b.bitcast(met, ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(discs, types.int64, *[types.float32] * 4), generate


@inlined
def _factor(ax: Any, ay: Any, bx: Any, by: Any, x: float, y: float, r2: Any) -> tuple[Any, Any]:
    """Return `crossing` with another edge in each lane."""
    ux, uy = bx - ax, by - ay
    shrink = 1.0 / root(ux * ux + uy * uy)
    ax, ay, bx, by, ux, uy = ax - x, ay - y, bx - x, by - y, ux * shrink, uy * shrink
    a2, b2, height = ax * ax + ay * ay, bx * bx + by * by, ax * uy - ay * ux
    passes = (ax * ux + ay * uy < 0.0) & (spread(0.0) < bx * ux + by * uy)
    near = minimum(minimum(a2, b2), where(passes, height * height, a2))
    return crossing(r2, 1.0 / root(r2), a2, b2, near, height, ux, uy)


@kernel
def coast_weights(
    coast: Coast,
    outline: np.ndarray,
    tree: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    floors: np.ndarray,
    starts: np.ndarray,
    d2: np.ndarray,
) -> np.ndarray:
    """Do what `isotropic_weights` does, whose ``edges`` are the ``outline`` here.

    The search goes level by level, so that few branches depend on the data. An item of the queue
    is the number of a node or an edge, followed by the circle's in ``_SHIFT`` bits.
    """
    edges, discs, levels, frame = coast
    weights = np.empty(len(d2))
    queue = np.empty(_TOGETHER * (len(edges) + len(discs) + 1), np.int64)  # little is touched
    met = np.empty(len(queue), np.uint64)
    radius, re, im = np.zeros(_TOGETHER), np.zeros(_TOGETHER), np.zeros(_TOGETHER)
    held = np.zeros((5, _GATHERED))
    for c in range(len(floors)):
        cx, cy = x[c], y[c]
        sx, sy = np.float32((cx - frame[0]) / frame[2]), np.float32((cy - frame[1]) / frame[2])
        slack = np.float32(_ROUNDING * (abs(sx) + abs(sy)))
        for first in range(starts[c], starts[c + 1], _TOGETHER):
            circles = min(_TOGETHER, starts[c + 1] - first)
            head = tail = 0
            for circle in range(circles):
                radius[circle] = np.sqrt(d2[first + circle]) / frame[2]
                re[circle], im[circle] = 1.0, 0.0
                for node in range(levels[1] if d2[first + circle] > floors[c] else 0):
                    queue[tail] = (node << _SHIFT) + circle
                    tail += 1
            for level in range(len(levels) - 1):
                begin, head, base = head, tail, levels[level]
                for at in range(begin, head):
                    item = queue[np.uint64(at)]
                    r = np.float32(radius[item & (_TOGETHER - 1)])
                    met[np.uint64(at)] = _meeting(discs, base + (item >> _SHIFT), sx, sy, r, slack)
                for at in range(begin, head):
                    item, hits = queue[np.uint64(at)], met[np.uint64(at)]
                    child = ((item >> _SHIFT) * LANES << _SHIFT) + (item & (_TOGETHER - 1))
                    while True:
                        for _ in range(4):  # most nodes have no more hits, so this seldom repeats
                            queue[np.uint64(tail)] = child + (lowest_bit(hits | _PAST) << _SHIFT)
                            tail += int(hits != 0)
                            hits &= hits - ONE
                        if not hits:
                            break

            for begin in range(head, tail, _GATHERED):
                found = min(_GATHERED, tail - begin)
                for slot in range(found):
                    item = queue[np.uint64(begin + slot)]
                    for column in range(4):
                        held[column, slot] = edges[np.uint64(item >> _SHIFT), column]
                    held[4, slot] = d2[np.uint64(first + (item & (_TOGETHER - 1)))]
                for slot in range(0, found, LANES):
                    ax, ay = load(held, slot), load(held, slot + _GATHERED)
                    bx, by = load(held, slot + 2 * _GATHERED), load(held, slot + 3 * _GATHERED)
                    tx, ty = _factor(ax, ay, bx, by, cx, cy, load(held, slot + 4 * _GATHERED))
                    store(held, slot, tx)
                    store(held, slot + _GATHERED, ty)
                for slot in range(found):
                    circle = queue[np.uint64(begin + slot)] & (_TOGETHER - 1)
                    zx, zy, fx, fy = re[circle], im[circle], held[0, slot], held[1, slot]
                    re[circle], im[circle] = zx * fx - zy * fy, zx * fy + zy * fx

            for s in range(0, circles, LANES):
                store(re, s, turns_of(load(re, s), load(im, s)))
            for circle in range(circles):
                share, r2 = re[circle], d2[first + circle]
                if r2 <= floors[c]:
                    share = 1.0
                elif not NO_ARC < share < 1 - NO_ARC:
                    share = all_or_nothing(share, outline, tree, cx, cy, np.sqrt(r2))
                weights[first + circle] = lesser(1 / share, MAX_WEIGHT)
    return weights
