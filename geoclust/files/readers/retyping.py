"""Typed columns, read again after rows are dropped, or with the user's markers."""

from __future__ import annotations

from typing import Any

import pandas as pd
import pyarrow as pa

from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.columns import CellColumn, Style
from geoclust.files.readers.grid import TEXT
from geoclust.prepare import cells


def _holds_text(column: pd.Series) -> bool:
    return column.dtype.name != "geometry" and pd.api.types.infer_dtype(column) == "string"


def _as_read(title: Any, column: pd.Series, style: Style) -> CellColumn:
    texts = pa.array(column.fillna("").str.strip().to_numpy(object), TEXT)
    return CellColumn(title, texts, column.index, style)


def after_selection(kept: pd.DataFrame, whole: pd.DataFrame, held: ColumnWarnings) -> pd.DataFrame:
    """Make numbers of the columns that were text only because of rows that are now gone."""
    kept, style = kept.copy(), Style("the rows that were kept", ",", held=held)
    for place, (title, column) in enumerate(list(kept.items()) if len(kept) < len(whole) else ()):
        if not _holds_text(column):
            continue
        if not all(map(cells.stands_for_number, column.dropna().head(20))):
            continue
        before, now = _as_read(title, whole.iloc[:, place], style), _as_read(title, column, style)
        unsettled = len(now.found.marks()) != 1 and any("," in text for text in now.found.texts)
        if before.found.words and now.found.numbers and not now.found.words and not unsettled:
            typed = now.typed()
            if typed.dtype.kind in "if":
                kept.isetitem(place, typed.array)
    return kept


def restyled(frame: pd.DataFrame, style: Style) -> tuple[pd.DataFrame, bool]:
    """Apply the user's markers and decimal mark to a frame that has types, such as a layer's.

    Also tell whether any column had a use for the decimal mark.
    """
    frame, used = frame.copy(deep=False), False
    for place, (title, column) in enumerate(list(frame.items())):
        if (style.decimal or style.zeros) and _holds_text(column):
            content = _as_read(title, column, style)
            written = style.decimal and any("," in t or "." in t for t in content.found.texts)
            zeroed = column.fillna("").str.strip().isin(style.zeros).any()
            if content.marks and content.mostly_numbers and (written or zeroed):
                frame.isetitem(place, content.typed().array)
                used = used or bool(written)
                continue
        if style.zeros and column.dtype.kind in "iuf":
            zeros = _listed(column, cells.Markers(style.zeros)) | (
                column.isna() & ("" in style.zeros)
            )
            frame.isetitem(place, column := column.mask(zeros, 0))
        if style.markers.texts and (gaps := _listed(column, style.markers)).any():
            nullable = column.convert_dtypes() if column.dtype.kind in "iu" else column
            frame.isetitem(place, nullable.mask(gaps))
    return frame, used


def _listed(column: pd.Series, markers: cells.Markers) -> pd.Series:
    if column.dtype.kind == "f":
        return column.isin(pd.array(markers.numbers, column.dtype))
    if column.dtype.kind in "iu":
        return column.isin(markers.numbers)
    if column.dtype.kind != "O" or column.dtype.name == "geometry":
        return pd.Series(False, column.index)
    texts = column.astype(str).str.strip()
    return texts.isin([text for text in texts.dropna().unique() if markers.match(text)])
