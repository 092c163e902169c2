"""A grid of hexagons over a window."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.windows.window import Window, polygon_parts

MOST_HEXAGONS = 5_000_000
AREA = np.sqrt(3) / 2  # of a hexagon that is 1 wide
_CORNERS = np.array([(1, -1), (1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2)])
_TILE = 48  # steps; the window is cut into such tiles, so that no hexagon meets all its vertices
_ROW = 2**32


@dataclass(frozen=True)
class HexagonGrid:
    """Hexagons with a corner at the top, ``cell`` wide from side to side.

    Centres and corners lie whole steps from the origin, so neighbours share their corners exactly.
    A hexagon is known by a key, which sorts from south to north and then from west to east.
    """

    origin: np.ndarray
    cell: float

    @classmethod
    def over(cls, window: Window, cell: float) -> HexagonGrid:
        """Centre a grid on the window, so that it does not depend on the CRS's origin."""
        return cls(np.reshape(window.bounds, (2, 2)).mean(axis=0), cell)

    @property
    def _step(self) -> np.ndarray:
        return np.array([self.cell / 2, self.cell / np.sqrt(12)])

    def keys_at(self, points: np.ndarray) -> np.ndarray:
        """Return the hexagon that holds each point: the one with the nearest centre."""
        x, y = ((points - self.origin) / self._step).T
        # The centres of the even rows form a rectangular grid, and so do those of the odd rows.
        even_x, even_y = 2 * np.floor(x / 2 + 0.5), 6 * np.floor(y / 6 + 0.5)
        odd_x, odd_y = 2 * np.floor(x / 2) + 1, 6 * np.floor(y / 6) + 3
        odd = 3 * (x - odd_x) ** 2 + (y - odd_y) ** 2 < 3 * (x - even_x) ** 2 + (y - even_y) ** 2
        return _keys(np.where(odd, odd_x, even_x), np.where(odd, odd_y, even_y))

    def centres(self, keys: np.ndarray) -> np.ndarray:
        """Return the x and y of each hexagon's centre."""
        return self.origin + _steps(keys) * self._step

    def corners(self, keys: np.ndarray) -> np.ndarray:
        """Return the six corners of each hexagon."""
        return self.origin + (_steps(keys)[:, None] + _CORNERS) * self._step

    def cover(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Return the sorted keys of the hexagons in a window, and the share of each inside it."""
        keys = self._candidates(window)
        depth, reach = window.depth(self.centres(keys)), 2 * self._step[1]
        shares = (depth > 0).astype(float)
        cut = np.flatnonzero(np.abs(depth) < reach)
        tiles, tile = np.unique(_steps(keys[cut]) // _TILE, axis=0, return_inverse=True)
        low, high = (self.origin + (tiles * _TILE + end) * self._step for end in (-3, _TILE + 3))
        pieces = shapely.intersection(window.polygon, shapely.box(*low.T, *high.T))
        pieces = np.array([shapely.multipolygons(polygon_parts(piece)) for piece in pieces])
        inside = shapely.intersection(
            pieces[tile.ravel()], shapely.polygons(self.corners(keys[cut]))
        )
        shares[cut] = np.nan_to_num(shapely.area(inside) / (AREA * self.cell**2)).round(9)
        return keys[shares > 0], shares[shares > 0]

    def _candidates(self, window: Window) -> np.ndarray:
        """Return the hexagons near the bounds of the window's parts."""
        boxes = shapely.bounds(shapely.get_parts(window.polygon)).reshape(-1, 2, 2)
        boxes = (boxes - self.origin) / (self._step * (2, 3))  # in columns and rows
        first, last = np.floor(boxes[:, 0]) - 1, np.ceil(boxes[:, 1]) + 1
        needed = window.area / (AREA * self.cell**2)
        if needed > MOST_HEXAGONS or (last - first).prod(axis=1).sum() > 10 * MOST_HEXAGONS:
            raise InputError(
                f"With {option('cell', self.cell)}, the window would need about {needed:,.0f} "
                "hexagons, which is too many. Give a larger size. It is in the layer's unit, and "
                "in metres for degrees and Web Mercator."
            )
        found = []
        for (left, bottom), (right, top) in zip(first, last, strict=True):
            column, row = np.arange(left, right), np.arange(bottom, top)[:, None]
            found.append(_keys(2 * column + row % 2, 3 * row).ravel())
        return np.unique(np.concatenate(found))


def _keys(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return y.astype(np.int64) * _ROW + x.astype(np.int64) + _ROW // 2


def _steps(keys: np.ndarray) -> np.ndarray:
    return np.column_stack([keys % _ROW - _ROW // 2, keys // _ROW])
