"""Reduces a dask-geopandas frame to centroids and a study area, where its partitions are.

Only numbers for each unit, the columns in use and the finished outline reach this process.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import dask
import numpy as np
import pandas as pd
import shapely
from dask.dataframe.utils import make_meta
from pyproj import CRS

from geoclust.errors import Notes
from geoclust.execution.executors import is_dask_client
from geoclust.prepare.cleaning import clean, review
from geoclust.prepare.crs import Plane, choose_plane
from geoclust.prepare.lookup import attribute_names, caseless
from geoclust.prepare.repeats import digests
from geoclust.prepare.shapes import Centroids, geometry_of, meeting, rows_with_geometry
from geoclust.windows.dissolve import checked_study_area, dissolve
from geoclust.windows.window import Window

_FAN_IN = 4  # pieces of the study area merged at a time


class Partitioned:
    """A partitioned layer, with the columns in use and every row's bounds at hand as ``table``."""

    def __init__(self, frame: Any, wanted: Sequence[Any] | None, executor: Any) -> None:
        self._scheduler = executor if is_dask_client(executor) else None
        empty = make_meta(frame)
        self._crs, names = geometry_of(empty)[1], attribute_names(empty)
        if wanted is not None:
            asked = {caseless(name) for name in wanted if pd.api.types.is_scalar(name)}
            if asked <= set(map(caseless, names)):  # else the error needs them all, to suggest one
                names = [name for name in names if caseless(name) in asked]
        self._parts = frame[[*names, frame.geometry.name]].to_delayed()
        tables, bounds = zip(
            *self.compute([dask.delayed(_table_and_bounds)(p) for p in self._parts]), strict=True
        )
        self.table = pd.concat([table for table in tables if len(table)] or tables)
        self.bounds = np.concatenate(bounds)
        self._starts = np.cumsum([0, *map(len, tables)])

    def compute(self, work: Any) -> Any:
        """Evaluate a Dask collection on the user's client; anything else is returned as it is."""
        return dask.compute(work, scheduler=self._scheduler)[0]

    def cleaned(self, rows: np.ndarray, plane: Plane) -> list[Any]:
        """Return a lazy `clean` of these ascending rows, for each partition that holds some."""
        return self._each(_clean, rows, plane, self._crs)

    def _each(self, function: Any, rows: np.ndarray, *more: Any) -> list[Any]:
        groups = np.split(rows, np.searchsorted(rows, self._starts[1:-1]))
        return [
            dask.delayed(function)(part, group - start, *more)
            for part, group, start in zip(self._parts, groups, self._starts, strict=False)
            if len(group)
        ]

    def digests(self, rows: np.ndarray) -> np.ndarray:
        """Return a number that equal shapes share, for these ascending rows."""
        return np.concatenate(self.compute(self._each(_digests, rows)))

    def units(self, notes: Notes, keep: np.ndarray | None, plane: Plane | None) -> Centroids:
        """Return the rows in ``keep`` that have a geometry."""
        rows = rows_with_geometry(self.bounds, keep, self.table.index, notes)
        index = self.table.index[rows]
        plane = plane or choose_plane(self._crs, self.bounds[rows], notes, index)
        blocks = self.compute([dask.delayed(_numbers)(part) for part in self.cleaned(rows, plane)])
        record, areas = map(np.concatenate, zip(*blocks, strict=True))
        return _RemoteUnits(rows, index, *review(record, index, notes), plane, self, areas)


@dataclass(frozen=True)
class _RemoteUnits(Centroids):
    layer: Partitioned
    known_areas: np.ndarray

    def areas(self) -> np.ndarray:
        return self.known_areas

    def dissolved(self, notes: Notes) -> Window:
        parts = self.layer.cleaned(self.rows, self.plane)
        pieces = [dask.delayed(_merge)(part[0]) for part in parts]
        while len(pieces) > 1:
            groups = (pieces[i : i + _FAN_IN] for i in range(0, len(pieces), _FAN_IN))
            pieces = [dask.delayed(_merge)(group) for group in groups]
        return checked_study_area(self.layer.compute(pieces[0]), self.known_areas, notes)

    def meeting(self, polygon: Any, positions: np.ndarray) -> np.ndarray:
        parts, shared = self.layer.cleaned(self.rows[positions], self.plane), dask.delayed(polygon)
        return np.concatenate(
            self.layer.compute([dask.delayed(meeting)(shared, p[0]) for p in parts])
        )


def _table_and_bounds(part: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    return pd.DataFrame(part[attribute_names(part)]), shapely.bounds(geometry_of(part)[0])


def _clean(part: pd.DataFrame, rows: np.ndarray, plane: Plane, crs: CRS | None) -> Any:
    return clean(plane.project(geometry_of(part)[0][rows], crs))


def _digests(part: pd.DataFrame, rows: np.ndarray) -> np.ndarray:
    return digests(geometry_of(part)[0][rows])


def _numbers(cleaned: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    return cleaned[1], shapely.area(cleaned[0])


def _merge(shapes: Any) -> Any:
    shapes = np.asarray(shapes, dtype=object)
    polygons = shapes[shapely.area(shapes) > 0]
    return dissolve(polygons) if len(polygons) else shapely.Polygon()
