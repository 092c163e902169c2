"""A layer's rows as planar, valid units with centroids."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoclust.errors import InputError, Notes, counted, listing
from geoclust.execution.runner import Runner, spans
from geoclust.prepare import values
from geoclust.prepare.cleaning import clean, review
from geoclust.prepare.crs import Plane, choose_plane
from geoclust.prepare.placeholders import at_false_origin
from geoclust.prepare.strays import magnitudes, refuse_strays
from geoclust.windows.dissolve import study_area
from geoclust.windows.window import Window


@dataclass(frozen=True)
class Centroids(ABC):
    """The rows that stay in the analysis, in the layer's order, wherever their shapes are kept."""

    rows: np.ndarray  # positions in the frame
    index: pd.Index
    coords: np.ndarray
    are_polygons: bool
    plane: Plane

    @abstractmethod
    def areas(self) -> np.ndarray:
        """Return each unit's area."""

    @abstractmethod
    def dissolved(self, notes: Notes) -> Window:
        """Return the study area."""

    @abstractmethod
    def meeting(self, polygon: Any, positions: np.ndarray) -> np.ndarray:
        """Tell which of the units at these ascending positions meet a planar polygon."""


@dataclass(frozen=True)
class Shapes(Centroids):
    """Units whose shapes are in memory."""

    original: np.ndarray  # as given, in plane.source
    geometry: np.ndarray  # planar and valid

    def areas(self) -> np.ndarray:
        return shapely.area(self.geometry)

    def dissolved(self, notes: Notes) -> Window:
        return study_area(self.geometry, notes)

    def meeting(self, polygon: Any, positions: np.ndarray) -> np.ndarray:
        """Tell which of the units at these positions meet a planar polygon."""
        return meeting(polygon, self.geometry[positions])


def meeting(polygon: Any, geometries: np.ndarray) -> np.ndarray:
    """Tell which geometries meet a polygon, which may have very many vertices."""
    met = np.zeros(len(geometries), bool)
    met[shapely.STRtree(geometries).query(polygon, "intersects")] = True
    return met


def geometry_of(frame: pd.DataFrame) -> tuple[np.ndarray, CRS | None]:
    """Return the active geometry column and its CRS. The array is the caller's: do not write."""
    try:
        array = frame.geometry.array
        return np.asarray(array, dtype=object), array.crs
    except AttributeError:
        raise InputError(
            "This test needs geometry, and the table has no active geometry column. Use "
            "set_geometry(column), geopandas.points_from_xy for coordinates, or "
            "geoclust.files.join to attach the table to boundaries."
        ) from None


def prepare_shapes(
    frame: pd.DataFrame,
    notes: Notes,
    runner: Runner,
    *,
    keep: np.ndarray | None = None,
    plane: Plane | None = None,
) -> Shapes:
    """Project, repair and reduce to centroids the rows in ``keep`` that have a geometry.

    Pass a ``plane`` to use it rather than the one that suits this layer.
    """
    original, crs = geometry_of(frame)
    bounds = np.concatenate(_in_blocks(shapely.bounds, original, runner))
    rows = rows_with_geometry(bounds, keep, frame.index, notes)
    index, original = frame.index[rows], original[rows]
    plane = plane or choose_plane(crs, bounds.take(rows, axis=0), notes, index)
    blocks = _in_blocks(clean, plane.project(original, crs), runner)
    geometry, record = map(np.concatenate, zip(*blocks, strict=True))
    return Shapes(rows, index, *review(record, index, notes), plane, original, geometry)


def rows_with_geometry(
    bounds: np.ndarray, keep: np.ndarray | None, index: pd.Index, notes: Notes
) -> np.ndarray:
    """Return the positions of the rows in ``keep`` whose ``bounds`` exist."""
    wanted = np.ones(len(bounds), bool) if keep is None else keep
    size = magnitudes(bounds)
    values.warn_left_out(np.isnan(size) & wanted, index, "a missing or empty geometry", notes)
    if (infinite := np.isinf(size) & wanted).any():
        raise InputError(
            f"Rows {listing(index[infinite])} have infinite coordinates, often from a failed "
            "reprojection. Correct or drop them."
        )
    rows = np.flatnonzero(wanted & ~np.isnan(size))
    if not len(rows):
        raise InputError("The layer has no units to test. Check the file, and any filter on it.")
    refuse_strays(kept := bounds.take(rows, axis=0), index[rows])
    if len(zero := rows[at_false_origin(kept[:, :2]) & ~kept[:, 2:].any(axis=1)]):
        notes.warn(
            f"The layer has {counted(len(zero), 'point')} at 0, 0 (rows {listing(index[zero])}), "
            "far from all the others. That usually stands for an unknown place, and can pass for a "
            "cluster. If so, drop those rows."
        )
    return rows


def _in_blocks(function: Callable[[np.ndarray], Any], shapes: np.ndarray, runner: Runner) -> list:
    """Spread shapely's work over the threads; it releases the GIL."""
    if len(shapes) < 2000:
        return [function(shapes)]
    blocks = [shapes[start:stop] for start, stop in spans(len(shapes), 3e-6)]
    return runner.map(function, blocks, "Preparing the layer")
