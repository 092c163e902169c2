"""Outlines of sets of units: their union, or a hull that holds them in any CRS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
import shapely.affinity
from pyproj import CRS, Transformer

_WORTH_COMPILING = 300  # polygons in all, from which our own dissolving is worth its start
_FEW = 12  # polygons in one set, which GEOS unites sooner


def unions(sets: Sequence[np.ndarray]) -> list[Any]:
    """Dissolve each set of valid geometries, leaving out what has no area."""
    compiled = sum(map(len, sets)) >= _WORTH_COMPILING
    merged = []
    for shapes in sets:
        plain = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
        parts = shapes if plain.all() else shapely.get_parts(shapely.get_parts(shapes))
        polygons = parts[shapely.area(parts) > 0]
        if shapely.has_z(polygons).any():
            polygons = shapely.force_2d(polygons)
        if compiled and len(polygons) > _FEW:
            from geoclust.windows.dissolve import dissolve

            outline = dissolve(polygons)
            merged.append(outline.geoms[0] if len(outline.geoms) == 1 else outline)
        else:
            merged.append(shapely.union_all(polygons))
    return merged


def hull(shapes: np.ndarray, margin: float, convex: bool) -> Any:
    """Draw a polygon just clear of points or lines, which dissolve into none."""
    corners = np.unique(shapely.get_coordinates(shapes).view(complex)).view(float).reshape(-1, 2)
    points = shapely.multipoints(corners) if len(corners) < 2 else shapely.linestrings(corners)
    outline = shapely.convex_hull(points)
    if not convex and outline.area > 0 and not shapely.get_dimensions(shapes).any():
        outline = shapely.concave_hull(points, 0.3)
    outline = outline.buffer(margin, quad_segs=4)
    return outline.segmentize(outline.length / 100)  # its edges bend in another CRS


class Globe:
    """Carries hulls from the plane to a layer's longitudes and latitudes, or to its world map.

    Such a CRS has a seam, usually the antimeridian, at which a hull must be cut.
    """

    def __init__(self, plane: CRS, crs: CRS, extent: np.ndarray) -> None:
        self._move = Transformer.from_crs(plane, crs, always_xy=True).transform
        if crs.is_geographic:
            self._width = round(2 * np.pi / crs.axis_info[0].unit_conversion_factor, 6)
            middle, top = 0.0, self._width / 4
        else:
            project = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform
            x = np.sort(project(np.arange(-179.5, 180), np.zeros(360))[0])
            self._width, middle = 360 * float(x[1] - x[0]), float(x.mean())
            if abs(middle) < self._width / 360:
                middle = 0.0
            top = max(self._width / 2, np.abs(extent[1::2]).max())
        if np.abs(extent[::2] - middle).max() > self._width / 2:  # such as 0 to 360 degrees
            middle = extent[::2].mean()
        self._world = shapely.box(middle - self._width / 2, -top, middle + self._width / 2, top)

    def carry(self, outline: Any, members: np.ndarray, margin: float) -> Any:
        """Return a planar hull in the layer's CRS, where it holds its ``members`` as given."""
        for dense in (False, True):  # near a pole, even a short edge is a curve
            moved = self._cut(outline.segmentize(margin / 2) if dense else outline)
            shapely.prepare(moved)
            missed = members[~shapely.covers(moved, members)]
            shapely.destroy_prepared(moved)
            if not len(missed):
                return moved
        clear = shapely.buffer(missed, margin * self._width / 4e7, quad_segs=2)
        return shapely.union_all([moved, *shapely.intersection(clear, self._world)])

    def _cut(self, outline: Any) -> Any:
        x, y = self._move(*shapely.get_coordinates(outline.exterior).T)
        x, y = x[known := np.isfinite(x + y)], y[known]  # a margin can pass the far side's rim
        if len(x) < 4:
            return shapely.Polygon()
        x, y = np.unwrap(np.append(x, x[0]), period=self._width), np.append(y, y[0])
        if abs(x[-1] - x[0]) > self._width / 2:  # it goes round a pole
            pole = np.copysign(self._world.bounds[3], y.mean())
            x, y = np.append(x, [x[-1], x[0]]), np.append(y, [pole, pole])
        moved = shapely.make_valid(shapely.polygons(np.c_[x, y]))
        if moved.geom_type != "Polygon" or not self._world.covers(moved):
            turns = [shapely.affinity.translate(moved, k * self._width) for k in range(-2, 3)]
            # Rounding would leave a hairline where two turns of a polar cap meet.
            joined = shapely.union_all(shapely.buffer(turns, 1e-12 * self._width, quad_segs=1))
            moved = unions([np.array([joined & self._world])])[0]
        inside = shapely.Point(self._move(*outline.point_on_surface().coords[0]))
        if self._world.contains(inside) and not moved.intersects(inside):
            return self._world - moved  # it holds the other pole, or both
        return moved
