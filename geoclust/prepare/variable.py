"""Builds the input of the tests on any kind of column from a GeoDataFrame."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes
from geoclust.execution.runner import Runner
from geoclust.inputs import values
from geoclust.inputs.kinds import read_column
from geoclust.inputs.variable import Variable, require_yes_no
from geoclust.prepare.columns import only_column
from geoclust.prepare.layer import Layer
from geoclust.prepare.units import Centroids
from geoclust.prepare.universe import checked_universe, within_universe


class Mapped(NamedTuple):
    """A variable with the layer that it lies on: the universe, if one was given."""

    variable: Variable
    layer: Layer
    units: Centroids  # in the layer's order; `Units`, with shapes, unless it is partitioned


def prepare_variable(
    frame: pd.DataFrame,
    column: Any,
    notes: Notes,
    runner: Runner,
    *,
    kind: str | None,
    universe: Any = None,
    argument: str = "column",
    **columns: Any,
) -> Mapped:
    """Check the accessor's arguments. ``columns`` are population, expected, risk and strata.

    ``argument`` is what the caller calls the column.
    """
    columns = {name: value for name, value in columns.items() if value is not None}
    wanted = None if column is None else [column, *columns.values()]
    layer = Layer(frame, wanted, notes, runner)
    if column is None and (
        columns.keys() & {"population", "expected"} or kind not in (None, "yes_no")
    ):
        raise InputError(f"Name the column to test with {option(argument)}.")
    if column is None and universe is None:
        column = only_column(layer.table, values.is_yes_no, "yes/no", argument)
    series = (
        pd.Series(True, layer.table.index) if column is None else layer.per_row(column, argument)
    )

    if universe is not None:
        own = read_column(series, {}, kind, notes)
        require_yes_no(own, "universe")
        subset, layer = layer, Layer(checked_universe(universe), None, notes, runner)
        units = layer.units()
        marks = np.zeros(len(layer.table), bool)
        marks[units.rows] = within_universe(subset, own.values > 0, units)
        series = pd.Series(marks, layer.table.index, name=series.name)
    given = {name: layer.per_row(value, name) for name, value in columns.items()}
    read = read_column(series, given, kind, notes)
    if universe is None:
        units = layer.units(read.known)
    else:
        require_yes_no(read, "universe")
    unit, areas = units.plane.unit, units.are_polygons
    variable = Variable.of(
        units.coords, units.rows, read, given, notes, unit=unit, are_polygons=areas
    )
    return Mapped(variable, layer, units)
