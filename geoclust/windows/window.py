"""A polygon window, with holes and islands."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.kernels.coast import Coast
from geoclust.kernels.polygons import depths, index_edges, windings

_MOST_CELLS = 200_000
_FEW_EDGES = 256  # up to which it is quicker to search the edges than to grid the window
_MOST_SOUNDINGS = 65_536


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
    guide: np.ndarray  # the cell at each of a power of two equal steps of that share, and at 1

    def cells_at(self, shares: np.ndarray) -> np.ndarray:
        """Search ``cumulative``, but only for the shares that the guide leaves in doubt."""
        steps = (shares * (len(self.guide) - 1)).astype(np.intp)
        chosen = self.guide.take(steps)
        doubtful = np.flatnonzero(self.cumulative.take(chosen) <= shares)
        chosen[doubtful] = np.searchsorted(self.cumulative, shares[doubtful], "right")
        return chosen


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

    @cached_property
    def coast(self) -> Coast:
        """The edges again, indexed for circles to find them."""
        return Coast.of(self.edges[0])

    @property
    def is_rectangle(self) -> bool:
        """Whether the window is a rectangle, at any angle."""
        centred = shapely.transform(self.polygon.convex_hull, lambda xy: xy - self.bounds[:2])
        return bool(shapely.oriented_envelope(centred).area <= self.area * (1 + 1e-6))

    def depth(self, points: np.ndarray) -> np.ndarray:
        """Return each point's distance to the boundary, negative outside."""
        return depths(*self.edges, points[:, 0].copy(), points[:, 1].copy())

    def least_depth(self, points: np.ndarray) -> np.ndarray:
        """Return a close lower bound of `depth`, quickly if it is asked for very many points."""
        if len(self.edges[0]) <= _FEW_EDGES:
            return self.depth(points)
        depth, doubt = self._sounded(points)
        return depth - doubt

    def outside(self, points: np.ndarray) -> np.ndarray:
        """Return the positions of the points beyond the boundary by more than rounding noise."""
        doubtful = np.flatnonzero(~self._inside(points))
        return doubtful[self.depth(points[doubtful]) < -1e-9 * self.perimeter]

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return ``count`` independent, uniformly random points."""
        cells, on_edge, *_ = self._cover
        if len(cells) == 1 and not on_edge[0]:
            points = rng.random((count, 2))
            for axis in range(2):  # NumPy is slow to broadcast over rows of two
                points[:, axis] = cells[0, axis] + points[:, axis] * cells[0, axis + 2]
            return points
        tries_each = (cells[:, 2] * cells[:, 3]).sum() / self.area
        found, missing = [np.empty((0, 2))], count
        while missing > 0:
            tries = min(int(missing * tries_each * 1.02) + 16, 4_000_000)
            chosen = self._cover.cells_at(rng.random(tries))
            boxes = cells.take(chosen, axis=0)
            points = rng.random((tries, 2))
            for axis in range(2):
                points[:, axis] = boxes[:, axis] + points[:, axis] * boxes[:, axis + 2]
            hit, doubtful = np.ones(tries, bool), np.flatnonzero(on_edge.take(chosen))
            if len(self.edges[0]) > _FEW_EDGES:
                depth, doubt = self._sounded(points.take(doubtful, axis=0))
                hit[doubtful] = depth > 0
                doubtful = doubtful[np.abs(depth) <= doubt]
            hit[doubtful] = self._inside(points.take(doubtful, axis=0))
            found.append(points.compress(hit, axis=0))
            missing -= len(found[-1])
        return np.concatenate(found)[:count]

    def _inside(self, points: np.ndarray) -> np.ndarray:
        return windings(*self.edges, points[:, 0].copy(), points[:, 1].copy()) > 0

    def _sounded(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the depth at a grid point near each point, and by how much theirs may differ."""
        depth, step = self._soundings
        x, y = ((points[:, axis] - self.bounds[axis]) / step for axis in range(2))
        column, row = x.round().clip(0, len(depth) - 1), y.round().clip(0, depth.shape[1] - 1)
        doubt = step * (np.sqrt((x - column) ** 2 + (y - row) ** 2) + 1e-4)
        return depth.take((column * depth.shape[1] + row).astype(np.intp)), doubt

    @cached_property
    def _soundings(self) -> tuple[np.ndarray, float]:
        size = np.array(self.bounds[2:]) - self.bounds[:2]
        count = min(16 * len(self.edges[0]), _MOST_SOUNDINGS)
        step = max(np.sqrt(size.prod() / count), size.max() / count)
        places = np.indices((size / step).astype(int) + 2)
        depth = self.depth(self.bounds[:2] + step * places.reshape(2, -1).T)
        return depth.reshape(places.shape[1:]), float(step)

    @cached_property
    def _cover(self) -> _Cover:
        """Quarter the cells that the boundary may cross, until they hold little of the area."""
        corners = np.array([self.bounds[:2]])
        size = np.array(self.bounds[2:]) - corners[0]
        if size.prod() <= self.area * (1 + 1e-12):
            return _Cover(np.hstack([corners, [size]]), np.array([False]), np.ones(1), np.zeros(1))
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
        on_edge, shares = np.arange(len(cells)) >= len(cells) - len(corners), areas / areas[-1]
        steps = np.linspace(0, 1, (8 << len(cells).bit_length()) + 1)
        return _Cover(cells, on_edge, shares, np.searchsorted(shares, steps, "right"))
