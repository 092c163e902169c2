"""Plain, slow versions of the statistics on locations, and made-up inputs for them."""

import itertools

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial.distance import cdist


def mean_nearest(points, k=1, metric="euclidean"):
    return np.sort(cdist(points, points, metric), axis=1)[:, k].mean()


def share_of_circle(polygon, centre, radius):
    """Cut the circle wherever it meets an edge's line, and look at the middle of each arc."""
    cuts = [0.0, 1.0, 2 * np.pi]
    for ring in shapely.get_rings(shapely.get_parts(polygon)):
        corners = shapely.get_coordinates(ring) - centre
        for a, b in itertools.pairwise(corners):
            step = b - a
            for t in np.roots([step @ step, 2 * a @ step, a @ a - radius**2]).real:
                cuts.append(np.arctan2(*(a + t * step)[::-1]) % (2 * np.pi))
    cuts = np.sort(cuts)
    middle = (cuts[:-1] + cuts[1:]) / 2
    x, y = centre[0] + radius * np.cos(middle), centre[1] + radius * np.sin(middle)
    return np.diff(cuts)[shapely.contains_xy(polygon, x, y)].sum() / (2 * np.pi)


def ripley_k(points, polygon, radii, correction, counts=None):
    n, radii = len(points), np.asarray(radii)
    w = np.ones(n) if counts is None else np.asarray(counts, float)
    d = cdist(points, points) + np.diag(np.full(n, np.inf))
    within = d[:, :, None] <= radii * (1 + 1e-9)
    if correction == "border":
        depth = shapely.distance(shapely.points(points), polygon.boundary)
        centres = (depth * shapely.contains_xy(polygon, *points.T))[:, None] >= radii
        with np.errstate(invalid="ignore"):
            return polygon.area / w.sum() * (w @ ((w @ within) * centres)) / (w @ centres)
    share = np.ones((n, n))
    for i, j in np.argwhere(within[:, :, -1] & (d > 0)):
        if correction == "isotropic":
            share[i, j] = share_of_circle(polygon, points[i], d[i, j])
        elif correction == "translate":
            moved = shapely.affinity.translate(polygon, *(points[j] - points[i]))
            share[i, j] = polygon.intersection(moved).area / polygon.area
    weights = np.outer(w, w) / np.maximum(share, 0.01)
    return polygon.area / (w.sum() ** 2 - w @ w) * (weights[:, :, None] * within).sum(axis=(0, 1))


def ragged_polygon(rng, corners=12):
    """A star with a hole, and an island beside it."""
    angles = (np.arange(corners) + rng.uniform(0, 0.8, corners)) * 2 * np.pi / corners
    star = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(4, 10, (corners, 1))
    hole = shapely.Point(rng.uniform(-0.5, 0.5, 2)).buffer(1, quad_segs=1)
    return shapely.Polygon(star).difference(hole).union(shapely.box(11, 0, 13, 3))


def points_in(polygon, rng, count):
    points = rng.uniform(polygon.bounds[:2], polygon.bounds[2:], (30 * count, 2))
    return points[shapely.contains_xy(polygon, *points.T)][:count]


def point_layer(points, crs=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(points), crs=crs)


def centroids(layer):
    return shapely.get_coordinates(shapely.centroid(layer.geometry.to_numpy()))


def random_mask(rng, total, count):
    return rng.permutation(total) < count
