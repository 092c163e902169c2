"""Dissolves units into their study area."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from geoclust.errors import Notes, counted
from geoclust.kernels.polygons import index_edges, unshared_edges, windings
from geoclust.windows.window import Window, is_valid, polygon_parts

_SLIVER = 1e-3  # a gap narrower than this share of a typical unit's width is a drawing fault
_LONG_OUTLINE = 100  # vertices


def study_area(units: np.ndarray, notes: Notes) -> Window:
    """Return the union of valid polygons, without the hairline holes between them."""
    areas = shapely.area(units)
    return checked_study_area(dissolve(units[areas > 0]), areas, notes)


def checked_study_area(merged: Any, areas: np.ndarray, notes: Notes) -> Window:
    """Report overlaps and fill slivers in the union of units that have these ``areas``."""
    overlap = areas.sum() / merged.area - 1
    if overlap > 1e-6:
        tell = notes.warn if overlap > 0.01 else notes.add
        tell(
            f"Units overlap: their areas add up to {100 * overlap:.2g}% more than the study area, "
            "which counts shared ground once."
        )
    return Window(_fill_slivers(merged, _SLIVER * np.sqrt(np.median(areas[areas > 0])), notes))


def dissolve(polygons: np.ndarray) -> Any:
    """Return the union of valid polygons.

    Most edges of a map are shared by two units and cancel. The rest still go round every place
    once for each unit that covers it, so the union is the faces they go round at all. That holds
    with overlaps and unmatched vertices too, unlike GEOS's coverage union.
    """
    points, starts, is_hole = _rings(polygons)
    slots = np.full(2 << len(points).bit_length(), -1, np.int32)
    keep = np.zeros(len(points), np.int8)
    unshared_edges(points, points.view(np.uint64), starts, is_hole, slots, keep)
    del slots
    kept = np.flatnonzero(keep)
    if len(kept) > 0.9 * (len(points) - len(is_hole)):
        return _union_of_groups(polygons)
    backward = keep[kept] < 0
    segments = np.hstack([points[kept + backward], points[kept + ~backward]])
    lines = shapely.line_merge(shapely.multilinestrings(segments.reshape(-1, 2, 2)))
    if not lines.is_simple:
        lines = shapely.union_all(shapely.get_parts(lines))
    faces = polygon_parts(shapely.polygonize([lines]))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T.copy()
    return _union_of_groups(faces[windings(*index_edges(segments), x, y) > 0])


def _union_of_groups(polygons: np.ndarray) -> Any:
    """Unite only polygons that meet, so that scattered ones cost next to nothing."""
    first, second = shapely.STRtree(polygons).query(polygons)
    sizes = shapely.get_num_coordinates(polygons)
    rank = sizes.argsort().argsort()
    larger = rank[first] > rank[second]
    first, second = first[larger], second[larger]
    # A mainland is indexed once for all its islands: in a copy, as the original is the user's.
    indexed, long = polygons.copy(), np.unique(first[sizes[first] > _LONG_OUTLINE])
    indexed[long] = shapely.reverse(polygons[long])
    shapely.prepare(indexed[long])
    meet = shapely.intersects(indexed[first], polygons[second])
    touching = np.zeros(len(polygons), bool)
    touching[first[meet]] = touching[second[meet]] = True
    pieces = np.append(polygons[~touching], shapely.union_all(polygons[touching]))
    return shapely.multipolygons(polygon_parts(pieces))


def _rings(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return all points, where each ring starts, and which rings are holes."""
    # Taking a geometry apart copies it, so plain polygons stand for their own ring.
    plain = (shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON) & (
        shapely.get_num_interior_rings(polygons) == 0
    )
    others, owner = shapely.get_rings(polygon_parts(polygons[~plain]), return_index=True)
    rings = np.concatenate([polygons[plain], others])
    is_hole = np.concatenate([np.zeros(plain.sum(), bool), np.diff(owner, prepend=-1) == 0])
    starts = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(rings))])
    return shapely.get_coordinates(rings), starts, is_hole


def _fill_slivers(merged: Any, width: float, notes: Notes) -> Any:
    parts = shapely.get_parts(merged)
    holed = shapely.get_num_interior_rings(parts) > 0
    rings, owner = shapely.get_rings(parts[holed], return_index=True)
    thin = 2 * shapely.area(shapely.polygons(rings)) < width * shapely.length(rings)
    sliver = thin & (np.diff(owner, prepend=-1) == 0)
    if not sliver.any():
        return merged
    notes.add(f"Filled {counted(sliver.sum(), 'sliver gap')} between units in the study area.")
    parts[holed] = shapely.polygons(rings[~sliver], indices=owner[~sliver])
    filled = shapely.multipolygons(parts)
    return filled if is_valid(filled) else shapely.union_all(parts)  # a gap may hold a speck


def without_cracks(window: Window, units: int, notes: Notes) -> Window:
    """Close hairline gaps that reach the outside.

    They hold next to no area, but would put every unit close to the boundary.
    """
    width = _SLIVER * np.sqrt(window.area / units)
    closed = window.polygon.buffer(width, join_style="mitre").buffer(-width, join_style="mitre")
    if closed.length > 0.99 * window.perimeter or closed.area > 1.01 * window.area:
        return window
    notes.add("Closed hairline gaps between units before measuring distances to the boundary.")
    return Window(closed)
