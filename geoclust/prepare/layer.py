"""A frame's columns and units: in memory, in partitions, or as plain coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoclust.errors import Notes
from geoclust.execution.executors import is_dask_client
from geoclust.execution.runner import Runner
from geoclust.prepare import values
from geoclust.prepare.coordinates import coordinates
from geoclust.prepare.crs import Plane
from geoclust.prepare.lookup import per_row
from geoclust.prepare.repeats import digests, first_alike
from geoclust.prepare.shapes import Centroids, geometry_of, prepare_shapes
from geoclust.prepare.units import Units


class Layer:
    """A frame in memory or in partitions, of which only the ``wanted`` columns are read.

    It remembers its units, so any number of columns and analyses share one map.
    """

    def __init__(self, frame: Any, wanted: list[Any] | None, notes: Notes, runner: Runner) -> None:
        self.table, self.notes, self.runner, self._partitions = frame, notes, runner, None
        self._centroids: dict[Any, Centroids] = {}
        self._units: dict[bytes, Units] = {}
        if is_partitioned(frame):
            from geoclust.prepare.partitions import Partitioned

            names = None if wanted is None else [name for name in wanted if name is not None]
            self._partitions = Partitioned(frame, names, runner.executor)
            self.table = self._partitions.table

    @classmethod
    def of(cls, frame: Any, wanted: list[Any] | None, notes: Notes, runner: Runner) -> Layer:
        """Return the layer of a frame, unless it is one already."""
        return frame if isinstance(frame, Layer) else cls(frame, wanted, notes, runner)

    def per_row(self, given: Any, argument: str) -> pd.Series:
        """Return a value for each row, from a column's name, a Series or an array."""
        if self._partitions and is_partitioned(given):
            given = self._partitions.compute(given)
        return per_row(self.table, given, argument, self.notes)

    def centroids(self, keep: np.ndarray | None = None, plane: Plane | None = None) -> Centroids:
        """Return the rows in ``keep`` that have a geometry, in the layer's order."""
        if self._partitions:
            return self._partitions.units(self.notes, keep, plane)
        if plane is not None:
            return prepare_shapes(self.table, self.notes, self.runner, keep=keep, plane=plane)
        if (key := self._key(keep)) not in self._centroids:
            found = prepare_shapes(self.table, self.notes, self.runner, keep=keep)
            self._centroids = _recent(self._centroids) | {key: found}
        return self._centroids[key]

    def units(self, keep: np.ndarray | None = None, *, merge: bool = False) -> Units:
        """Return the rows in ``keep`` as units. With ``merge``, rows of one geometry are one."""
        keep = np.ones(len(self.table), bool) if keep is None else keep
        first = self._first_alike(keep) if merge else None
        if first is not None:
            keep = first == np.arange(len(first))
        if (key := self._key(keep)) not in self._units:
            self._units = _recent(self._units) | {key: self._make_units(keep)}
        return self._units[key] if first is None else self._units[key].standing_for(first)

    def _key(self, keep: np.ndarray | None) -> bytes:
        return b"" if keep is None or keep.all() else np.packbits(keep).tobytes()

    def _make_units(self, keep: np.ndarray) -> Units:
        found = self.centroids(keep)
        return Units.of(found.coords, found.rows, self.table, found)

    def _first_alike(self, keep: np.ndarray) -> np.ndarray | None:
        if self._partitions:
            return first_alike(self._partitions.bounds, keep, self._partitions.digests)
        geometry = geometry_of(self.table)[0]
        return first_alike(shapely.bounds(geometry), keep, lambda rows: digests(geometry[rows]))


class PlainLayer(Layer):
    """The rows of planar x and y that the functions on plain coordinates take."""

    def __init__(self, coords: Any, notes: Notes, runner: Runner) -> None:
        self._xy, self._labelled = coordinates(coords), isinstance(coords, pd.DataFrame)
        index = coords.index if self._labelled else pd.RangeIndex(len(self._xy))
        super().__init__(pd.DataFrame(index=index), None, notes, runner)

    def per_row(self, given: Any, argument: str) -> pd.Series:
        argument = "values" if argument == "column" else argument
        return values.aligned(given, self.table.index, argument, by_index=self._labelled)

    def _make_units(self, keep: np.ndarray) -> Units:
        rows = np.flatnonzero(keep)
        return Units.of(self._xy[rows], rows, self.table, points=self._xy, labelled=self._labelled)

    def _first_alike(self, keep: np.ndarray) -> np.ndarray | None:
        return first_alike(self._xy, keep)


class TableLayer(Layer):
    """A table with no geometry, whose neighbours the user gives. Its rows lie along a line."""

    def _make_units(self, keep: np.ndarray) -> Units:
        rows = np.flatnonzero(keep)
        return Units(np.column_stack([rows, 0.0 * rows]), rows, self.table)

    def _first_alike(self, keep: np.ndarray) -> None:
        return None


def _recent(remembered: dict[Any, Any]) -> dict[Any, Any]:
    """Keep the first map and the last, since a large one takes much memory."""
    items = list(remembered.items())
    return dict(items[:1] + items[-1:])


def is_partitioned(value: Any) -> bool:
    """Tell whether a value is a Dask collection."""
    return hasattr(type(value), "__dask_graph__")


def gathered(value: Any, runner: Runner) -> Any:
    """Bring a Dask collection into memory, for a result that holds every unit's shape."""
    if not is_partitioned(value):
        return value
    return value.compute(scheduler=runner.executor if is_dask_client(runner.executor) else None)
