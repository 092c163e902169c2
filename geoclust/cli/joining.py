"""``--join``: attaches a table to the layer, with one row for each unit or with all its rows."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
import pandas as pd

from geoclust.errors import InputError
from geoclust.files.names import folded, unused
from geoclust.files.readers import filters, joining, long_tables
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.prepare.lookup import attribute_names


def joined(
    layer: pd.DataFrame, table: pd.DataFrame, flags: dict[str, Any], held: ColumnWarnings
) -> pd.DataFrame:
    """Join as the flags say. Time, adjustments or groups from the table need all its rows."""
    layer, table = _filtered(layer, table, flags, held)
    ours = set(map(folded, layer.columns))
    theirs = {folded(name): name for name in table.columns if folded(name) not in ours}
    by = theirs.get(folded(flags["by"] or ""))
    named = [flags.get("time") or "", *flags.get("adjust", ())]
    long = any(folded(name) in theirs for text in named for name in (text, *text.split(",")))
    rows, on, fill = flags["rows"] or ("all" if long else "one"), flags["on"], flags["fill"]
    if by is not None and flags["rows"] is None and not long:
        # A table that gives each unit one group may repeat a row, which must not count twice.
        with contextlib.suppress(InputError):
            return joining.attach(layer, table, on, held, fill=fill)
        rows = "all"
    if rows != "all" or by is None or fill is None:
        return joining.attach(layer, table, on, held, rows=rows, fill=fill)
    unit = unused("unit", [*layer.columns, *table.columns])
    numbered = layer.assign(**{unit: np.arange(len(layer))})
    return _in_every_group(numbered, table, on, held, unit, by, fill).drop(columns=unit)


def _in_every_group(
    layer: pd.DataFrame, table: pd.DataFrame, on: Any, held: Any, unit: str, by: Any, fill: Any
) -> pd.DataFrame:
    """Join all rows, and fill each group's own gaps: a unit may lack a row for one year only."""
    frame = joining.attach(layer, table, on, held, rows="all", fill=fill)
    frame = frame[frame[by].isin(table[by].dropna())]
    pairs = pd.MultiIndex.from_product([frame[by].unique(), layer[unit]])
    absent = pairs[~pairs.isin(pd.MultiIndex.from_frame(frame[[by, unit]]))]
    added = layer.iloc[absent.get_level_values(1)].assign(**{by: absent.get_level_values(0)})
    frame = pd.concat([frame, added], ignore_index=True)
    with contextlib.suppress(ValueError):
        fill = float(fill)
    gaps = frame.index >= len(frame) - len(added)
    for name in frame.columns.difference(added.columns):
        frame[name] = long_tables.filled(frame[name], gaps, fill)
    return frame


def _filtered(
    layer: pd.DataFrame, table: pd.DataFrame, flags: dict[str, Any], held: ColumnWarnings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give each --where to the file that has its column. If both have, it is the table's."""
    columns = {folded(name): name for name in (*attribute_names(layer), *table.columns)}
    asked = filters.conditions(flags["where"], list(columns.values()), "either file")
    theirs = [one for one in asked if one.column in table.columns]
    ours = [one for one in asked if one not in theirs]
    # A long layer is filtered along with its table, but one of another year is not emptied.
    for one in theirs:
        for name in (name for name in layer.columns if folded(name) == folded(one.column)):
            with contextlib.suppress(InputError):
                ours += [own] if (own := one._replace(column=name)).rows(layer).any() else []
    return (
        filters.select(layer, ours, flags["file"], held),
        filters.select(table, theirs, flags["join"], held),
    )
