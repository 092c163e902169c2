"""Repairs geometry and reduces it to centroids, keeping a record for each unit."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from geoclust.errors import InputError, Notes, counted, listing
from geoclust.windows.window import is_valid, polygon_parts

RECORD = np.dtype(
    [
        ("xy", float, 2),
        ("dimension", np.int8),
        ("raised", bool),
        ("invalid", bool),
        ("collection", bool),
        ("several", bool),
    ],
    align=True,
)


def clean(planar: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return valid two-dimensional geometries, and a `RECORD` for each."""
    geometry, record = planar.copy(), np.zeros(len(planar), RECORD)
    record["raised"] = raised = shapely.get_coordinate_dimension(geometry) > 2
    geometry[raised] = shapely.force_2d(geometry[raised])
    record["invalid"] = invalid = ~is_valid(geometry)
    geometry[invalid] = shapely.make_valid(geometry[invalid], method="structure")
    kind = shapely.get_type_id(geometry)
    for row in np.flatnonzero(kind == shapely.GeometryType.GEOMETRYCOLLECTION):
        if geometry[row].area > 0:
            geometry[row] = shapely.union_all(polygon_parts(geometry[row]))
            record["collection"][row] = True
    compound = kind > shapely.GeometryType.POLYGON
    record["several"][compound] = shapely.get_num_geometries(geometry[compound]) > 1
    record["dimension"] = shapely.get_dimensions(geometry)
    centroids = (
        geometry if (kind == shapely.GeometryType.POINT).all() else shapely.centroid(geometry)
    )
    record["xy"] = shapely.bounds(centroids)[:, :2]
    return geometry, record


def review(record: np.ndarray, index: pd.Index, notes: Notes) -> tuple[np.ndarray, bool]:
    """Say what was done. Return the centroids, and whether the layer is one of polygons."""
    coords, invalid = np.ascontiguousarray(record["xy"]), record["invalid"]
    if not np.isfinite(coords).all():
        raise InputError(
            f"Rows {listing(index[~np.isfinite(coords).all(axis=1)])} have a geometry with no "
            "centroid, such as one with missing coordinates. Correct or drop them."
        )
    if record["raised"].any():
        notes.add("Ignored Z and M values; distances are measured on the flat map.")
    if invalid.any():
        count = counted(invalid.sum(), "invalid geometry", "invalid geometries")
        notes.add(f"Repaired {count} (rows {listing(index[invalid])}).")
    if collections := record["collection"].sum():
        notes.add(f"Used only the polygons in {counted(collections, 'geometry collection')}.")
    if several := record["several"].sum():
        notes.add(f"Used one centroid for each multi-part unit; the layer has {several:,}.")
    points, lines, polygons = np.bincount(record["dimension"], minlength=3)
    if lines:
        notes.add(f"Used the length-weighted centroid of {counted(lines, 'line')}.")
    if max(points, lines, polygons) < len(record):
        kinds = zip((polygons, lines, points), ("polygon", "line", "point"), strict=True)
        notes.warn(
            f"The layer mixes {' and '.join(counted(n, kind) for n, kind in kinds if n)}. "
            "Each was taken as one unit, at its centroid."
        )
    return coords, bool(polygons > len(record) / 2)
