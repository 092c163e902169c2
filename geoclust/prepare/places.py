"""What the scan needs of a layer besides its values: shapes, names, and which units touch."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from geoclust.errors import InputError, Notes
from geoclust.execution.executors import is_dask_client
from geoclust.execution.runner import Runner
from geoclust.prepare.features import Features
from geoclust.prepare.layer import is_partitioned
from geoclust.prepare.links import arranged, given_links
from geoclust.prepare.lookup import attribute_names, caseless
from geoclust.prepare.shapes import Shapes
from geoclust.prepare.touching import touching_units
from geoclust.prepare.variable import Mapped
from geoclust.prepare.weights import SNAP

# From the surest sign of a column of names to the weakest.
_NAMES = (
    r"name|naam|nom|nome|nombre|navn|namn|nazwa",
    r".*name.*|.*(naam|[\d_ ]nm)|nom(bre|e)?[_ ].*",
    r"county|municipality|district|parish|ward|city|town|place|region|province|state|country|label",
)


def gathered(value: Any, runner: Runner) -> Any:
    """Bring a Dask collection into memory, since the result holds every unit's shape."""
    if not is_partitioned(value):
        return value
    return value.compute(scheduler=runner.executor if is_dask_client(runner.executor) else None)


def name_column(table: pd.DataFrame) -> pd.Series | None:
    """Return the column that plainly names the units: text that mostly differs from row to row."""
    for pattern in _NAMES:
        fits = [name for name in attribute_names(table) if re.fullmatch(pattern, caseless(name))]
        texts = [
            column
            for column in (table[name] for name in fits)
            if column.ndim == 1 and pd.api.types.infer_dtype(column.astype(object)) == "string"
        ]
        best = max(texts, key=lambda column: column.nunique(), default=None)
        if best is not None and 2 * best.nunique() > len(table):
            return best
    return None


def prepare_features(mapped: Mapped, name: Any = None) -> Features:
    """Return the shapes and the names of a layer in memory."""
    layer, units = mapped.layer, mapped.units
    assert isinstance(units, Shapes)
    names = name_column(layer.table) if name is None else layer.per_row(name, "name")
    geometry, shapes = layer.table.geometry.copy(), np.full(len(layer.table), None, object)
    shapes[units.rows] = units.geometry
    rest = np.setdiff1d(np.arange(len(shapes)), units.rows)
    rest = rest[np.isfinite(shapely.bounds(geometry.array[rest])).all(axis=1)]
    with suppress(InputError):  # a unit that was left out is only drawn, so it may stop nothing
        shapes[rest] = units.plane.project(np.asarray(geometry.array[rest], dtype=object))
    return Features(geometry, shapes, units.plane.crs, None if names is None else names.copy())


def prepare_links(mapped: Mapped, weights: Any, notes: Notes, runner: Runner) -> sparse.csr_array:
    """Return which of the variable's units are neighbours."""
    variable, layer, units = mapped
    assert isinstance(units, Shapes)
    if not isinstance(weights, str) or not units.are_polygons:
        return given_links(weights, variable, layer.table, notes)
    crs, n = units.plane.source, len(units.rows)
    wrap = crs is not None and crs.is_geographic
    indptr, indices = touching_units(units, weights, SNAP, notes, runner, wrap=wrap)
    return arranged(
        sparse.csr_array((np.ones(len(indices)), indices, indptr), (n, n)), variable, notes
    )
