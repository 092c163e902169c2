"""Attaching a table's columns to a layer by a shared code."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, warn
from geoclust.files.names import PathLike, find, folded, quoted, unused
from geoclust.files.readers.reading import read


def join(layer: pd.DataFrame, table: pd.DataFrame | PathLike, on: str) -> pd.DataFrame:
    """Attach a table's columns to a layer, keeping each of the layer's rows exactly once.

    Keys match in spite of lost leading zeros, codes stored as floats, case and stray spaces.
    Unmatched and repeated keys draw a warning that lists them.

    Parameters
    ----------
    layer : geopandas.GeoDataFrame or pandas.DataFrame
        The units.
    table : pandas.DataFrame, str or path-like
        The attributes, or a file to read them from. Its geometry, if any, is left out.
    on : str
        The key column, or ``"LEFT=RIGHT"`` if the layer and the table name it differently.

    Returns
    -------
    geopandas.GeoDataFrame or pandas.DataFrame
        A copy of the layer with the table's columns, which are missing in unmatched rows.
        A column whose name the layer already uses gets the suffix ``_table``.

    Raises
    ------
    InputError
        If no key matches, or the table has differing rows for one unit.
    """
    if not isinstance(table, pd.DataFrame):
        table = read(table, geometry=False)
    left, right = _key_columns(layer, table, on)
    skipped = (
        [right, table.active_geometry_name] if isinstance(table, gpd.GeoDataFrame) else [right]
    )
    attributes = pd.DataFrame(table.loc[:, ~table.columns.isin(skipped)]).reset_index(drop=True)
    ours, theirs = [_text(key) for key in layer[left]], [_text(key) for key in table[right]]
    rows = _match(ours, theirs, attributes)
    _report(ours, theirs, rows, left, right)

    joined = layer.copy()
    for place, column in enumerate(attributes.columns):
        name = column
        if unused(str(column), joined.columns) != str(column):
            name = unused(f"{column}_table", [*joined.columns, *attributes.columns])
            warn(f"The layer already has a column {column!r}. The table's is now {name!r}.")
        values = attributes.iloc[:, place]
        if (rows < 0).any() and values.dtype.kind in "biu":
            values = values.convert_dtypes()
        joined[name] = values.array.take(rows, allow_fill=True)
    return joined


def _key_columns(layer: pd.DataFrame, table: pd.DataFrame, on: str) -> tuple[Any, Any]:
    left = right = on
    if isinstance(on, str) and "=" in on and on not in layer.columns:
        left, _, right = on.partition("=")
    try:
        return (
            find(left, layer.columns, "column", "the layer"),
            find(right, table.columns, "column", "the table"),
        )
    except InputError as error:
        raise InputError(f"{error} Give {option('on')} as KEY or LAYER_KEY=TABLE_KEY.") from None


def _text(key: Any) -> str:
    """Write a key as text; a missing key is empty, and matches nothing."""
    if pd.isna(key) is True:
        return ""
    if isinstance(key, float | np.floating) and float(key).is_integer():
        key = int(key)
    return " ".join(unicodedata.normalize("NFC", str(key)).split())


def _loose(key: str) -> str:
    if number := re.fullmatch(r"'?0*(\d+)(?:\.(\d*?)0*)?", key):
        return f"{number[1]}.{number[2] or ''}"
    return folded(key)


def _match(ours: list[str], theirs: list[str], attributes: pd.DataFrame) -> np.ndarray:
    """Give each unit its row of the table, or -1."""
    # Where one side tells "01" from "1", so must the join.
    spellings = [Counter(map(_loose, set(keys))) for keys in (ours, theirs)]
    strict = {key for counts in spellings for key, count in counts.items() if count > 1}

    def code(key: str) -> tuple[bool, str]:
        loose = _loose(key)
        return (True, key) if loose in strict else (False, loose)

    found: dict[tuple[bool, str], list[int]] = {}
    for row, key in enumerate(theirs):
        if key:
            found.setdefault(code(key), []).append(row)
    matches = [found.get(code(key), [-1]) for key in ours]
    repeated = {theirs[rows[0]]: rows for rows in matches if len(rows) > 1}
    differing = [
        key
        for key, rows in repeated.items()
        if len(attributes.iloc[rows].astype(str).drop_duplicates()) > 1 and attributes.shape[1]
    ]
    if differing:
        raise InputError(
            f"The table has duplicate rows with different values for "
            f"{counted(len(differing), 'key')}: {quoted(differing)}. Keep one row for each key, "
            "for example by choosing one year or by adding the rows up."
        )
    if repeated:
        warn(
            f"The table has identical duplicate rows for {counted(len(repeated), 'key')}: "
            f"{quoted(repeated)}. One of each was used."
        )
    return np.array([rows[0] for rows in matches], dtype=np.intp)


def _report(ours: list[str], theirs: list[str], rows: np.ndarray, left: Any, right: Any) -> None:
    if (rows < 0).all():
        raise InputError(
            f"No key matches. The layer's {left!r} has {quoted(ours[:3])}; the table's {right!r} "
            f"has {quoted(theirs[:3])}. Check {option('on')}."
        )
    if alone := [key for key, row in zip(ours, rows, strict=True) if row < 0]:
        warn(
            f"No match in the table for {counted(len(alone), 'unit')} of the layer's "
            f"{len(ours):,} ({left}: {quoted(alone)}). The table's columns are missing there."
        )
    used = {theirs[row] for row in rows if row >= 0}
    if spare := [key for key in theirs if key not in used]:
        warn(
            f"No match in the layer for {counted(len(spare), 'row')} of the table's "
            f"{len(theirs):,} ({right}: {quoted(spare)}). Those rows were left out."
        )
    if shared := [key for key, count in Counter(ours).items() if key and count > 1]:
        warn(
            f"The layer has duplicate keys ({left}: {quoted(shared)}). Units that share a key "
            "get the same values; dissolve them first if they are parts of one unit."
        )
