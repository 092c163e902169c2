"""The third step of reading: attach a table's columns to a layer by matching their keys."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, warn
from geoclust.files.names import PathLike, find, folded, quoted, unused
from geoclust.files.readers import filters
from geoclust.files.readers.columns import after_selection
from geoclust.files.readers.reading import load
from geoclust.files.readers.remarks import Remark, tell
from geoclust.prepare import keys


class _Side(NamedTuple):
    """The keys of the layer or of the table."""

    columns: str  # for messages
    shown: list[str]
    codes: list[tuple[str, ...]]  # equal for one unit; one with an empty part matches nothing


def join(
    layer: pd.DataFrame,
    table: pd.DataFrame | PathLike,
    on: str | Sequence[str],
    *,
    where: filters.Where = None,
) -> pd.DataFrame:
    """Attach a table's columns to a layer, keeping each of the layer's rows exactly once.

    Keys match in spite of lost leading zeros, codes stored as floats, case, stray spaces and a
    prefix such as ``0500000US``. Unmatched and repeated keys draw a warning that lists them.

    Parameters
    ----------
    layer : geopandas.GeoDataFrame or pandas.DataFrame
        The units.
    table : pandas.DataFrame, str or path-like
        The attributes, or a file to read them from. Its geometry, if any, is left out.
    on : str or list of str
        The key column, or ``"LEFT=RIGHT"`` if the layer and the table name it differently.
        With several, all must match. ``"GEOID=state+county"`` joins two codes end to end.
    where : str, list of str or dict, optional
        The rows of a long table to use, such as ``"year=2020"``, as in `geoclust.read`.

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
    remarks: list[Remark] = []
    if not isinstance(table, pd.DataFrame):
        table = load(table, remarks, geometry=False)
    asked = filters.conditions(where, table.columns, "the table")
    joined = attach(layer, filters.select(table, asked, "the table", remarks), on, remarks)
    tell(remarks, joined)
    return joined


def attach(
    layer: pd.DataFrame, table: pd.DataFrame, on: str | Sequence[str], remarks: list[Remark]
) -> pd.DataFrame:
    """Do the work of `join`, and add any doubts about the table's columns to ``remarks``."""
    pairs = _key_columns(layer, table, on)
    ours, theirs = _sides(layer, table, pairs)
    skipped = [right[0] for _, right in pairs if len(right) == 1]
    skipped += [table.active_geometry_name] if isinstance(table, gpd.GeoDataFrame) else []
    attributes = pd.DataFrame(table.loc[:, ~table.columns.isin(skipped)]).reset_index(drop=True)
    rows = _match(ours, theirs, attributes)
    _report(ours, theirs, rows)

    added = {}
    used = after_selection(attributes.iloc[np.unique(rows[rows >= 0])], attributes, remarks)
    rows = used.index.get_indexer(rows)
    taken = set(map(folded, layer.columns))
    for column, values in used.items():
        name = column
        if folded(column) in taken:
            name = unused(f"{column}_table", [*taken, *attributes.columns])
            warn(f"The layer already has a column {column!r}. The table's is now {name!r}.")
        if (rows < 0).any() and values.dtype.kind in "biu":
            values = values.convert_dtypes()
        added[name] = values.array.take(rows, allow_fill=True)
        taken.add(folded(name))
    joined = pd.concat([layer, pd.DataFrame(added, layer.index)], axis=1)
    joined.attrs = dict(layer.attrs)
    return joined


def _key_columns(
    layer: pd.DataFrame, table: pd.DataFrame, on: Any
) -> list[tuple[list[Any], list[Any]]]:
    """Return, for each key, the columns that make it in the layer and in the table."""

    def parts(name: Any, frame: pd.DataFrame, where: str) -> list[Any]:
        whole = not isinstance(name, str) or folded(name) in map(folded, frame.columns)
        names = [name] if whole else name.split("+")
        return [find(one, frame.columns, "column", where) for one in names]

    def pair(key: Any) -> tuple[list[Any], list[Any]]:
        left = right = key
        if isinstance(key, str) and "=" in key and key not in layer.columns:
            left, _, right = key.partition("=")
        return parts(left, layer, "the layer"), parts(right, table, "the table")

    several = isinstance(on, list) or (isinstance(on, tuple) and on not in layer.columns)
    pairs = []
    for key in on if several and on else [on]:
        try:
            pairs.append(pair(key))
        except InputError as error:
            if not isinstance(key, str) or "," not in key:
                advice = f"Give {option('on')} as KEY or LAYER_KEY=TABLE_KEY."
                raise InputError(f"{error} {advice}") from None
            pairs += _key_columns(layer, table, key.split(","))
    return pairs


def _spelled(frame: pd.DataFrame, columns: list[Any]) -> list[list[str]]:
    """Write a key as text, in each way that it may have been written.

    Codes that are joined end to end get back the zeros that they lost. The longest code of a
    column may have lost some too, as in a state with fewer than 100 counties.
    """
    parts = [keys.spelled(frame[column]) for column in columns]
    if len(parts) == 1:
        return parts
    longest = [max(map(len, part), default=0) for part in parts]
    rows = list(zip(*parts, strict=True))
    return [
        ["".join(map(str.zfill, row, widths)) if all(row) else "" for row in rows]
        for widths in product(longest[:1], *(range(one, one + 3) for one in longest[1:]))
    ]


def _in_common(both: tuple[list[str], list[str]]) -> int:
    ours, theirs = keys.comparable(*both)
    return len(set(ours) & set(theirs))


def _sides(
    layer: pd.DataFrame, table: pd.DataFrame, pairs: list[tuple[list[Any], list[Any]]]
) -> list[_Side]:
    ways = [list(product(_spelled(layer, left), _spelled(table, right))) for left, right in pairs]
    texts = [max(one, key=_in_common) if len(one) > 1 else one[0] for one in ways]
    for pair, both in zip(pairs, texts, strict=True):
        for side, whose in enumerate(("layer", "table")):
            if key := keys.rounded(both[side], both[1 - side]):
                raise InputError(
                    f"The {whose}'s keys in {quoted(pair[side])} have lost their last digits, as "
                    f"in {key} ({int(key):.5E}). Excel rounds long codes when it saves them, and "
                    "they cannot be recovered. Download the file again and use it as it is, or "
                    "import that column into Excel as text."
                )
    codes = [keys.comparable(*both) for both in texts]
    return [
        _Side(
            ", ".join("+".join(map(str, pair[side])) for pair in pairs),
            list(map(", ".join, zip(*(both[side] for both in texts), strict=True))),
            list(zip(*(both[side] for both in codes), strict=True)),
        )
        for side in (0, 1)
    ]


def _match(ours: _Side, theirs: _Side, attributes: pd.DataFrame) -> np.ndarray:
    """Give each unit its row of the table, or -1."""
    found: dict[tuple[str, ...], list[int]] = {}
    for row, code in enumerate(theirs.codes):
        if all(code):
            found.setdefault(code, []).append(row)
    matches = [found.get(code, [-1]) for code in ours.codes]
    if repeated := {theirs.shown[rows[0]]: rows for rows in matches if len(rows) > 1}:
        _check_repeats(repeated, attributes)
    return np.array([rows[0] for rows in matches], dtype=np.intp)


def _check_repeats(repeated: dict[str, list[int]], attributes: pd.DataFrame) -> None:
    texts = attributes.astype(str)
    hashes = pd.util.hash_pandas_object(texts, index=False).to_numpy() if texts.shape[1] else None
    differing = [
        key for key, rows in repeated.items() if hashes is not None and len(set(hashes[rows])) > 1
    ]
    if not differing:
        warn(
            f"The table has identical duplicate rows for {counted(len(repeated), 'key')}: "
            f"{quoted(repeated)}. One of each was used."
        )
        return
    # What tells a unit's rows apart, such as the year, has the fewest values of all that vary.
    alike = texts.iloc[repeated[differing[0]]]
    varying = np.flatnonzero(alike.nunique(dropna=False).to_numpy() > 1)
    place = min(varying, key=lambda place: texts.iloc[:, place].nunique())
    example = option("where", f"{texts.columns[place]}={alike.iloc[:, place].dropna().iloc[-1]}")
    raise InputError(
        f"The table has duplicate rows with different values for {counted(len(differing), 'key')}: "
        f"{quoted(differing)}. They differ in {quoted(texts.columns[varying])}. Keep one row for "
        f"each key with a filter, such as {example}, or add a second key to {option('on')}."
    )


def _report(ours: _Side, theirs: _Side, rows: np.ndarray) -> None:
    if (rows < 0).all():
        raise InputError(
            f"No key matches. The layer's {ours.columns!r} has {quoted(ours.shown[:3])}; the "
            f"table's {theirs.columns!r} has {quoted(theirs.shown[:3])}. Check {option('on')}."
        )
    if alone := [key for key, row in zip(ours.shown, rows, strict=True) if row < 0]:
        warn(
            f"No match in the table for {counted(len(alone), 'unit')} of the layer's "
            f"{len(rows):,} ({ours.columns}: {quoted(alone)}). The table's columns are missing "
            "there."
        )
    used = {theirs.codes[row] for row in rows if row >= 0}
    if spare := [theirs.shown[row] for row, code in enumerate(theirs.codes) if code not in used]:
        warn(
            f"No match in the layer for {counted(len(spare), 'row')} of the table's "
            f"{len(theirs.codes):,} ({theirs.columns}: {quoted(spare)}). Those rows were left out."
        )
    counts = Counter(filter(all, ours.codes))
    if shared := {c: key for key, c in zip(ours.shown, ours.codes, strict=True) if counts[c] > 1}:
        warn(
            f"The layer has duplicate keys ({ours.columns}: {quoted(shared.values())}). Units that "
            "share a key get the same values; dissolve them first if they are parts of one unit."
        )
