"""Edge corrections that weigh each pair of points: isotropic and translation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from geoclust.execution.runner import Runner, spans
from geoclust.execution.threads import checkpoint
from geoclust.kernels.coast import coast_weights
from geoclust.kernels.isotropic import MAX_WEIGHT, isotropic_weights
from geoclust.kernels.overlap import shared_areas, slanted_edges
from geoclust.kernels.pairs import rings_of
from geoclust.windows.window import Window

_TABLE_RADII, _TABLE_ANGLES = 96, 192
_FEW_EDGES = 2000  # up to which a second kernel would not repay its compiling
_EDGES_A_CIRCLE = 25  # beyond which it is quicker for circles to look for edges


class Pairs(NamedTuple):
    """Ordered pairs; those round centre ``first + c`` are ``starts[c]:starts[c + 1]``."""

    first: int
    starts: np.ndarray
    others: np.ndarray
    d2: np.ndarray

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + len(self.starts) - 1)

    def of_centres(self, values: np.ndarray) -> np.ndarray:
        """Return, for each pair, the value that its centre has."""
        return np.repeat(values[self.span], np.diff(self.starts))

    def rings(self, limits: np.ndarray) -> np.ndarray:
        """Return, for each pair, the first of the squared radii that reaches it."""
        rings = np.empty(len(self.d2), np.uint16)
        rings_of(limits, self.d2, rings)
        return rings


class EdgeWeights(Protocol):
    """A correction's weight for each pair."""

    @property
    def cost(self) -> float:
        """Rough seconds for one pair."""

    def weights(self, x: np.ndarray, y: np.ndarray, floors: np.ndarray, pairs: Pairs) -> np.ndarray:
        """Return the weight of each pair of the points ``x, y``."""


@dataclass(frozen=True)
class Isotropic:
    """One over the share of the circle, round one point through the other, in the window."""

    window: Window

    @property
    def cost(self) -> float:
        return 1e-8 + 2e-9 * len(self.window.edges[0]) ** 0.5

    def weights(self, x: np.ndarray, y: np.ndarray, floors: np.ndarray, pairs: Pairs) -> np.ndarray:
        span, sizes, (edges, tree) = pairs.span, np.diff(pairs.starts), self.window.edges
        circles = (x[span], y[span], floors[span], pairs.starts, pairs.d2)
        if len(edges) > max(_FEW_EDGES, _EDGES_A_CIRCLE * len(pairs.d2) / np.count_nonzero(sizes)):
            return coast_weights(self.window.coast, edges, tree, *circles)
        return isotropic_weights(edges, tree, *circles, int(sizes.max()))


@dataclass(frozen=True)
class Translation:
    """One over the share of the window that stays in it when shifted from one point to the other.

    With a ``table`` of shares by distance and direction, they are interpolated.
    """

    edges: np.ndarray
    area: float
    table: np.ndarray | None = None
    reach: float = 0.0

    @classmethod
    def of(cls, window: Window) -> Translation:
        return cls(slanted_edges(window.edges[0]), window.area)

    @property
    def cost(self) -> float:
        return 6e-8 if self.table is not None else 2e-8 + 1e-8 * len(self.edges) ** 1.25

    def is_worth_tabulating(self, pairs: float) -> bool:
        """Tell whether exact weights for that many pairs would take long, and a table less."""
        many = pairs > 2 * _TABLE_RADII * _TABLE_ANGLES
        return len(self.edges) > 16 and many and pairs * self.cost > 20

    def tabulated(self, reach: float, runner: Runner) -> Translation:
        """Return the correction that interpolates exact shares, for shifts up to ``reach``."""
        distance = np.linspace(0, 1, _TABLE_RADII + 1)[:, None] ** 2 * reach
        shifts = (distance * np.exp(1j * np.linspace(0, np.pi, _TABLE_ANGLES + 1))).ravel()
        blocks = [shifts[start:stop] for start, stop in spans(len(shifts), self.cost)]
        shares = runner.map(lambda v: self._shares(v.real.copy(), v.imag.copy()), blocks, "Edges")
        table = np.concatenate(shares).reshape(_TABLE_RADII + 1, -1)
        return Translation(self.edges, self.area, table, reach)

    def weights(self, x: np.ndarray, y: np.ndarray, floors: np.ndarray, pairs: Pairs) -> np.ndarray:
        dx, dy = x[pairs.others] - pairs.of_centres(x), y[pairs.others] - pairs.of_centres(y)
        return 1 / np.maximum(self._shares(dx, dy), 1 / MAX_WEIGHT)

    def _shares(self, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
        if self.table is None:
            areas = np.empty(len(dx))
            for start, stop in spans(len(dx), self.cost):
                checkpoint()
                areas[start:stop] = shared_areas(self.edges, dx[start:stop], dy[start:stop])
            return areas / self.area
        from scipy.ndimage import map_coordinates

        # Opposite shifts share the same area. Rows crowd near zero, where the share bends most.
        row = np.sqrt(np.hypot(dx, dy) / self.reach) * _TABLE_RADII
        column = np.arctan2(dy, dx) % np.pi / np.pi * _TABLE_ANGLES
        return np.asarray(map_coordinates(self.table, [row, column], order=1, mode="nearest"))
