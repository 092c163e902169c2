"""What the map and the text need of the layer: shapes and names."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoclust.prepare.variable import Variable

_MANY = 300  # polygons, from which our own dissolving is worth its start


@dataclass(frozen=True)
class Features:
    """Something for every row of the layer, those left out included."""

    geometry: gpd.GeoSeries  # as given
    shapes: np.ndarray  # planar, or None; valid where the unit was scanned
    plane: Any = None  # the CRS of the shapes
    names: pd.Series | None = None

    @classmethod
    def of_points(cls, coords: np.ndarray, index: pd.Index, names: Any = None) -> Features:
        points = np.asarray(shapely.points(coords))
        return cls(gpd.GeoSeries(points, index, name="geometry"), points, None, names)

    @classmethod
    def of_variable(cls, variable: Variable) -> Features:
        """Stand in for a layer with the units' coordinates."""
        points = np.full(len(variable.index), None, object)
        points[variable.rows] = shapely.points(variable.coords)
        return cls(gpd.GeoSeries(points, variable.index, name="geometry"), points)

    def name(self, row: int) -> str:
        """Call a unit by its name, or else by its label."""
        name = None if self.names is None else self.names.array[row]
        return unit_name(name, self.geometry.index[row])

    def outlines(
        self, clusters: list[np.ndarray], coords: np.ndarray, *, convex: bool
    ) -> tuple[list[Any], list[Any]]:
        """Return the outline of each set of rows, on the plane and in the layer's CRS."""
        margin = np.ptp(coords, axis=0).max() * min(0.01, 0.1 / len(coords) ** 0.5)
        planar, given, crs = [], [], self.geometry.crs
        same = crs is None or self.plane is None or crs == self.plane
        for rows in clusters:
            if (shapely.area(self.shapes[rows]) > 0).any():
                planar.append(_dissolved(self.shapes[rows]))
                own = np.asarray(self.geometry.array[rows], dtype=object)
                given.append(planar[-1] if same else _dissolved(shapely.make_valid(own)))
            else:
                planar.append(self._hull(rows, margin, convex))
                hull = gpd.GeoSeries(planar[-1:], crs=self.plane)
                given.append(planar[-1] if same else hull.to_crs(crs).iloc[0])
        return planar, given

    def _hull(self, rows: np.ndarray, margin: float, convex: bool) -> Any:
        """Draw a polygon just clear of points or lines, which dissolve into none."""
        points = shapely.multipoints(np.unique(shapely.get_coordinates(self.shapes[rows]), axis=0))
        hull = shapely.convex_hull(points)
        if not convex and hull.area > 0 and not shapely.get_dimensions(self.shapes[rows]).any():
            hull = shapely.concave_hull(points, 0.3)
        outline = hull.buffer(margin, quad_segs=4)
        return outline.segmentize(outline.length / 100)  # its edges bend in another CRS


def unit_name(name: Any, label: Any) -> str:
    """Return a unit's name on one line, or its index label if it has none."""
    if (pd.api.types.is_scalar(name) and pd.isna(name)) or name == "":
        if isinstance(label, tuple):
            label = f"({', '.join(map(str, label))})"
        return label if isinstance(label, str) else f"row {label}"
    return " ".join(str(name).split())


def _dissolved(shapes: np.ndarray) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    polygons = shapely.force_2d(parts[shapely.area(parts) > 0])
    if len(polygons) < _MANY:
        return shapely.union_all(polygons)
    from geoclust.windows.dissolve import dissolve

    return dissolve(polygons)
