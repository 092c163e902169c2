"""Made-up layers: a grid of cells, and point patterns in a window."""

from __future__ import annotations

import math
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import shapely

from geoclust import options
from geoclust.errors import Notes
from geoclust.prepare.crs import choose_plane
from geoclust.windows.given import geometries_of, polygon_window
from geoclust.windows.window import Window

_MOST_POINTS = 1_000_000
_CANDIDATES = 10  # random places tried for each point of a regular pattern


def grid(
    rows: int = 20, columns: int | None = None, *, cell: float = 1.0, crs: Any = None
) -> gpd.GeoDataFrame:
    """Make a grid of square cells with its lower left corner at the origin.

    Parameters
    ----------
    rows : int, default 20
        The number of rows, counted from the bottom.
    columns : int, optional
        The number of columns; as many as rows by default.
    cell : float, default 1
        The side of a cell.
    crs : optional
        Anything that GeoPandas takes as a CRS.

    Returns
    -------
    GeoDataFrame
        With the columns ``row`` and ``column``, row by row.

    Examples
    --------
    >>> import geoclust
    >>> geoclust.simulate.grid(2, 3, cell=10).total_bounds.tolist()
    [0.0, 0.0, 30.0, 20.0]
    """
    rows = options.whole_number("rows", rows, 1)
    columns = rows if columns is None else options.whole_number("columns", columns, 1)
    cell = options.number("cell", cell)
    options.require_memory(600 * rows * columns, f"{rows * columns:,} cells", "Ask for fewer.")
    row, column = np.divmod(np.arange(rows * columns), columns)
    cells = shapely.box(column * cell, row * cell, (column + 1) * cell, (row + 1) * cell)
    return gpd.GeoDataFrame({"row": row, "column": column}, geometry=cells, crs=crs)


def points(
    window: Any,
    pattern: Literal["random", "clustered", "regular"] = "random",
    *,
    size: int = 100,
    clusters: int = 5,
    radius: float | None = None,
    seed: options.Seed = None,
) -> gpd.GeoDataFrame:
    """Make a point pattern in a window, from the uniform points of pointpats.

    Parameters
    ----------
    window : polygon, GeoSeries or GeoDataFrame
        Where the points may lie. Polygons are dissolved.
    pattern : {"random", "clustered", "regular"}, default "random"
        ``"clustered"`` fills discs round random centres, as in a Matérn cluster process.
        ``"regular"`` keeps the points apart by thinning ten times as many.
    size : int, default 100
        The number of points, at most a million.
    clusters : int, default 5
        The number of discs of a clustered pattern.
    radius : float, optional
        Their radius, in metres if the window is in degrees. By default they add up to a tenth
        of the window's area.
    seed : int or numpy.random.Generator, optional
        One seed gives one pattern.

    Returns
    -------
    GeoDataFrame
        In the window's CRS.

    Examples
    --------
    >>> import geoclust, shapely
    >>> trees = geoclust.simulate.points(shapely.box(0, 0, 500, 500), "regular", seed=1)
    >>> trees.clust.ann(seed=1).verdict
    'dispersed'
    """
    options.choice("pattern", pattern, ("random", "clustered", "regular"))
    size = options.whole_number("size", size, 1, _MOST_POINTS)
    rng, notes = np.random.default_rng(options.seed_number(seed)), Notes()
    shapes, crs = geometries_of(window), getattr(window, "crs", None)
    area, planar = polygon_window(shapes, notes), crs
    if crs is not None:
        plane = choose_plane(crs, shapely.bounds(shapely.get_parts(area.polygon)), notes)
        area, planar = polygon_window(plane.project(shapes), notes), plane.crs
    if pattern == "random":
        coords = _uniform(area.polygon, size, rng)
    elif pattern == "regular":
        coords = _regular(area, size, rng)
    else:
        clusters = options.whole_number("clusters", clusters, 1, size)
        default = math.sqrt(area.area / (10 * math.pi * clusters))
        reach = default if radius is None else options.number("radius", radius)
        discs = shapely.buffer(shapely.points(_uniform(area.polygon, clusters, rng)), reach)
        shares = np.bincount(np.arange(size) % clusters)
        parts = zip(shapely.intersection(discs, area.polygon), shares, strict=True)
        coords = np.vstack([_uniform(part, int(share), rng) for part, share in parts])
    made = gpd.GeoDataFrame(geometry=shapely.points(coords), crs=planar)
    return made if crs is None else made.to_crs(crs)


def _uniform(polygon: Any, size: int, rng: np.random.Generator) -> np.ndarray:
    from pointpats.random import poisson

    shapely.prepare(polygon)
    return np.reshape(poisson(polygon, size=size, rng=rng), (size, 2))


def _regular(window: Window, size: int, rng: np.random.Generator) -> np.ndarray:
    """Keep each candidate that no kept one is near, shortening "near" until enough are kept.

    This is simple sequential inhibition. pointpats' own Strauss sampler starts from a number of
    points that grows with the window's area, and cannot finish on a map in metres.
    """
    from scipy.spatial import KDTree

    candidates = _uniform(window.polygon, _CANDIDATES * size, rng)
    tree, apart = KDTree(candidates), 0.75 * math.sqrt(window.area / size)
    while True:
        free, kept = np.ones(len(candidates), bool), []
        for position, near in enumerate(tree.query_ball_point(candidates, apart)):
            if free[position]:
                free[near] = False
                kept.append(position)
        if len(kept) >= size:
            return candidates[kept[:size]]
        apart *= 0.9
