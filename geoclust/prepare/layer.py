"""A frame's columns and units, whether it is in memory or in partitions."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from geoclust.errors import Notes
from geoclust.execution.runner import Runner
from geoclust.prepare.crs import Plane
from geoclust.prepare.lookup import per_row
from geoclust.prepare.shapes import Centroids, prepare_shapes


class Layer:
    """A frame in memory or in partitions, of which only the ``wanted`` columns are read."""

    def __init__(self, frame: Any, wanted: list[Any] | None, notes: Notes, runner: Runner) -> None:
        self.table, self._partitions, self._notes, self._runner = frame, None, notes, runner
        if is_partitioned(frame):
            from geoclust.prepare.partitions import Partitioned

            names = None if wanted is None else [name for name in wanted if name is not None]
            self._partitions = Partitioned(frame, names, runner.executor)
            self.table = self._partitions.table

    def per_row(self, given: Any, argument: str) -> pd.Series:
        if self._partitions and is_partitioned(given):
            given = self._partitions.compute(given)
        return per_row(self.table, given, argument, self._notes)

    def units(self, keep: np.ndarray | None = None, plane: Plane | None = None) -> Centroids:
        if self._partitions:
            return self._partitions.units(self._notes, keep, plane)
        return prepare_shapes(self.table, self._notes, self._runner, keep=keep, plane=plane)


def is_partitioned(value: Any) -> bool:
    """Tell whether a value is a Dask collection."""
    return hasattr(type(value), "__dask_graph__")
