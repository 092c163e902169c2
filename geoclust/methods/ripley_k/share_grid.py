"""Isotropic weights of long distances, interpolated between exact ones on a grid of centres.

The share of a wide circle that lies in the window changes slowly as its centre moves, however
ragged the coast. That of a small one does not, so short distances keep their exact weights.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoclust.execution.runner import Runner, spans
from geoclust.kernels.profiles import BANDS, add_excess
from geoclust.methods.ripley_k.edge_weights import Isotropic, Pairs
from geoclust.methods.ripley_k.point_index import PointIndex

_MOST_CENTRES = 100_000  # 50 MB


@dataclass(frozen=True)
class ShareGrid:
    """The share of each band's circle round each centre; see `add_excess`."""

    shares: np.ndarray
    frame: np.ndarray
    exact_bands: int

    @classmethod
    def of(
        cls, edge: Isotropic, reach: float, steps: int, kept: int, runner: Runner
    ) -> ShareGrid | None:
        """Tabulate up to ``reach``, unless that is too short for a grid of this window.

        The grid has that many ``steps`` to the reach, of which the first ``kept`` stay exact.
        """
        low, high = np.reshape(edge.window.bounds, (2, 2))
        step, width = (
            max(reach / steps, np.sqrt(np.prod(high - low) / _MOST_CENTRES)),
            reach / BANDS,
        )
        exact = int(np.ceil(kept * step / width - 1e-6))
        if exact > BANDS // 2:
            return None
        origin, shape = low - step / 2, ((high - low) / step).astype(int) + 3
        centres = origin + step * np.indices(shape).reshape(2, -1).T
        depth = edge.window.depth(centres)
        needed = np.flatnonzero((depth > -1.5 * step) & (depth < reach))
        x, y = centres[needed].T.copy()
        floors, d2 = np.maximum(depth[needed], 0) ** 2, (width * (np.arange(BANDS) + 0.5)) ** 2

        def measure(span: tuple[int, int]) -> np.ndarray:
            count = span[1] - span[0]
            circles = Pairs(span[0], BANDS * np.arange(count + 1), np.empty(0), np.tile(d2, count))
            return 1 / edge.weights(x, y, floors, circles).reshape(count, BANDS)

        shares = np.ones((len(centres), BANDS))
        blocks = spans(len(needed), BANDS * edge.cost)
        shares[needed] = np.vstack(runner.map(measure, blocks, "Edges"))
        return cls(shares.reshape(*shape, BANDS), np.array([*origin, step, width]), exact)

    @property
    def start(self) -> float:
        """The squared distance up to which weights must be exact."""
        return float(self.exact_bands * self.frame[3]) ** 2

    def excess(
        self, index: PointIndex, span: tuple[int, int], floors: np.ndarray, radii: np.ndarray
    ) -> np.ndarray:
        """Return what the long pairs round these centres, within each radius, weigh beyond 1."""
        sums, floors = np.zeros(BANDS), np.maximum(floors[slice(*span)], self.start)
        add_excess(index.x, index.y, index.tree, span[0], floors, self.shares, self.frame, sums)
        sums[: self.exact_bands] = 0
        return np.asarray(np.interp(radii, self.frame[3] * np.arange(1, BANDS + 1), sums.cumsum()))
