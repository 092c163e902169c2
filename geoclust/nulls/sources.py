"""Where simulated patterns come from: subsets of the units, or points thrown at random.

A draw is ``(coords, patterns)``: each row of ``patterns`` lists one pattern's rows of
``coords``, in Hilbert order.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from geoclust.kernels.boxes import hilbert_order
from geoclust.windows.window import Window


class SubsetMaker(Protocol):
    """Anything that draws ascending rows of unit numbers, such as the areal null."""

    @property
    def cost(self) -> float:
        """Rough seconds for one draw."""

    def draw(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        """Return one row for each draw."""


@dataclass(frozen=True)
class Subsets:
    """Patterns made of the map's own units."""

    coords: np.ndarray
    maker: SubsetMaker

    @property
    def cost(self) -> float:
        return self.maker.cost

    def draw(self, rng: np.random.Generator, draws: int) -> tuple[np.ndarray, np.ndarray]:
        return self.coords, self.maker.draw(rng, draws)


@dataclass(frozen=True)
class RandomPoints:
    """Complete spatial randomness: a fixed number of uniform points in a window."""

    window: Window
    count: int

    @property
    def cost(self) -> float:
        return self.count * 2e-7

    def draw(self, rng: np.random.Generator, draws: int) -> tuple[np.ndarray, np.ndarray]:
        """Return all the points and each draw's rows of them."""
        points = self.window.sample(rng, draws * self.count)
        levels = self.count.bit_length() // 2 + 5  # cells far smaller than the points' spacing
        order = hilbert_order(points.reshape(draws, self.count, 2), levels)
        return points, (order + self.count * np.arange(draws)[:, None]).astype(np.int32)


@dataclass(frozen=True)
class Measured:
    """A draw task: patterns from a source, each reduced to its statistic."""

    source: Subsets | RandomPoints
    measure: Callable[[np.ndarray, np.ndarray], np.ndarray]

    def __call__(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        return self.measure(*self.source.draw(rng, draws))
