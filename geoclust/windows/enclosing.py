"""Windows drawn around points: the bounding box, the smallest rectangle, the convex hull."""

from __future__ import annotations

import numpy as np
import shapely

from geoclust.catalogue import remedies
from geoclust.errors import InputError
from geoclust.windows.window import Window

ENCLOSING = ("bbox", "min_rectangle", "convex_hull")


def enclosures(patterns: np.ndarray, name: str) -> np.ndarray:
    """Return a geometry around each of ``(patterns, points, 2)`` coordinates."""
    if name == "bbox":
        x, y = patterns[..., 0], patterns[..., 1]
        return shapely.box(x.min(axis=1), y.min(axis=1), x.max(axis=1), y.max(axis=1))
    hulls = shapely.convex_hull(shapely.linestrings(patterns))
    if name == "convex_hull":
        return hulls
    origin = patterns[0, 0]  # GEOS loses digits of a rotated rectangle far from the origin
    rectangles = shapely.oriented_envelope(shapely.transform(hulls, lambda xy: xy - origin))
    return shapely.transform(rectangles, lambda xy: xy + origin)


def is_flat(shapes: np.ndarray) -> np.ndarray:
    """Tell which shapes have no area but for rounding noise."""
    return shapely.area(shapes) <= 1e-10 * shapely.length(shapes) ** 2


def enclose(points: np.ndarray, name: str) -> Window:
    """Return the named window around one pattern."""
    shape = enclosures(points[None], name)[0]
    if is_flat(shape):
        where = "on one line" if np.ptp(points, axis=0).any() else "in one place"
        raise InputError(
            f"The window has zero area: the {len(points):,} locations lie {where}, so their "
            f"{name!r} is flat. Pass the study area as a polygon, with {remedies.OWN_WINDOW()}."
        )
    return Window(shape)
