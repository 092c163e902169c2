"""The order of neighbours on a map, and the k nearest by that same order."""

from __future__ import annotations

import zlib
from dataclasses import dataclass

import numpy as np

from geoclust.execution.runner import Runner, spans
from geoclust.kernels.boxes import hilbert_order
from geoclust.kernels.ordering import order_rows


@dataclass(frozen=True)
class Ordering:
    """Orders neighbours by distance, then by bearing from south through west, north and east."""

    x: np.ndarray
    y: np.ndarray
    rank: np.ndarray  # along a space-filling curve; it also orders coincident units
    depth: np.ndarray  # how many units at the very same place come before this one
    noise: float  # the rounding error of a coordinate
    spqdep: bool

    @classmethod
    def of(cls, coords: np.ndarray, ties: np.ndarray | None, *, spqdep: bool) -> Ordering:
        """Rank the units.

        Coincident units have no order in space. The rows' order would make the answer depend on
        how the file is sorted, and the order of their values, ``ties``, would itself look like
        clustering. So they are sorted by value and then shuffled, with the values as the seed.
        """
        x, y = np.ascontiguousarray(coords.T)
        order = hilbert_order(coords)
        depth = np.zeros(len(x), np.int64)
        cell = 2.0**-25 * max(np.ptp(x), np.ptp(y))
        if ((abs(np.diff(x[order])) <= cell) & (abs(np.diff(y[order])) <= cell)).any():
            order = np.lexsort((y, x))
            order = order[hilbert_order(coords[order])]
            # The curve cannot tell very close places apart; number each by its first visit.
            _, first, place = np.unique((x + 1j * y)[order], return_index=True, return_inverse=True)
            place = first[place]
            if spqdep:
                within = np.lexsort((order, place))
            else:
                tied = np.zeros(len(x)) if ties is None else ties[order].astype(float)
                within = np.lexsort((order, tied, place))
                rng = np.random.default_rng(zlib.crc32(tied[within].tobytes()))
                within = within[np.lexsort((rng.random(len(x)), place[within]))]
            order, place = order[within], place[within]
            depth[order] = np.arange(len(x)) - np.searchsorted(place, place)
        rank = np.empty(len(x), np.int32)
        rank[order] = np.arange(len(x))
        return cls(x, y, rank, depth, 64 * float(np.spacing(np.abs(coords).max())), spqdep)

    def _slack(self, distances: np.ndarray) -> np.ndarray:
        """Return how far distances may differ and still tie: six decimals, more for small ones."""
        return np.clip(1e-6 * distances, self.noise, max(1e-6, self.noise))

    def _slots(self, units: np.ndarray, indptr: np.ndarray, indices: np.ndarray) -> np.ndarray:
        degrees = np.diff(indptr)
        dx = self.x[indices] - np.repeat(self.x[units], degrees)
        dy = self.y[indices] - np.repeat(self.y[units], degrees)
        distances = np.sqrt(dx * dx + dy * dy)
        if self.spqdep:
            distances, slack, ties = distances.round(6), np.zeros(len(dx)), indices
        else:
            slack, ties = self._slack(distances), self.rank[indices]
        slots = np.arange(len(indices))
        order_rows(indptr, dx, dy, distances, slack, ties.astype(np.int32), self.spqdep, slots)
        return slots

    def arrange(self, indptr: np.ndarray, indices: np.ndarray, runner: Runner) -> np.ndarray:
        """Return the permutation of the entries that puts every row in order."""

        def block(span: tuple[int, int]) -> np.ndarray:
            rows = indptr[span[0] : span[1] + 1]
            found = indices[rows[0] : rows[-1]]
            return rows[0] + self._slots(np.arange(*span), rows - rows[0], found)

        blocks = spans(len(self.x), 1e-7 * len(indices) / len(self.x))
        return np.concatenate(runner.map(block, blocks, "Ordering neighbours"))

    def nearest(self, k: int, runner: Runner) -> np.ndarray:
        """Return the first ``k`` neighbours of each unit, one row each."""
        from scipy.spatial import KDTree

        curve = np.empty_like(self.rank)
        curve[self.rank] = np.arange(len(curve))
        # Only the first k + 1 units of a stack can be chosen, however many lie there.
        candidates = curve[self.depth[curve] <= k]
        points = np.column_stack([self.x[candidates], self.y[candidates]])
        tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        out = np.empty((len(curve), k), np.int32)

        def block(span: tuple[int, int]) -> None:
            units, reach = curve[span[0] : span[1]], k + 2
            while len(units):
                reach = min(reach, len(candidates))
                distances, found = tree.query(
                    np.column_stack([self.x[units], self.y[units]]), reach
                )
                slack = 1e-6 if self.spqdep else self._slack(distances[:, k + 1 :])
                # A gap after the k-th neighbour shows that no unit further out ties with it.
                settled = (np.diff(distances[:, k:]) > slack).any(axis=1) | (reach == len(points))
                done, found = units[settled], candidates[found[settled]]
                others = found != done[:, None]
                indptr = np.concatenate([[0], others.sum(axis=1).cumsum()])
                indices = found[others]
                ordered = indices[self._slots(done, indptr, indices)]
                out[done] = ordered[indptr[:-1, None] + np.arange(k)]
                units, reach = units[~settled], 2 * reach

        runner.map(block, spans(len(curve), 4e-7 * (k + 2)), "Finding neighbours")
        return out
