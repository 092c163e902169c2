"""`join`: attach a table's columns to a layer."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.catalogue.reading import ROWS
from geoclust.catalogue.spelling import named, option
from geoclust.errors import InputError, counted, warn
from geoclust.files.names import JOINED_FILE, PathLike, folded, quoted, source, unused
from geoclust.files.readers import filters, long_tables, matching
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.reading import load
from geoclust.files.readers.retyping import after_selection
from geoclust.prepare import cells


def join(
    layer: pd.DataFrame,
    table: pd.DataFrame | PathLike,
    on: str | Sequence[str],
    *,
    where: filters.Where = None,
    rows: Literal["one", "all", "sum"] = "one",
    fill: float | str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    missing: str | Sequence[str] | None = None,
    zero: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Attach a table's columns to a layer, keeping every unit of the layer.

    Keys match in spite of lost leading zeros, codes stored as floats, case, stray spaces, a
    prefix such as ``0500000US``, and a name or a check digit beside the code. Unmatched and
    repeated keys draw a warning that lists them.

    Parameters
    ----------
    layer : geopandas.GeoDataFrame or pandas.DataFrame
        The units.
    table : pandas.DataFrame, str or path-like
        The attributes, or a file to read them from. Its geometry, if any, is left out. The path
        may go on to a sheet or a layer, as in ``book.xlsx/Towns``.
    on : str or list of str
        The key column, or ``"LEFT=RIGHT"`` if the layer and the table name it differently.
        With several, all must match. ``"GEOID=state+county"`` joins two codes end to end.
    where : str, list of str or dict, optional
        The rows of a long table to use, such as ``"year=2020"``, as in `geoclust.read`.
    rows : {"one", "all", "sum"}, default "one"
        What to do with several rows for one unit. ``"one"`` refuses them if they differ.
        ``"all"`` repeats the unit for each of its rows, under a new index. ``"sum"`` adds up
        their numbers, and leaves out the other columns in which they differ.
    fill : number or str, optional
        The value of units that have no row, such as 0 where a table lists only the units with
        cases. A number goes into the columns of numbers, and a word into those of text.
    encoding, delimiter, decimal, header_row, missing, zero : optional
        How to read the table, as in `geoclust.read`.

    Returns
    -------
    geopandas.GeoDataFrame or pandas.DataFrame
        A copy of the layer with the table's columns, which are missing in unmatched rows.
        A column whose name the layer already uses gets the suffix ``_table``.

    Raises
    ------
    InputError
        If no key matches, or the table has differing rows for one unit and ``rows`` is ``"one"``.
    """
    held = ColumnWarnings()
    text = {"encoding": encoding, "delimiter": delimiter, "decimal": decimal}
    reading = {"header_row": header_row, "missing": missing, "zero": zero, **text}
    token = JOINED_FILE.set("" if isinstance(table, pd.DataFrame) else source(table)[0].name)
    try:
        table = load(table, held, geometry=False, **reading)
    finally:
        JOINED_FILE.reset(token)
    asked = filters.conditions(where, table.columns, "the table")
    table = filters.select(table, asked, "the table", held)
    joined = attach(layer, table, on, held, rows=rows, fill=fill)
    held.issue(joined)
    return joined


def attach(
    layer: pd.DataFrame,
    table: pd.DataFrame,
    on: str | Sequence[str],
    held: ColumnWarnings,
    *,
    rows: str = "one",
    fill: Any = None,
) -> pd.DataFrame:
    """Do the work of `join`, and leave the warnings about the table's columns in ``held``."""
    if not isinstance(rows, str) or rows not in ROWS:
        raise InputError(f"{named('rows')} must be one of {quoted(ROWS)}, not {rows!r}.")
    held = ColumnWarnings.of(held)
    fill = _checked(fill)
    pairs = matching.key_columns(layer, table, on)
    ours, theirs = matching.match(layer, table, pairs)
    skipped = [right[0] for _, right in pairs if len(right) == 1]
    skipped += [table.active_geometry_name] if isinstance(table, gpd.GeoDataFrame) else []
    whole = pd.DataFrame(table.loc[:, ~table.columns.isin(skipped)]).reset_index(drop=True)
    matched = np.isin(theirs.codes, ours.codes) & (theirs.codes >= 0)
    used = after_selection(whole[matched], whole, held)
    if rows == "one":
        used = long_tables.one_each(used, theirs)
    elif pd.Index(theirs.codes[matched]).has_duplicates:
        long_tables.warn_of_totals(used)
        used = long_tables.summed(used, theirs, held) if rows == "sum" else used
    units = theirs.codes[used.index]
    places = pd.DataFrame({"code": ours.codes, "unit": np.arange(len(layer))}).merge(
        pd.DataFrame({"code": units, "row": np.arange(len(used))}), how="left"
    )
    taken = places["row"].fillna(-1).to_numpy(np.intp)
    _warn_of_units(ours, theirs, fill, _may_be_zeros(used, held))
    _warn_of_rows(theirs, matched)
    added = {}
    for name, (_, column) in zip(_names(used, layer), used.items(), strict=True):
        added[name] = _taken(column, taken)
        if fill is not None and not (rows == "all" and long_tables.is_period(column, units)):
            added[name] = long_tables.filled(added[name], taken < 0, fill)
    base = _repeated(layer, places["unit"].to_numpy()) if rows == "all" else layer
    new = pd.DataFrame(added, pd.RangeIndex(len(base))).set_axis(base.index)
    joined = pd.concat([base, new], axis=1)
    joined.attrs = dict(layer.attrs)
    return joined


def _checked(fill: Any) -> Any:
    """Return ``fill``, as a number if it spells one."""
    if isinstance(fill, str):
        return float(cells.plain(fill, ".")) if cells.NUMBER["."].fullmatch(fill) else fill
    if fill is not None and not isinstance(fill, Real | np.bool_):
        raise InputError(f"{named('fill')} must be one number or word, such as 0, not {fill!r}.")
    return fill


def _taken(column: pd.Series, rows: np.ndarray) -> pd.Series:
    if (rows < 0).any() and column.dtype.kind in "biu":
        column = column.convert_dtypes()
    return pd.Series(column.array.take(rows, allow_fill=True), dtype=column.dtype)


def _repeated(layer: pd.DataFrame, units: np.ndarray) -> pd.DataFrame:
    """Repeat a layer's rows under a new index. The old one becomes a column if it has a name."""
    names = layer.index.names
    return layer.iloc[units].reset_index(drop=None in names or layer.columns.isin(names).any())


def _names(table: pd.DataFrame, layer: pd.DataFrame) -> list[Any]:
    """Name the table's columns so that they differ from the layer's."""
    names, taken = [], set(map(folded, layer.columns))
    for column in table.columns:
        names.append(column)
        if folded(column) in taken:
            names[-1] = unused(f"{column}_table", [*taken, *table.columns])
            warn(f"The layer already has a column {column!r}. The table's is now {names[-1]!r}.")
        taken.add(folded(names[-1]))
    return names


def _may_be_zeros(table: pd.DataFrame, held: ColumnWarnings) -> str:
    """Say that units with no row may have no cases, if the table could be one of counts."""
    numbers = table.select_dtypes("number")
    counts = [name for name, column in numbers.items() if (column.dropna() % 1 == 0).all()]
    advice = f"give them 0 with {option('fill', 0)}, because leaving them out can hide a cluster."
    if proved := [name for name in counts if name in held.totalled]:
        return (
            f" The rows of {proved[0]!r} add up to the table's own total, so any of these units "
            f"that it covers have zero: {advice}"
        )
    return f" If a unit with no row had no cases, these are zeros: {advice}" if counts else ""


def _warn_of_units(ours: matching.Keys, theirs: matching.Keys, fill: Any, advice: str) -> None:
    keyed = ours.codes >= 0
    if len(alone := np.flatnonzero(~keyed | ~np.isin(ours.codes, theirs.codes))):
        unmatched = (
            f"No match in the table for {counted(len(alone), 'unit')} of the layer's "
            f"{len(keyed):,} ({ours.columns}: {ours.shown(alone)})."
        )
        if fill is None:
            warn(f"{unmatched} The table's columns are missing there.{advice}")
        elif not keyed.all() or not np.isin(theirs.codes, ours.codes).all():
            warn(f"{unmatched} They were filled in, so check that no key is merely misspelt.")
    if len(shared := np.flatnonzero(pd.Index(ours.codes).duplicated() & keyed)):
        warn(
            f"The layer has duplicate keys ({ours.columns}: {ours.shown(shared)}). Units that "
            "share a key get the same values; dissolve them first if they are parts of one unit."
        )


def _warn_of_rows(theirs: matching.Keys, matched: np.ndarray) -> None:
    if len(spare := np.flatnonzero(~matched)):
        warn(
            f"No match in the layer for {counted(len(spare), 'row')} of the table's "
            f"{len(matched):,} ({theirs.columns}: {theirs.shown(spare)}). Those rows were left out."
        )
