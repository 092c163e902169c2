"""A polygon window, with holes and islands."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.kernels.polygons import depths, index_edges, windings

_MOST_CELLS = 200_000


def is_valid(geometry: Any) -> Any:
    """Tell which geometries are valid, from any thread.

    ``shapely.is_valid`` swaps the process's warning filters while it runs. Two threads doing so can
    leave every warning switched off for good.
    """
    return shapely.is_valid_reason(geometry) == "Valid Geometry"


def polygon_parts(geometries: Any) -> np.ndarray:
    """Return the single polygons in any geometries, however deeply they are collected."""
    parts = shapely.get_parts(geometries)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[shapely.area(parts) > 0]


class _Cover(NamedTuple):
    """Rectangles that hug the window, to sample from with few misses."""

    cells: np.ndarray  # left, bottom, width, height
    on_edge: np.ndarray
    cumulative: np.ndarray  # share of the cover's area


class Window:
    """A valid polygon or multipolygon of positive area, in planar coordinates."""

    def __init__(self, polygon: Any) -> None:
        self.polygon = polygon
        self.area = float(polygon.area)
        if not self.area > 0:
            raise InputError(
                "The window has zero area. Pass a polygon that encloses the units as "
                f"{option('window')}."
            )
        self.perimeter = float(polygon.length)
        self.bounds: tuple[float, float, float, float] = polygon.bounds

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The edge table and its tree, as the kernels take them."""
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(self.polygon)))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        real = (ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)
        segments, ring = np.hstack([points[:-1], points[1:]])[real], ring[1:][real]
        # A dissolved grid has a vertex for every cell along a straight side: join such runs.
        dx, dy = (segments[:, 2:] - segments[:, :2]).T
        turns = (ring[:-1] != ring[1:]) | (dx[:-1] * dy[1:] != dy[:-1] * dx[1:])
        return index_edges(
            np.hstack([segments[np.r_[True, turns], :2], segments[np.r_[turns, True], 2:]])
        )

    @property
    def is_rectangle(self) -> bool:
        """Whether the window is a rectangle, at any angle."""
        centred = shapely.transform(self.polygon.convex_hull, lambda xy: xy - self.bounds[:2])
        return bool(shapely.oriented_envelope(centred).area <= self.area * (1 + 1e-6))

    def depth(self, points: np.ndarray) -> np.ndarray:
        """Return each point's distance to the boundary, negative outside."""
        return depths(*self.edges, points[:, 0].copy(), points[:, 1].copy())

    def outside(self, points: np.ndarray) -> np.ndarray:
        """Return the positions of the points beyond the boundary by more than rounding noise."""
        doubtful = np.flatnonzero(~self._inside(points))
        return doubtful[self.depth(points[doubtful]) < -1e-9 * self.perimeter]

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return ``count`` independent, uniformly random points."""
        cells, on_edge, cumulative = self._cover
        if len(cells) == 1 and not on_edge[0]:
            return cells[0, :2] + rng.random((count, 2)) * cells[0, 2:]
        tries_each = (cells[:, 2] * cells[:, 3]).sum() / self.area
        found, missing = [np.empty((0, 2))], count
        while missing > 0:
            tries = min(int(missing * tries_each * 1.02) + 16, 4_000_000)
            chosen = np.searchsorted(cumulative, rng.random(tries), "right")
            boxes = cells.take(chosen, axis=0)
            points = boxes[:, :2] + rng.random((tries, 2)) * boxes[:, 2:]
            hit = ~on_edge[chosen]
            hit[~hit] = self._inside(points[~hit])
            found.append(points.compress(hit, axis=0))
            missing -= len(found[-1])
        return np.concatenate(found)[:count]

    def _inside(self, points: np.ndarray) -> np.ndarray:
        return windings(*self.edges, points[:, 0].copy(), points[:, 1].copy()) > 0

    @cached_property
    def _cover(self) -> _Cover:
        """Quarter the cells that the boundary may cross, until they hold little of the area."""
        corners = np.array([self.bounds[:2]])
        size = np.array(self.bounds[2:]) - corners[0]
        if size.prod() <= self.area * (1 + 1e-12):
            return _Cover(np.hstack([corners, [size]]), np.array([False]), np.ones(1))
        inner = [np.empty((0, 4))]
        while len(corners) * size.prod() > self.area / 3 and len(corners) < _MOST_CELLS:
            size = size / 2
            corners = (corners[:, None] + size * [[0, 0], [0, 1], [1, 1], [1, 0]]).reshape(-1, 2)
            depth, reach = self.depth(corners + size / 2), np.hypot(*size) / 2
            within = corners[depth > reach]
            inner.append(np.hstack([within, np.broadcast_to(size, within.shape)]))
            corners = corners[np.abs(depth) <= reach]
        cells = np.vstack([*inner, np.hstack([corners, np.broadcast_to(size, corners.shape)])])
        areas = np.cumsum(cells[:, 2] * cells[:, 3])
        return _Cover(cells, np.arange(len(cells)) >= len(cells) - len(corners), areas / areas[-1])
