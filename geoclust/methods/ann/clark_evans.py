"""The mean neighbour distance, and what Clark and Evans (1954) expect of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geoclust.kernels.boxes import empty_tree
from geoclust.kernels.lanes import LANES
from geoclust.kernels.nearest import mean_nearest
from geoclust.windows.enclosing import enclosures, is_flat

MANHATTAN = math.sqrt(math.pi / 2)  # a diamond of radius r has area 2r², a circle πr²


@dataclass(frozen=True)
class ClarkEvans:
    """One variant of the statistic."""

    k: int = 1
    manhattan: bool = False
    donnelly: bool = False
    as_arcgis: bool = False  # which expects straight-line distances of Manhattan ones too

    def cost(self, count: int) -> float:
        """Return rough seconds for one pattern of ``count`` points."""
        return count * 2e-8 * (1 + self.k**1.5)

    def distances(self, coords: np.ndarray, patterns: np.ndarray) -> np.ndarray:
        """Return each pattern's mean distance to the k-th nearest neighbour."""
        tree = empty_tree(patterns.shape[1], LANES)
        return mean_nearest(coords, patterns, self.k, self.manhattan, tree)

    def moments(self, count: int, area: Any, perimeter: Any = 0.0) -> tuple[Any, Any]:
        """Return the expected mean distance of random points, and its standard error."""
        spacing = np.sqrt(area / count)
        if self.donnelly:  # Donnelly (1978)
            edge = (0.0514 + 0.0412 / math.sqrt(count)) * perimeter / count
            variance = (0.0703 * area + 0.037 * perimeter * spacing) / count**2
            return 0.5 * spacing + edge, np.sqrt(variance)
        mean, spread = 0.5, 0.26136  # the rounded constant that ArcGIS and QGIS use
        if self.k > 1:  # Thompson (1956)
            mean = math.exp(math.lgamma(self.k + 0.5) - math.lgamma(self.k)) / math.sqrt(math.pi)
            spread = math.sqrt(self.k / math.pi - mean**2)
        if self.manhattan and not self.as_arcgis:
            spacing = spacing * MANHATTAN
        return mean * spacing, spread * spacing / math.sqrt(count)

    def ratios(self, name: str, coords: np.ndarray, patterns: np.ndarray) -> np.ndarray:
        """Return each pattern's ratio in its own enclosing window: infinite if that is flat."""
        expected, _ = self.moments(patterns.shape[1], *enclosing_sizes(name, coords, patterns))
        infinite = np.full(len(patterns), np.inf)
        return np.divide(self.distances(coords, patterns), expected, infinite, where=expected > 0)


def enclosing_sizes(
    name: str, coords: np.ndarray, patterns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the area and perimeter of each pattern's own window, both 0 if it is flat."""
    shapes = enclosures(coords.take(patterns, axis=0), name)
    real = ~is_flat(shapes)
    return shapely.area(shapes) * real, shapely.length(shapes) * real
