"""The checked input of the statistics on attributes: a table of numbers."""

from __future__ import annotations

import decimal
import numbers
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, Notes, counted, listing
from geoclust.prepare import cells
from geoclust.prepare import values as column_values

LARGEST = 1e150  # the square of anything larger overflows
UNEVEN = 10  # the ratio of standard deviations above which one column drowns another


@dataclass(frozen=True)
class NumericTable:
    """Finite numbers, and NaN where a value is missing."""

    values: np.ndarray  # rows × columns; may be the caller's memory, so never write to it
    index: pd.Index
    columns: pd.Index

    @classmethod
    def of(cls, data: Any, notes: Notes) -> NumericTable:
        """Read a DataFrame, Series or array; refuse text, dates and infinite values."""
        frame = _frame(data)
        if not frame.shape[1]:
            raise InputError("The table has no columns. Pass at least one column of numbers.")
        if any(kind.name == "geometry" for kind in frame.dtypes):
            raise InputError(
                "The table holds geometry, and this function takes numbers. Select the columns of "
                "numbers, or use the layer's gdf.clust method."
            )
        if all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in frame.dtypes):
            values = frame.to_numpy(float)
        else:
            values = np.column_stack([as_numbers(column, notes) for _, column in frame.items()])
        endless = np.abs(values) > LARGEST
        if endless.any():
            raise InputError(
                f"Found infinite or impossibly large values in {_named(frame.columns, endless)} "
                f"(rows {listing(frame.index[endless.any(axis=1)])}). They come from a division "
                f"by zero or stand for no data: {remedies.AS_MISSING()}, or drop those rows."
            )
        for name, own in zip(frame.columns.tolist(), values.T, strict=True):
            if doubt := cells.no_data_doubt(f"Column {name!r}", own):
                notes.warn(doubt)
        return cls(values, frame.index, frame.columns)

    def take(self, rows: np.ndarray) -> NumericTable:
        """Return the rows of a mask, or at some positions."""
        return NumericTable(self.values[rows], self.index[rows], self.columns)

    def complete(self, notes: Notes) -> tuple[NumericTable, np.ndarray]:
        """Leave out the rows with a missing value; return the rest and their positions."""
        missing = np.isnan(self.values)
        if not missing.any():
            return self, np.arange(len(missing))
        if missing.all(axis=0).any():
            empty = _named(self.columns, missing.all(axis=0, keepdims=True))
            raise InputError(f"Every value is missing in {empty}. Leave such columns out.")
        lost = missing.any(axis=1)
        reason = f"a missing value in {_named(self.columns, missing)}"
        column_values.warn_left_out(lost, self.index, reason, notes)
        return self.take(~lost), np.flatnonzero(~lost)

    def require_rows(self, least: int, what: str) -> None:
        if len(self.values) < least:
            raise InputError(
                f"{what} needs at least {least} complete rows, and the data has "
                f"{len(self.values)}. Check the filter on it, and its missing values."
            )

    def varying(self, notes: Notes) -> tuple[NumericTable, np.ndarray]:
        """Leave out the constant columns; return the rest and their mask."""
        varies = np.array([(column != column[0]).any() for column in self.values.T])
        if varies.all():
            return self, varies
        if not varies.any():
            raise InputError(
                f"All {len(self.values):,} rows are identical: every column is constant, so there "
                "are no distances to measure. Check which columns were picked."
            )
        notes.warn(f"Left out the constant {_named(self.columns, ~varies[None])}.")
        return NumericTable(self.values[:, varies], self.index, self.columns[varies]), varies

    def warn_if_uneven(self, notes: Notes) -> None:
        """Warn when one unscaled column would decide the distances."""
        spreads = np.array([column.std() if np.ptp(column) else np.nan for column in self.values.T])
        wide, narrow = np.nanargmax(spreads), np.nanargmin(spreads)
        if spreads[wide] > UNEVEN * spreads[narrow]:
            names = self.columns.tolist()
            notes.warn(
                f"The spread of column {names[wide]!r} is {spreads[wide] / spreads[narrow]:,.0f} "
                f"times that of {names[narrow]!r}, so it dominates the distances. Pass "
                f"{option('scale', True)} unless the columns share one unit."
            )


def holds_numbers(column: pd.Series) -> bool:
    """Tell whether a column holds real numbers or booleans, whatever its storage."""
    if column.dtype.kind in "biuf":
        return True
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.name == "geometry":
        return False
    real = numbers.Real | decimal.Decimal | np.bool_
    return column.dtype.kind == "O" and all(isinstance(v, real) for v in column.dropna())


def as_numbers(column: pd.Series, notes: Notes) -> np.ndarray:
    """Return a column as floats."""
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    if holds_numbers(column):
        return np.array([np.nan if pd.isna(value) else float(value) for value in column])
    if column_values.is_marked_numbers(column):
        return column_values.numbers(column, "data", notes)
    kind = {"M": "dates", "m": "durations", "c": "complex numbers"}.get(column.dtype.kind, "text")
    if isinstance(column.dtype, pd.CategoricalDtype):
        kind = "categories"
    odd = [value for value in column.dropna() if not isinstance(value, numbers.Real)]
    odd = list(islice((v for v in odd if not cells.stands_for_number(str(v))), 3)) or odd
    example = f" ({listing(map(repr, odd[:3]))})" if odd else ""
    raise InputError(
        f"Column {column.name!r} is not numeric: it holds {kind}{example}. Leave it out, or if it "
        f"stands for numbers, {remedies.AS_NUMBERS()}."
    )


def canonical_order(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Return an order that depends on the rows' values alone, and how many rows are repeats.

    Sorting one oblique projection is several times faster than sorting column by column.
    """
    key = np.zeros(len(values))
    slopes = np.random.default_rng(0).uniform(1, 2, size=values.shape[1:])
    for column, slope in zip(values.T, slopes, strict=True):
        shifted = column - column.min()
        shifted *= slope / (shifted.max() or 1.0)
        key += shifted
    order = np.argsort(key)
    tied = np.flatnonzero(np.diff(key[order]) == 0)
    if (values[order[tied]] == values[order[tied + 1]]).all():
        return order, len(tied)
    order = np.lexsort((*values.T, key))
    return order, int((np.diff(values[order], axis=0) == 0).all(axis=1).sum())


def _named(columns: pd.Index, marked: np.ndarray) -> str:
    names = columns[marked.any(axis=0)].tolist()
    return f"{'column' if len(names) == 1 else 'columns'} {listing(map(repr, names))}"


def _frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame()
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    try:
        if isinstance(data, dict):
            return pd.DataFrame(data)
        array = np.asarray(data)
    except ValueError:
        raise InputError("The data's rows or columns differ in length. Pass a table.") from None
    if array.ndim not in (1, 2):
        got = counted(array.ndim, "dimension") if array.ndim else f"type {type(data).__name__}"
        raise InputError(
            f"The data must be a DataFrame or an array of rows and columns; this has {got}."
        )
    return pd.DataFrame(array, copy=False)
