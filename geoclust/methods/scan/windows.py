"""What both shapes of window share: each centre's nearest units, and the order of the clusters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geoclust.inference.pvalues import TIE
from geoclust.kernels.circles import NearestLists, WindowLimits, cut_lists, distance_keys
from geoclust.prepare.units import Units

GROUP = 32  # centres, consecutive on the Hilbert curve, whose lists are made together


class Candidate(NamedTuple):
    """A window that may be a cluster, in unit numbers."""

    centre: int
    members: np.ndarray
    llr: float


@dataclass(frozen=True)
class Nearest:
    """Makes the lists of a few centres at a time, since those of a large map fit no memory.

    Distances are whole numbers of a ``step`` far below the rounding of the coordinates. A distance
    and its unit then share one key, which NumPy sorts several times faster than it argsorts.
    """

    points: np.ndarray  # in steps, from the corner of the map
    step: float
    bits: int
    sizes: np.ndarray  # what the cap is a share of
    most_size: float
    most_units: int
    farthest: float  # in steps, as the noise is
    noise: float

    @classmethod
    def of(
        cls, units: Units, sizes: np.ndarray, share: float, most: int | None, radius: float | None
    ) -> Nearest:
        """Limit windows to a ``share`` of the ``sizes``, the ``most`` units and a ``radius``."""
        coords, n = units.coords - units.coords.min(axis=0), len(units)
        bits = n.bit_length()
        step = float(coords.max()) * 2.0 ** (bits - 62)
        noise = units.noise / step + 2
        farthest = np.inf if radius is None else radius / step + noise
        most_size = float(share * sizes.sum() * (1 + 1e-12))
        return cls(coords / step, step, bits, sizes, most_size, min(most or n, n), farthest, noise)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self.points, balanced_tree=False, compact_nodes=False)

    @cached_property
    def _share(self) -> float:
        return self.most_size / float(self.sizes.sum())

    @property
    def reaches_another(self) -> bool:
        """Whether any two units lie within the largest radius."""
        return bool(self._tree.query(self.points, [2])[0].min() <= self.farthest)

    def distances(self, centre: int, units: Any = slice(None)) -> np.ndarray:
        """Return the distances from one unit, in steps."""
        offsets = self.points[units] - self.points[centre]
        return np.sqrt(offsets[:, 0] ** 2 + offsets[:, 1] ** 2)

    def _candidates(self, first: int, last: int) -> np.ndarray:
        """Return the units that these centres' windows can hold, and the first that they cannot.

        A circle round any of them that covers the middle one's first window too large is too
        large as well.
        """
        n, middle, reach = len(self.points), (first + last) // 2, self.farthest
        margin = 2 * self.distances(middle, slice(first, last)).max() + 4 * self.noise
        if self.most_units < n // 8:
            reach = min(reach, self._tree.query(self.points[middle], [self.most_units + 1])[0][0])
        units = np.arange(n)
        if reach < np.inf:
            units = np.array(self._tree.query_ball_point(self.points[middle], reach + margin))
        if len(units) > 500 and len(units) > 3 * min(self.most_units, n * self._share):
            distances = self.distances(middle, units)
            order = distances.argsort()
            fit = int((self.sizes[units[order]].cumsum() <= self.most_size * 1.000001).sum())
            if (fit := min(fit, self.most_units)) < len(units):
                units = units[distances <= distances[order[fit]] + margin]
        return units

    def lists(self, first: int, last: int) -> NearestLists:
        units = self._candidates(first, last)
        keys = np.empty((last - first, len(units)), np.int64)
        distance_keys(self.points[units].T.copy(), units, self.points[first:last], self.bits, keys)
        keys.view(np.float64).sort(axis=1)
        shape = len(keys), min(len(units), self.most_units)
        made = NearestLists(
            np.empty(shape, np.int32), np.empty(shape, bool), np.empty(len(keys), np.int64)
        )
        limits = WindowLimits(self.most_size, self.most_units, self.farthest, self.noise)
        cut_lists(keys, self.bits, self.sizes, limits, made)
        return made

    @cached_property
    def mean_length(self) -> float:
        """About how many units the largest window of a centre holds."""
        n = len(self.points)
        if self.farthest == np.inf:
            return min(self.most_units, n * self._share) + 1
        some = np.linspace(0, n - 1, 9, dtype=int)
        return float(np.mean([self.lists(i, i + 1).lengths[0] for i in some])) + 1


def first_of(ratios: np.ndarray, sizes: np.ndarray, nearest: Nearest) -> int:
    """Return the centre with the best window; of equal ones the smallest, and then by x and y."""
    tied = np.flatnonzero(ratios >= ratios.max() * (1 - TIE))
    tied = tied[sizes[tied] == sizes[tied].min()]
    for axis in (0, 1):
        along = nearest.points[tied, axis]
        tied = tied[along <= along.min() + nearest.noise]
    return int(tied[0])
