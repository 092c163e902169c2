"""Sums isotropic weights that are interpolated from a grid, in bands of distance."""

from __future__ import annotations

import numpy as np

from geoclust.kernels.boxes import ROOT, gap2, reach2, skip
from geoclust.kernels.jit import kernel
from geoclust.kernels.lanes import LANES, load, minimum, root, spread, store

BANDS = 4 * LANES
_ROW = BANDS + LANES  # of the tally, with room for the pairs out of reach


@kernel
def add_excess(
    x: np.ndarray,
    y: np.ndarray,
    tree: np.ndarray,
    first: int,
    floors: np.ndarray,
    shares: np.ndarray,
    frame: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add to each band's sum what its pairs weigh beyond 1, round centres from ``first`` on.

    ``shares`` is columns × rows × bands, and ``frame`` holds the grid's origin, its spacing and
    the width of a band. Bands below a centre's squared floor may be left incomplete.
    """
    leaves, rows = len(tree) // 2, shares.shape[1]
    scale, limit = 1 / frame[3], (BANDS * frame[3]) ** 2
    bands, tally = np.empty(len(x)), np.zeros((4, _ROW))
    for c in range(len(floors)):
        cx, cy, floor, filled = x[first + c], y[first + c], floors[c], 0
        if floor >= limit:
            continue
        node = ROOT
        while node:
            if gap2(tree, node, cx, cy) < limit and reach2(tree, node, cx, cy) >= floor:
                if node < leaves:
                    node *= 2
                    continue
                dx, dy = (
                    load(x, (node - leaves) * LANES) - cx,
                    load(y, (node - leaves) * LANES) - cy,
                )
                store(bands, filled, minimum(root(dx * dx + dy * dy) * scale, float(BANDS)))
                filled += LANES
            node = skip(node)
        for p in range(0, filled, 4):
            for row in range(4):  # in four rows, so that an addition need not wait for the last
                tally[row, np.uint32(bands[np.uint64(p + row)])] += 1.0
        u, v = (cx - frame[0]) / frame[2], (cy - frame[1]) / frame[2]
        left = (int(u) * rows + int(v)) * BANDS
        right, u, v = left + rows * BANDS, u - int(u), v - int(v)
        for band in range(0, BANDS, LANES):
            below = load(shares, left + band) * (1 - u) + load(shares, right + band) * u
            up = band + BANDS
            above = load(shares, left + up) * (1 - u) + load(shares, right + up) * u
            excess = 1.0 / (below * (1 - v) + above * v) - 1.0
            pairs = spread(0.0)
            for at in range(band, 4 * _ROW, _ROW):
                pairs = pairs + load(tally, at)
                store(tally, at, spread(0.0))
            store(sums, band, load(sums, band) + pairs * excess)
