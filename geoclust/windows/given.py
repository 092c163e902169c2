"""Checks a window that the user gave: a name, or polygons."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely

from geoclust.catalogue import remedies
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.windows.dissolve import study_area
from geoclust.windows.enclosing import ENCLOSING
from geoclust.windows.window import Window, is_valid, polygon_parts

WINDOW_NAMES = ("study_area", *ENCLOSING)


def geometries_of(window: Any) -> np.ndarray:
    """Return the geometries of a shapely object, a GeoSeries or a GeoDataFrame."""
    found = np.atleast_1d(np.asarray(getattr(window, "geometry", window), dtype=object))
    if found.ndim != 1 or not shapely.is_valid_input(found).all():
        raise InputError(
            f"window must be one of {', '.join(map(repr, WINDOW_NAMES))}, or a polygon, GeoSeries "
            f"or GeoDataFrame, not {type(window).__name__}. For bounds, use shapely.box(*bounds)."
        )
    return found


def polygon_window(geometries: np.ndarray, notes: Notes) -> Window:
    """Repair and dissolve planar geometries into one window."""
    if not is_valid(geometries[~shapely.is_missing(geometries)]).all():
        notes.add("Repaired the window's invalid geometry.")
        geometries = shapely.make_valid(geometries, method="structure")
    parts = polygon_parts(shapely.force_2d(geometries))
    if len(parts) < 2:
        return Window(shapely.multipolygons(parts) if len(parts) else shapely.Polygon())
    return study_area(parts, Notes())


def check_units_within(
    window: Window,
    coords: np.ndarray,
    rows: Sequence[Any],
    notes: Notes,
    meeting: Callable[[Any, np.ndarray], np.ndarray] | None = None,
) -> None:
    """Keep a centroid outside the window if its own unit meets it; refuse any other."""
    outside = window.outside(coords)
    astray = outside
    if meeting and len(outside):
        astray = outside[~meeting(window.polygon, outside)]
    if len(astray):
        raise InputError(
            f"The window leaves out {len(astray):,} of the {len(coords):,} units (rows "
            f"{listing(rows[i] for i in astray)}). Check that it is the right polygon in the "
            f"right CRS, or drop the units outside it {remedies.CLIP()}."
        )
    note_centroids_outside(len(outside), notes)


def note_centroids_outside(count: int, notes: Notes) -> None:
    """Record that centroids outside the window stayed in the analysis."""
    if count:
        notes.add(
            f"Kept {counted(count, 'centroid')} outside the window, as happens with a bent, "
            "multi-part or partly covered unit."
        )
