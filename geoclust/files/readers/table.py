"""A text table or a sheet to a DataFrame: find the table, then read its cells."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geoclust.errors import listing, warn
from geoclust.files.names import unused
from geoclust.files.readers import bulk, delimited
from geoclust.files.readers.columns import Style, typed_columns
from geoclust.files.readers.layout import Table, column_names, find_table
from geoclust.files.readers.plain_columns import as_bytes
from geoclust.files.readers.rows import Row


def from_text(data: bytes, style: Style, header_row: int | None) -> pd.DataFrame:
    """Build a typed frame from UTF-8 text, indexed by row number in the file."""
    name = style.name
    if delimited.JSON_ROWS.match(data):
        style.delimiter = ","
        table = find_table(delimited.json_rows(data.decode(), name), name, None, header_row)
        return _frame(table, *_columns(table), style)
    data, style.delimiter = delimited.dialect(data, style.delimiter, name)
    if found := bulk.read(data, style.delimiter, style, header_row):
        return _frame(*found, style)
    rows, swallowing = delimited.split(data.decode(), style.delimiter)
    table = find_table(rows, name, style.delimiter, header_row)
    if swallowing:
        table.doubts.append(
            f"In row {listing(swallowing)} of {name}, quotes enclose several lines that look like "
            "rows, and they were read as one cell. If the quotes are stray, remove them."
        )
    return _frame(table, *_columns(table), style)


def from_sheet(rows: list[Row], style: Style, header_row: int | None) -> pd.DataFrame:
    """Build a typed frame from a sheet, indexed by row number."""
    style.delimiter = None
    table = find_table(rows, style.name, None, header_row)
    return _frame(table, *_columns(table), style)


def _columns(table: Table) -> tuple[list[Any], np.ndarray]:
    """Return each column, as an Arrow array if it is all text, and the numbers of the rows."""
    columns = [
        pa.array(column, pa.string()) if set(map(type, column)) == {str} else column
        for column in table.columns()
    ]
    return columns, np.array([row.number for row in table.body])


def _frame(table: Table, columns: list[Any], numbers: np.ndarray, style: Style) -> pd.DataFrame:
    empty = [isinstance(one, pa.Array) and not len(as_bytes(one)[0]) for one in columns]
    content = {
        label: columns[place] for place, label in column_names(table, empty, style.name).items()
    }
    for doubt in table.doubts:
        warn(doubt)
    if style.delimiter == "\t":
        content |= _dimensions(content)
    return typed_columns(content, pd.Index(numbers), style)


def _dimensions(content: dict[str, Any]) -> dict[str, Any]:
    r"""Unpack a first column that lists several, as ``unit,sex,geo\time`` does."""
    title, column = next(iter(content.items()))
    if not isinstance(column, pa.Array) or not re.fullmatch(r"\w+(,\w+)+(\\\w+)?|\w+\\\w+", title):
        return {}
    names, parts = title.partition("\\")[0].split(","), pc.split_pattern(column, ",")
    if pc.list_value_length(parts).unique().to_pylist() != [len(names)]:
        return {}
    return {unused(name, content): pc.list_element(parts, at) for at, name in enumerate(names)}
