"""The units of a map, which any number of columns and analyses share."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.kernels.boxes import hilbert_order
from geoclust.prepare import values
from geoclust.prepare.coordinates import PLAIN_UNIT
from geoclust.prepare.features import Features
from geoclust.prepare.lookup import per_row
from geoclust.prepare.names import name_columns
from geoclust.prepare.ranking import Ranking
from geoclust.prepare.shapes import Centroids, Shapes


@dataclass(frozen=True)
class Units:
    """Centroids in Hilbert order, so that kernels are quick and the rows' order plays no part."""

    coords: np.ndarray
    rows: np.ndarray  # each unit's position in the table; its first, if it has several
    table: pd.DataFrame  # all rows of the layer, those left out included
    unit: str = PLAIN_UNIT  # of distance
    centroids: Centroids | None = None  # in the layer's order; None for plain coordinates
    points: np.ndarray | None = None  # the plain coordinates of every row
    labelled: bool = True  # whether the table's index means anything
    first: np.ndarray | None = None  # where rows are merged: the row that stands for each, or -1
    _rankings: dict[bytes, Ranking] = field(default_factory=dict, repr=False)

    @classmethod
    def of(
        cls,
        coords: np.ndarray,
        rows: np.ndarray,
        table: pd.DataFrame,
        centroids: Centroids | None = None,
        **more: Any,
    ) -> Units:
        """Put units in order."""
        unit = more.pop("unit", PLAIN_UNIT) if centroids is None else centroids.plane.unit
        units = cls(coords, rows, table, unit, centroids, **more)
        if not len(rows):
            return units
        units = units.at(hilbert_order(coords))
        if units.are_stacked:  # places too close for the curve must not split a stack
            units = units.at(np.lexsort(units.coords.T))
            units = units.at(hilbert_order(units.coords))
        return units

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def index(self) -> pd.Index:
        """The labels of all rows."""
        return self.table.index

    @property
    def are_polygons(self) -> bool:
        return self.centroids is not None and self.centroids.are_polygons

    @property
    def are_stacked(self) -> bool:
        """Whether any units lie in one place."""
        return not np.diff(self.coords, axis=0).any(axis=1).all()

    @property
    def places(self) -> np.ndarray:
        """A number for each unit that coincident ones share, ascending from 0."""
        return np.r_[0, np.diff(self.coords, axis=0).any(axis=1).cumsum()]

    @property
    def noise(self) -> float:
        """How far two distances can differ through the rounding of the coordinates alone."""
        return float(2e-15 * np.abs(self.coords).max() + 1e-11 * np.ptp(self.coords, axis=0).max())

    @cached_property
    def of_row(self) -> np.ndarray:
        """Each row's unit, or -1 if it was left out."""
        units = np.full(len(self.table) + 1, -1)
        units[self.rows] = np.arange(len(self))
        return units[:-1] if self.first is None else units[self.first]

    def at(self, chosen: np.ndarray) -> Units:
        """Keep these units, in this order."""
        coords = self.coords[chosen]
        rankings = self._rankings if np.array_equal(coords, self.coords) else {}
        return replace(self, coords=coords, rows=self.rows[chosen], _rankings=rankings)

    def standing_for(self, first: np.ndarray) -> Units:
        """Let each unit hold every row whose ``first`` is its own row."""
        return replace(self, first=first)

    def summed(self, per_row: np.ndarray) -> np.ndarray:
        """Return the sum over each unit's rows."""
        if self.first is None:
            return per_row[self.rows]
        kept = self.of_row >= 0
        return np.bincount(self.of_row[kept], per_row[kept], len(self))

    def spread(self, per_unit: Any, name: str | None = None, dtype: Any = None) -> pd.Series:
        """Give each row its unit's value, on the layer's index. Rows left out get none."""
        array = pd.Series(per_unit, dtype=dtype).array.take(self.of_row, allow_fill=True)
        return pd.Series(array, self.index, name=name)

    def rows_of(self, members: np.ndarray) -> np.ndarray:
        """Return the ascending positions of all rows of these units."""
        if self.first is None:
            return np.sort(self.rows[members])
        return np.flatnonzero(np.isin(self.of_row, members))

    def ranking(self, scales: np.ndarray, runner: Runner) -> Ranking:
        """Return each unit's nearest others at these scales, which are worked out once."""
        if (key := scales.tobytes()) not in self._rankings:
            self._rankings[key] = Ranking.of(self.coords, scales, self.noise, runner)
        return self._rankings[key]

    def features(self, name: Any = None) -> Features:
        """Return the shapes and the names of all rows. The layer must be in memory."""
        table, found = self.table, self.centroids
        if found is None:
            assert self.points is not None
            if name is not None:
                name = values.aligned(name, self.index, "name", by_index=self.labelled)
            return Features.of_points(self.points, self.index, name)
        assert isinstance(found, Shapes)
        names = name_columns(table, None if name is None else per_row(table, name, "name", Notes()))
        geometry, shapes = table.geometry.copy(), np.full(len(table), None, object)
        shapes[found.rows] = found.geometry
        if self.first is not None:
            shapes = np.where(self.first >= 0, shapes[self.first], np.array(None))
        rest = np.flatnonzero(shapely.is_missing(shapes))
        rest = rest[np.isfinite(shapely.bounds(geometry.array[rest])).all(axis=1)]
        with suppress(InputError):  # a unit that was left out is only drawn, so it may stop nothing
            shapes[rest] = found.plane.project(np.asarray(geometry.array[rest], dtype=object))
        return Features(geometry, shapes, found.plane.crs, **names)
