"""One pattern's points, indexed to count and list their pairs in bounded memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from geoclust.execution.threads import checkpoint
from geoclust.kernels.boxes import build_tree
from geoclust.kernels.lanes import LANES
from geoclust.kernels.pairs import count_neighbours, list_pairs
from geoclust.methods.ripley_k.edge_weights import Pairs

_BATCH = 1 << 16  # pairs listed at a time: few enough to stay in the processor's cache


def rounding(bounds: Any) -> float:
    """Return a bound on the error of a distance, or of a few added up, between such coordinates."""
    return 8 * float(np.spacing(max(map(abs, bounds))))


class PointIndex:
    """Points in Hilbert order, with their tree."""

    def __init__(self, points: np.ndarray) -> None:
        self.count = len(points)
        padded = np.full((2, self.count + LANES), np.nan)
        padded[:, : self.count] = points.T
        self.x, self.y = padded
        self.tree = build_tree(self.x[: self.count], self.y[: self.count], LANES)

    def neighbours(
        self, first: int, last: int, limits: np.ndarray, usable: np.ndarray
    ) -> np.ndarray:
        """Count the pairs round centres ``first:last`` within each squared distance."""
        return count_neighbours(self.x, self.y, self.tree, first, last, limits, usable)

    def pairs(self, first: int, last: int, floors: np.ndarray, limit: float) -> Iterator[Pairs]:
        """List the pairs beyond each centre's floor, in batches that share their memory."""
        room = min(_BATCH, (last - first) * self.count) + self.count + LANES
        others, d2 = np.empty(room, np.int32), np.empty(room)
        starts = np.empty(last - first + 1, np.int64)
        while first < last:
            checkpoint()
            done = list_pairs(
                self.x, self.y, self.tree, first, floors[first:last], limit, starts, others, d2
            )
            if filled := starts[done]:
                yield Pairs(first, starts[: done + 1], others[:filled], d2[:filled])
            first += done

    def estimated_pairs(self, limit: float) -> float:
        """Estimate the number of ordered pairs within a squared distance, from a few leaves."""
        firsts = range(0, self.count, LANES * (1 + self.count // (32 * LANES)))
        sampled = [(first, min(first + LANES, self.count)) for first in firsts]
        limits, usable = np.array([limit]), np.ones(self.count, np.int64)
        found = sum(self.neighbours(first, last, limits, usable)[0] for first, last in sampled)
        return float(found) * self.count / sum(last - first for first, last in sampled)

    def smallest_distance(self) -> float:
        """Return the least distance between two points that is more than rounding noise."""
        bounds = self.tree[1]
        size = (bounds[2:] - bounds[:2]).max()
        noise = max(1e-9 * size, min(rounding(bounds), size / self.count / 2)) ** 2
        steps = np.diff(self.x[: self.count]) ** 2 + np.diff(self.y[: self.count]) ** 2
        bound = steps[steps > noise].min()
        batches = self.pairs(0, self.count, np.full(self.count, noise), bound)
        return float(np.sqrt(min((batch.d2.min() for batch in batches), default=bound)))
