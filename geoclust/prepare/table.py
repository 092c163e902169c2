"""Picks the attributes of a layer, and lines them up with its neighbours and its map."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoclust import options
from geoclust.catalogue.analyses.hoeffding import MISSING
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, listing
from geoclust.execution.runner import Runner
from geoclust.prepare import values
from geoclust.prepare.crs import choose_plane
from geoclust.prepare.lookup import attribute_names, column
from geoclust.prepare.neighbours import Neighbours
from geoclust.prepare.numeric import LARGEST, NumericTable, canonical_order, holds_numbers
from geoclust.prepare.ordering import Ordering
from geoclust.prepare.strays import off_the_map
from geoclust.prepare.weights import prepare_neighbours


def select_columns(frame: pd.DataFrame, columns: Any, notes: Notes) -> pd.DataFrame:
    """Return the named columns as a plain table; for None, all that hold numbers."""
    if columns is None:
        names = attribute_names(frame)
        columns = [name for name in names if holds_numbers(column(frame, name, notes))]
        if others := [name for name in names if name not in columns]:
            notes.add(f"Left out the columns that are not numeric: {listing(map(repr, others))}.")
    elif (
        isinstance(columns, str)
        or not isinstance(columns, Iterable)
        or (isinstance(columns, tuple) and columns in frame.columns)
    ):
        columns = [columns]
    names = list(columns)
    if not all(map(pd.api.types.is_hashable, names)):
        raise InputError("columns must be a list of column names, such as ['income', 'age'].")
    if not names:
        raise InputError(
            f"There are no columns of numbers to use. Name them with {option('columns')}."
        )
    found = [column(frame, name, notes) for name in names]
    labels = pd.Index([series.name for series in found], tupleize_cols=False)
    if not labels.is_unique:
        twice = labels[labels.duplicated()].unique().tolist()
        raise InputError(f"columns names {listing(map(repr, twice))} twice. Name each once.")
    table = pd.DataFrame({i: series.array for i, series in enumerate(found)}, index=frame.index)
    return table.set_axis(labels, axis=1)


def table_with_neighbours(
    frame: pd.DataFrame,
    data: pd.DataFrame,
    weights: Any,
    missing: str,
    notes: Notes,
    runner: Runner,
) -> tuple[NumericTable, Neighbours]:
    """Return the rows of ``data`` that have a place and a value, and their neighbours."""
    table = NumericTable.of(data, notes)
    gaps = np.isnan(table.values)
    listwise = options.check(MISSING, missing) == "listwise"
    lost = gaps.any(axis=1) if listwise else gaps.all(axis=1)
    values.warn_left_out(lost, frame.index, "a missing value", notes)
    ties = np.nan_to_num(table.values[:, 0])
    neighbours = prepare_neighbours(frame, weights, notes, runner, keep=~lost, ties=ties)
    return table.take(neighbours.rows), neighbours


def map_order(frame: pd.DataFrame, table: NumericTable) -> np.ndarray | None:
    """Return the rows that have a place, along a curve that visits nearby units in turn.

    Only rough places are needed, so no geometry or CRS is too broken. There is no map if the
    geometry is merely a plot of a column under test, as when a table has columns named x and y.
    """
    geometry: Any = getattr(frame, "geometry", None)
    if not hasattr(geometry, "crs"):
        return None
    bounds = shapely.bounds(np.asarray(geometry.array, dtype=object))
    rows = np.flatnonzero((np.abs(bounds) < LARGEST).all(axis=1))
    rows = rows[~off_the_map(bounds[rows])]
    if len(rows) < 2:
        return None
    places, numbers = (bounds[rows, :2] + bounds[rows, 2:]) / 2, table.values[rows]
    if geometry.crs is None and any((a == b).all() for a in places.T for b in numbers.T):
        return None
    ties = np.argsort(canonical_order(np.nan_to_num(numbers))[0])
    return rows[np.argsort(Ordering.of(places, ties, spqdep=False).rank)]


def _planar(geometry: Any) -> np.ndarray:
    """Return a GeoSeries' shapes on a plane that does not distort them."""
    shapes = np.asarray(geometry, dtype=object)
    bounds = shapely.bounds(shapes)
    bounds = bounds[np.isfinite(bounds).all(axis=1)]
    if not len(bounds):
        raise InputError("Every geometry is missing or empty, so there is no map to draw.")
    bounds = bounds[~off_the_map(bounds)]
    if geometry.crs is None:
        return shapes
    return choose_plane(geometry.crs, bounds, Notes()).project(shapes)
