"""The checked input of the tests on any kind of column: units, and a value for each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.execution.runner import Runner
from geoclust.kernels.boxes import hilbert_order
from geoclust.nulls.subsets import SubsetNull
from geoclust.prepare import values
from geoclust.prepare.coordinates import PLAIN_UNIT, check_coincident, coordinates
from geoclust.prepare.kinds import Column, read_column
from geoclust.prepare.layer import Layer
from geoclust.prepare.lookup import only_column
from geoclust.prepare.marked import check_risk
from geoclust.prepare.pattern import Pattern
from geoclust.prepare.shapes import Centroids
from geoclust.prepare.universe import checked_universe, within_universe
from geoclust.prepare.values import name_of

FEWEST_UNITS = 4


@dataclass(frozen=True)
class Variable:
    """Units in Hilbert order, and coincident ones by value, so the rows' order plays no part."""

    kind: str  # "counts", "yes_no", "categories" or "numbers"
    coords: np.ndarray
    values: np.ndarray  # floats: cases, 0 or 1, codes from 0, or the numbers
    rows: np.ndarray  # each unit's position among all rows of the input
    index: pd.Index  # of all rows, those left out included
    column: str | None = None
    unit: str = PLAIN_UNIT
    categories: tuple[Any, ...] = ()
    base: np.ndarray | None = None  # the population or the expected counts; it may hold zeros
    base_role: str | None = None  # "population" or "expected"
    base_name: str | None = None
    risk: np.ndarray | None = None
    risk_name: str | None = None
    strata: np.ndarray | None = None  # codes from 0
    strata_name: str | None = None

    @classmethod
    def of(
        cls,
        coords: np.ndarray,
        rows: np.ndarray,
        column: Column,
        given: dict[str, pd.Series],
        notes: Notes,
        *,
        unit: str = PLAIN_UNIT,
        are_polygons: bool = False,
    ) -> Variable:
        """Check and sort the units at ``rows``; ``given`` may hold every row's risk and strata."""
        found, categories = column.values[rows], column.categories
        if column.kind == "categories":
            present, codes = np.unique(found, return_inverse=True)
            found, categories = codes.astype(float), [categories[int(code)] for code in present]
        risk, strata = (
            given[key].iloc[rows] if key in given else None for key in ("risk", "strata")
        )
        if risk is not None:
            require_yes_no(column, "risk")
        _check_variety(column, found, categories)
        variable = cls(
            column.kind,
            coords,
            found,
            rows,
            column.series.index,
            name_of(column.series, None),
            unit,
            tuple(categories),
            None if column.base is None else column.base[rows],
            column.base_role,
            column.base_name,
            None if risk is None else values.risks(risk, found > 0, notes),
            name_of(risk, "risk"),
            None if strata is None else values.strata_codes(strata, notes),
            name_of(strata, "strata"),
        ).in_order()
        if variable.risk is not None:
            check_risk(variable.values, variable.risk, variable.strata, variable.risk_name, notes)
        # Points often share an address, and ties are shared out. Polygons are then duplicates.
        if are_polygons or not np.ptp(coords, axis=0).any():
            check_coincident(variable.coords, are_polygons, notes)
        return variable

    @classmethod
    def from_arrays(
        cls, coords: Any, data: Any, kind: str | None, notes: Notes, **columns: Any
    ) -> Variable:
        """Check the arguments of the functions on plain coordinates."""
        xy, framed = coordinates(coords), isinstance(coords, pd.DataFrame)
        labels = coords.index if framed else pd.RangeIndex(len(xy))
        given = {
            name: values.aligned(value, labels, name, by_index=framed)
            for name, value in columns.items()
            if value is not None
        }
        series = values.aligned(data, labels, "values", by_index=framed)
        column = read_column(series, given, kind, notes)
        rows = np.flatnonzero(column.known)
        return cls.of(xy[rows], rows, column, given, notes)

    @classmethod
    def of_pattern(cls, pattern: Pattern) -> Variable:
        """Return the observed units of a pattern as a yes/no column."""
        marks = pattern.marks.astype(float)
        names = ("column", "unit", "risk", "risk_name", "strata", "strata_name")
        same = {name: getattr(pattern, name) for name in names}
        index = pd.RangeIndex(len(marks))
        variable = cls("yes_no", pattern.coords, marks, pattern.rows, index, **same)
        return variable.at(np.argsort(pattern.rows)).in_order()

    def at(self, chosen: np.ndarray) -> Variable:
        """Keep these units, in this order."""
        names = ("coords", "values", "rows", "base", "risk", "strata")
        arrays = {name: getattr(self, name) for name in names}
        return replace(self, **{name: a[chosen] for name, a in arrays.items() if a is not None})

    def in_order(self) -> Variable:
        """Sort the units along the Hilbert curve."""
        ordered = self.at(hilbert_order(self.coords))
        if np.diff(ordered.coords, axis=0).any(axis=1).all():
            return ordered
        keys = [key for key in (self.values, self.base, self.risk, self.strata) if key is not None]
        ordered = self.at(np.lexsort((*keys, *self.coords.T)))
        return ordered.at(hilbert_order(ordered.coords))

    @property
    def noise(self) -> float:
        """How far two distances can differ through the rounding of the coordinates alone."""
        return float(2e-15 * np.abs(self.coords).max() + 1e-11 * np.ptp(self.coords, axis=0).max())

    def areal_null(self) -> SubsetNull:
        """Return the null of a yes/no column."""
        return SubsetNull.like(
            np.flatnonzero(self.values), len(self.values), self.risk, self.strata
        )


def require_yes_no(column: Column, argument: str) -> None:
    """Refuse an argument that only the areal null has."""
    if column.kind != "yes_no":
        raise InputError(
            f"{option(argument)} is for a yes/no column, and this one holds {column.kind}. Leave "
            f"it out; counts of cases take {option('population')}."
        )


def _check_variety(column: Column, found: np.ndarray, categories: list[Any]) -> None:
    name, size = values.subject(column.series, "column"), len(found)
    if size < FEWEST_UNITS:
        raise InputError(
            f"There {'is' if size == 1 else 'are'} only {counted(size, 'unit')} with a value, and "
            f"the test needs at least {FEWEST_UNITS}. Check the file, and any filter on it."
        )
    if column.kind == "counts":
        if not found.any():
            raise InputError(f"{name} has no cases in the units that have a geometry. Check it.")
    elif column.kind == "yes_no" and not 2 <= found.sum() < size:
        raise InputError(
            f"{name} marks {found.sum():,.0f} of the {size:,} units, and a test needs at least two "
            "that are marked and one that is not. Check the column or the filter that picks them."
        )
    elif not np.ptp(found):
        blanks = column.kind == "categories" and not column.known.all()
        raise InputError(
            f"{name} has the same value in every unit, so there is nothing to test."
            + " If an empty cell means no, write yes or no in every cell." * blanks
        )
    elif len(categories) == size:
        raise InputError(
            f"{name} has a different value in every row ({listing(categories, 3)}), so no two "
            "neighbours can be alike. Group the values into categories first."
        )


class Mapped(NamedTuple):
    """A variable with the layer that it lies on: the universe, if one was given."""

    variable: Variable
    layer: Layer
    units: Centroids  # in the layer's order; `Shapes`, with shapes, unless it is partitioned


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
