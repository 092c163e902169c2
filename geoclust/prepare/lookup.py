"""Finds the column, Series or array that an argument refers to."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import Remedy, option
from geoclust.errors import InputError, Notes, listing, suggestion
from geoclust.prepare import cells, values

_NAME_ONE = Remedy(
    "Pass the values to test as {flag}",
    "Name a column with {flag}; --observed can also take --equals, --above or --below",
    "Choose a field, an expression or the selection",
)
_DEFAULT_NAMES = ("observed", "observations")


def attribute_names(frame: pd.DataFrame) -> list[Any]:
    """Return the columns that are not geometry."""
    return [name for name, dtype in frame.dtypes.items() if dtype.name != "geometry"]


def caseless(name: Any) -> str:
    """Return a name without its case and outer spaces."""
    return str(name).strip().casefold()


def column(frame: pd.DataFrame, name: Any, notes: Notes) -> pd.Series:
    """Return the column of that name, or the only one that differs from it by case or spaces."""
    if name not in frame.columns:
        names = attribute_names(frame)
        alike = [other for other in names if caseless(other) == caseless(name)]
        if len(alike) != 1:
            known = f"The columns are {listing(map(repr, names), 15)}." if names else "It has none."
            raise InputError(f"The layer has no column {name!r}.{suggestion(name, names)} {known}")
        notes.add(f"Used the column {alike[0]!r} for {name!r}.")
        name = alike[0]
    found = frame[name]
    if found.ndim != 1:
        raise InputError(f"Several columns are named {name!r}. Rename or drop all but one.")
    if found.dtype.name == "geometry":
        raise InputError(f"Column {name!r} holds geometry. Name a column of attributes.")
    return found


def per_row(frame: pd.DataFrame, given: Any, argument: str, notes: Notes) -> pd.Series:
    """Return a value for each row from a column name, a Series or an array."""
    if isinstance(given, Hashable) and (pd.api.types.is_scalar(given) or given in frame.columns):
        return column(frame, given, notes)
    series = values.aligned(given, frame.index, argument)
    if series.dtype.kind == "b" and series.name is not None and series.name in frame.columns:
        _doubt_source(frame[series.name], series, notes)
    return series


def _doubt_source(source: pd.Series, mask: pd.Series, notes: Notes) -> None:
    """Warn of codes for no data in the column that a mask such as ``gdf.rate > 5`` came from."""
    if source.ndim == 1 and source.dtype.kind in "if":
        known = mask.notna().to_numpy()
        numbers = source.to_numpy(float, na_value=np.nan)[known]
        agrees = cells.no_data_codes(numbers) == mask.to_numpy(bool, na_value=False)[known]
        name = values.subject(source, "")
        doubt = cells.no_data_doubt(name, numbers, "compared as a number")
        if doubt and agrees.any() and not agrees.all():  # else the mask is about the codes
            notes.warn(doubt)


def only_column(
    frame: pd.DataFrame, qualifies: Callable[[pd.Series], bool], kind: str, argument: str
) -> Any:
    """Return the name of the column to test when the user named none."""
    names = attribute_names(frame)
    candidates = [name for name in names if caseless(name) in _DEFAULT_NAMES]
    if len(candidates) != 1:
        candidates = [name for name in names if frame[name].ndim == 1 and qualifies(frame[name])]
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        raise InputError(
            f"The layer has several {kind} columns: {listing(map(repr, candidates), 15)}. Name "
            f"one, such as {option(argument, candidates[0])}."
        )
    raise InputError(
        f"The layer has no {kind} column among {listing(map(repr, names), 15) or 'its columns'}. "
        f"{_NAME_ONE(flag=option(argument))}."
    )
