"""Tables with several rows for a unit: insisting on one, adding them up, and filling in none."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, warn
from geoclust.files.names import quoted
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.matching import Keys
from geoclust.prepare import cells

_MOST_CLASSES = 100


def _numbered(column: pd.Series) -> np.ndarray:
    """Number a column's distinct values, missing ones included."""
    try:
        return pd.factorize(column, use_na_sentinel=False)[0]
    except TypeError:  # lists
        return pd.factorize(column.map(str))[0]


def _varies(column: pd.Series, units: np.ndarray) -> np.ndarray:
    """Tell the rows whose value differs from that in their unit's first row."""
    _, first, unit = np.unique(units, return_index=True, return_inverse=True)
    values = _numbered(column)
    return values != values[first][unit]


def one_each(table: pd.DataFrame, keys: Keys) -> pd.DataFrame:
    """Keep one row for each unit, provided that its rows are identical."""
    units = keys.codes[table.index]
    again = pd.Index(units).duplicated()
    if not again.any():
        return table
    varies = np.array([_varies(column, units) for _, column in table.items()], bool)
    if not varies.any():
        warn(
            "The table has identical duplicate rows for "
            f"{counted(len(set(units[again])), 'key')}: {keys.shown(table.index[again])}. One of "
            f"each was used. If each row is a case of its own, add them up with "
            f"{option('rows', 'sum')}."
        )
        return table[~again]
    differing = varies.any(axis=0)
    # What tells a unit's rows apart, such as the year, has the fewest values of all that vary.
    alike = units == units[differing][0]
    varying = np.flatnonzero(varies[:, alike].any(axis=1))
    telling = table.iloc[:, min(varying, key=lambda at: _numbered(table.iloc[:, at]).max())]
    example = option("where", f"{telling.name}={telling[alike].dropna().iloc[-1]}")
    raise InputError(
        "The table has duplicate rows with different values for "
        f"{counted(len(set(units[differing])), 'key')}: {keys.shown(table.index[differing])}. They "
        f"differ in {quoted(table.columns[varying])}. Keep one row for each key with a filter, "
        f"such as {example}, or add a second key to {option('on')}. Or add each unit's rows up "
        f"with {option('rows', 'sum')}, or keep them all with {option('rows', 'all')}."
    )


def summed(table: pd.DataFrame, keys: Keys, held: ColumnWarnings) -> pd.DataFrame:
    """Add up each unit's numbers. Other columns stay if they have one value for each unit."""
    units = keys.codes[table.index]
    first = ~pd.Index(units).duplicated()
    if first.all():
        return table
    kept = {}
    for name, column in table.items():
        constant = not _varies(column, units).any()
        if column.dtype.kind in "biuf":
            kept[name] = _sums(column, units, constant, held).set_axis(table.index[first])
        elif constant:
            kept[name] = column[first]
        else:
            held.add(
                name,
                "not summed",
                f"Column {name!r} was left out: it is not numbers, and a unit's rows differ in it.",
            )
    return pd.DataFrame(kept, table.index[first])


def _sums(column: pd.Series, units: np.ndarray, constant: bool, held: ColumnWarnings) -> pd.Series:
    name = column.name
    codes = cells.no_data_codes(numbers := column.to_numpy(float, na_value=np.nan))
    if (codes := codes & (numbers < 0)).any():
        raise InputError(
            f"Column {name!r} has a code for no data in {counted(codes.sum(), 'row')}, which "
            f"cannot be added up. First {cells.no_data_remedy(numbers[codes])}."
        )
    groups = column.groupby(units, sort=False)
    sums, incomplete = groups.sum(), groups.count() < groups.size()
    if incomplete.any():
        sums = sums.mask(incomplete)
        held.add(
            name,
            "incomplete",
            f"The sum of {name!r} is missing for {counted(incomplete.sum(), 'unit')}, where a row "
            f"has no value. If a marker such as a dash means zero, name it in {option('zero')}.",
        )
    if constant and not np.isin(column.dropna(), (0, 1)).all():
        held.add(
            name,
            "repeated",
            f"Column {name!r} is the same in all of a unit's rows, and was added up like the "
            "others. If it describes the whole unit, as its population does, the sum is too "
            f"large: join it from one row of each unit, with {option('where')}.",
        )
    return sums


def warn_of_totals(table: pd.DataFrame) -> None:
    """Warn of a class, such as both sexes, whose rows are the sums of the other classes' rows."""
    numbers = table.select_dtypes("number")
    for name, column in table.select_dtypes(exclude="number").items():
        classes = _numbered(column)
        if not 2 <= classes.max() < _MOST_CLASSES:
            continue
        sums = numbers.groupby(classes).sum().astype(float)
        whole = ((2 * sums - sums.sum()).abs() < 1e-3 * sums) & ((sums > 0).sum() > 2) & (sums > 50)
        if whole.any(axis=None):
            value = column[classes == whole.sum(axis=1).idxmax()].iloc[0]
            warn(
                f"The rows whose {name!r} is {value!r} add up to as much as all the others. If "
                f"they are totals, everything is counted twice: leave them out with "
                f"{option('where', f'{name}!={value}')}."
            )


def is_period(column: pd.Series, units: np.ndarray) -> bool:
    """Tell numbers that label a unit's rows, such as years, from those that measure something."""
    if column.dtype.kind not in "iu":
        return False
    values = _numbered(column)
    once_each = not pd.Index(units * len(values) + values).has_duplicates
    shared = len(values) >= 3 * max(values.max() + 1, len(set(units)))
    return bool(column.between(1900, 2100).all() or (once_each and shared))


def filled(column: pd.Series, absent: np.ndarray, fill: Any) -> pd.Series:
    """Put a number into the absent rows of a column of numbers, or a word into one of text."""
    if isinstance(fill, str):
        return column.mask(absent, fill) if pd.api.types.is_string_dtype(column.dtype) else column
    if column.dtype.kind == "b":
        column = column.mask(absent, bool(fill)) if fill in (0, 1) else column
    elif column.dtype.kind in "iuf":
        whole = column.dtype.kind != "f" and float(fill).is_integer()
        column = column.astype("Int64" if whole else float).mask(absent, fill)
    else:
        return column
    return column if column.hasnans else column.astype(getattr(column.dtype, "numpy_dtype", float))
