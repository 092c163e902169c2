"""The land that events occupy, for when nobody has said where they could have happened."""

from __future__ import annotations

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import Delaunay

from geoclust.windows.dissolve import dissolve
from geoclust.windows.window import Window, polygon_parts

# A circle counts as empty land if it would hold this many places at the average density. Evenly
# random points hardly ever leave such a circle, and a smaller one would riddle a map with holes.
_MISSED = 15
_FINEST = 1 / 100  # the least radius of such a circle, as a share of the extent
# The outermost of random points stop this far short of the true edge, in units of their spacing.
_MARGIN = 0.4
_STRAYS = 0.01  # the largest share of the places that can be strays


def stray_range(places: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the middle of some distinct places, and the distance beyond which they are strays.

    Strays are a few places that lie several times as far out as all others, as failed geocodes do.
    """
    middle = np.median(places, axis=0)
    far = np.sort(np.hypot(*(places - middle).T))
    most = max(int(_STRAYS * len(far)), min(len(far) // 10, 5))
    tail = far[len(far) - most - 1 :]
    gaps = np.flatnonzero(tail[1:] > 4 * tail[:-1])
    return middle, 2 * tail[gaps[0]] if len(gaps) else np.inf


def footprint(places: np.ndarray, hull: Window) -> tuple[Window, float]:
    """Return the hull of distinct places without its large empty stretches, and their least width.

    This is the alpha shape (Edelsbrunner et al. 1983), widened by the margin that random points
    leave (Ripley and Rasson 1977).
    """
    extent = np.ptp(places, axis=0).max()
    radius = max(np.sqrt(_MISSED * hull.area / len(places) / np.pi), _FINEST * extent)
    points = _thinned(places, radius / 2)
    corners = Delaunay(points - points.min(axis=0)).simplices
    a, b, c = (points[corners[:, i]] - points[corners[:, i - 1]] for i in range(3))
    areas = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
    small = np.hypot(*a.T) * np.hypot(*b.T) * np.hypot(*c.T) < 4 * areas * radius  # circumcircle
    alone = np.setdiff1d(np.arange(len(points)), corners[small])
    margin = _MARGIN * np.sqrt((areas[small].sum() or hull.area) / len(places))
    pieces = shapely.points(points[alone])
    if small.any():
        pieces = np.append(pieces, dissolve(shapely.polygons(points[corners[small]])))
    widened = shapely.union_all(shapely.buffer(pieces, margin, quad_segs=3))
    return Window(shapely.multipolygons(polygon_parts(widened))), 2 * radius


def _thinned(places: np.ndarray, side: float) -> np.ndarray:
    """Keep one place in each square that is far from any empty square, and all other places."""
    x, y = ((places - places.min(axis=0)) // side).astype(int).T
    square = np.full((x.max() + 1, y.max() + 1), -1)
    np.maximum.at(square, (x, y), np.arange(len(places)))
    inland = ndimage.binary_erosion(square >= 0, np.ones((3, 3)))
    return places[~inland[x, y] | (square[x, y] == np.arange(len(places)))]
