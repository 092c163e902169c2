"""Queen and rook neighbours that survive hairline gaps.

The rule is that of ``poly2nb`` in R's spdep: two units meet where they have vertices within
``snap`` of each other. Queen neighbours meet in one place at least, rook neighbours in two.
Units that touch without such vertices are found in `touching`.
"""

from __future__ import annotations

import numpy as np
import shapely

from geoclust import options
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.execution.runner import Runner, spans
from geoclust.kernels.contiguity import chain_vertices, meeting_units
from geoclust.prepare.given_weights import BYTES_PER_LINK


def contiguity(
    geometry: np.ndarray, rule: str, snap: float, runner: Runner, *, wrap: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Return ``indptr`` and ``indices``, unordered. ``wrap`` joins longitude -180 to 180."""
    size = len(geometry)
    xy, owner = shapely.get_coordinates(geometry, return_index=True)
    owner = owner.astype(np.int32)
    if not np.isfinite(xy).all():
        finite = np.isfinite(xy).all(axis=1)
        xy, owner = xy[finite], owner[finite]
    if wrap:
        xy[xy[:, 0] <= snap - 180, 0] += 360

    bounds = shapely.bounds(geometry[:: size // 2000 + 1])
    typical = float(np.median((bounds[:, 2:] - bounds[:, :2]).max(axis=1)))
    if snap > typical:
        raise InputError(
            f"{option('snap', snap)} is wider than a typical unit ({typical:.3g} in the layer's "
            "own unit). It is meant for gaps between borders; for neighbours at a distance, pass "
            f"a number of nearest neighbours, such as {option('weights', 6)}."
        )
    scale = 1 / max(4 * snap, 1e-5 * typical, 1e-14 * max(xy.max(), -xy.min()), 1e-300)
    heads = np.full(1 << len(xy).bit_length(), -1, np.int32)
    links = np.empty(len(xy), np.int32)
    chain_vertices(xy, scale, heads, links)

    def block(span: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        first, last = np.searchsorted(owner, np.array(span, np.int32))
        room, count = 4 * (span[1] - span[0]) + 64, -1
        while count < 0:
            room *= 3
            options.require_memory(
                room / 3 * size / (span[1] - span[0]) * BYTES_PER_LINK,
                f"The {rule} neighbours",
                "Remove duplicate polygons, or lower snap.",
            )
            pairs, boxes = np.empty((room, 2), np.int32), np.empty((room, 4))
            slot = np.zeros(size, np.int32)
            count = meeting_units(
                xy, owner, heads, links, scale, snap, first, last, slot, pairs, boxes
            )
        pairs, boxes = pairs[:count], boxes[:count]
        if rule == "rook":
            pairs = pairs[np.hypot(boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1]) > snap]
        return np.bincount(pairs[:, 0] - span[0], minlength=span[1] - span[0]), pairs[:, 1].copy()

    blocks = spans(size, 2e-7 * len(xy) / size)
    degrees, indices = zip(*runner.map(block, blocks, "Finding neighbours"), strict=True)
    return np.concatenate([[0], *degrees]).cumsum(), np.concatenate(indices)
