"""The second step of reading: a table's cells become typed columns."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, listing
from geoclust.files.names import quoted
from geoclust.files.readers import plain_columns
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.coordinates import is_axis
from geoclust.prepare import cells

_FULL_WIDTH_NUMBER = re.compile("[－＋]?[０-９][０-９．，]*")
_INTEGER = re.compile(r"[-+]?\d{1,15}")
_EXCEL_TEXT = re.compile(r'="([^"]*)"|\'(\d+)')
_FEW_WORDS = 5  # so few distinct words can be notes among numbers, however many rows they fill


@dataclass
class Style:
    """How a file writes its cells, and the doubts that reading them has raised."""

    name: str
    delimiter: str | None = None
    decimal: str | None = None
    missing: Sequence[str] | None = None
    held: ColumnWarnings = field(default_factory=ColumnWarnings)
    zeros: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.markers = cells.Markers(self.missing or ())
        self.words_stay = self.missing is not None and not any(self.missing)


class _Column:
    """One column, worked on through its distinct cells, which are numbered."""

    def __init__(self, title: Any, content: Any, rows: pd.Index, style: Style) -> None:
        self.title, self.rows, self.style = title, rows, style
        self.label = f"Column {title!r} of {style.name}"
        self.content = content
        if isinstance(content, pa.Array):
            encoded = content.dictionary_encode()
            self.codes, self.cells = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
        else:
            self.codes, self.cells = pd.factorize(np.array(content, dtype=object))
        # What each distinct cell means so far; missing cells are absent.
        self.values = {key: _tidy(cell) for key, cell in enumerate(self.cells)}
        zeros = [key for key, value in self.values.items() if value in style.zeros]
        if zeros and all(
            cells.stands_for_number(str(v)) for v in set(self.values.values()) - style.zeros
        ):
            self.values |= dict.fromkeys(zeros, "0")
        self.drop(
            key
            for key, value in self.values.items()
            if (text := str(value)) in style.markers.texts or not text or _is_error(text, style)
        )
        self.found = cells.sort_cells(self.values, style.decimal)
        if is_axis(title):
            self.found.refuse(self.found.flags)  # The s of "32.5 s" means south.
        self.coded = any(map(cells.CODE.fullmatch, self.found.texts))
        numbers, words = self.found.numbers, self.found.words
        self.mostly_numbers = bool(numbers) and self.size(numbers) > self.size(words)
        self.marks = self.found.marks() if self._has_numbers() else ""
        if self.marks and style.decimal:
            self.marks = style.decimal

    def _has_numbers(self) -> bool:
        """Tell whether what looks like numbers is numbers, and not codes or parts of lists."""
        if self.coded or not self.found.words:
            return not self.coded
        words = [str(self.values[key]) for key in self.found.words]
        lists = any(re.fullmatch(r"[\d.,\s]+", word) for word in words)
        likely = self.mostly_numbers or self.style.decimal or len(words) <= _FEW_WORDS
        return bool(self.found.numbers and likely and (not lists or self.style.decimal))

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes)

    def size(self, keys: Iterable[int]) -> int:
        return int(self.counts[list(keys)].sum())

    def drop(self, keys: Iterable[int]) -> None:
        for key in list(keys):
            del self.values[key]

    def place(self, keys: Sequence[int]) -> str:
        rows = self.rows[np.isin(self.codes, keys)]
        return f"{quoted((self.cells[key] for key in keys), 3)} (row {listing(rows, 3)})"

    def remark(self, kind: str, message: str) -> None:
        self.style.held.add(self.title, kind, f"{self.label} {message}")

    def series(self, dtype: str | None = None) -> pd.Series:
        values = [self.values.get(key) for key in range(len(self.cells))]
        if dtype is None and isinstance(self.content, pa.Array) and values == self.cells:
            return self.content.to_pandas().set_axis(self.rows)
        distinct = pd.Series(values, dtype=dtype)
        return pd.Series(distinct.array.take(self.codes), self.rows, distinct.dtype, copy=False)


def typed_columns(content: Mapping[Any, Any], rows: pd.Index, style: Style) -> pd.DataFrame:
    """Give each column its type. One column's plain decimals settle another's doubtful ones.

    A column is an Arrow array of text, a sequence of a sheet's cells, or typed already.
    """
    columns, typed = {}, {}
    seen: set[str] = set()
    for title, column in content.items():
        quick = (
            None
            if style.words_stay or style.zeros
            else plain_columns.read(column, style.decimal, style.markers)
        )
        if quick is None:
            columns[title] = _Column(title, column, rows, style)
        else:
            typed[title] = quick.series.set_axis(rows)
            seen.update(quick.mark)
    seen |= {c.marks for c in columns.values() if len(c.marks) == 1 and c.mostly_numbers}
    for title, column in columns.items():
        typed[title] = _typed(column, seen)
    for title, series in typed.items():
        if series.dtype.kind in "if" and (series <= -999).any():
            numbers = series.to_numpy(float, na_value=np.nan)
            if doubt := cells.no_data_doubt(f"Column {title!r} of {style.name}", numbers):
                style.held.add(title, "no data", doubt)
    return pd.DataFrame({title: typed[title] for title in content}, copy=False)


def _tidy(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    if cell[:1] in "='" and (wrapped := _EXCEL_TEXT.fullmatch(cell)):
        cell = wrapped[1] or wrapped[2] or ""
    if cell.isascii():
        return cell
    form: Any = "NFKC" if _FULL_WIDTH_NUMBER.fullmatch(cell) else "NFC"
    return unicodedata.normalize(form, cell).strip("\u200b")


def _is_error(text: str, style: Style) -> bool:
    return len(text) < 8 and not style.words_stay and text.casefold() in cells.ERRORS


def _typed(column: _Column, seen: set[str]) -> pd.Series:
    found, style = column.found, column.style
    if style.words_stay and (found.gaps or found.suppressed):
        found.words += found.gaps + found.suppressed
        found.gaps, found.suppressed = [], []
    if mark := _choose_mark(column, seen) if column.marks else "":
        _write_plainly(column, mark)
    else:
        marks = style.decimal or ".,"
        column.drop(k for k, v in column.values.items() if style.markers.match(str(v), marks))
    _drop_gaps(column, among_numbers=bool(mark) and (column.mostly_numbers or not found.words))
    if not mark or found.words:
        return _others(column)
    whole = bool(column.values) and all(map(_INTEGER.fullmatch, column.values.values()))
    column.values = {key: (int if whole else float)(text) for key, text in column.values.items()}
    return _complete(column.series("Int64"), "int64") if whole else column.series("float64")


def _choose_mark(column: _Column, seen: set[str]) -> str:
    """Settle values such as 1,234, which are numbers under both decimal marks."""
    doubtful = next((text for text in column.found.texts if "." in text or "," in text), None)
    if len(column.marks) == 1 or doubtful is None:
        return column.marks[0]
    written, delimiter = "." if "." in doubtful else ",", column.style.delimiter
    problem = f"has {doubtful!r}, where {written!r} could mark decimals or thousands."
    advice = f"Set {option('decimal')} to '.' or ','."
    if len(seen) == 1:
        (mark,) = seen
        if mark == written or (mark, delimiter) == (".", ","):
            return mark
    elif (written, delimiter) == (".", ","):
        return "."
    elif written == "." or delimiter == ",":
        mark = "."
    elif delimiter == ";":
        mark = ","
    elif column.found.words:
        return ""  # The commas stay as they are, and a test that needs the numbers asks.
    else:
        raise InputError(f"{column.label} {problem} {advice}")
    reading = "decimals" if mark == written else "thousands"
    column.remark("mark", f"{problem} It was read as {reading}. {advice}")
    return mark


def _write_plainly(column: _Column, mark: str) -> None:
    """Give every number one spelling, so that it means the same if the column stays text."""
    found, markers = column.found, column.style.markers
    for key, value in found.numbers.items():
        text = cells.plain(value, mark) if isinstance(value, str) else str(value)
        if markers.numbers and float(text) in markers.numbers:
            column.drop([key])
            found.flags.pop(key, None)
        elif found.words and key in found.flags:
            column.values[key] = column.values[key].replace(value, text, 1)
        elif column.mostly_numbers or key not in found.signs:
            column.values[key] = text
    if found.flags and not found.words:
        column.remark("flags", f"has {found.flag_counts(column.counts)}")
    if found.signs and column.mostly_numbers:
        sign = next(iter(found.signs.values()))
        column.remark("sign", f"was read as plain numbers, without the sign {sign!r}.")


def _drop_gaps(column: _Column, *, among_numbers: bool) -> None:
    found, values = column.found, column.values
    if not (gaps := [key for key in found.gaps + found.suppressed if key in values]):
        return
    others = [str(values[key]) for key in values.keys() - gaps]
    answers = cells.YES | cells.NO
    if among_numbers or all(cells.is_number(t) or t.casefold() in answers for t in others):
        column.drop(gaps)
        doubtful = sorted(found.suppressed)
    else:
        doubtful = [key for key in gaps if values[key] in cells.USUALLY_MISSING]
        if cells.are_codes(others) and (kept := [key for key in gaps if values[key] == "NA"]):
            doubtful = [key for key in doubtful if key not in kept]
            column.remark(
                "kept",
                f"has {column.place(kept)}, kept as a code like the others (Namibia, North "
                f"America). If it means no value, set {option('missing')} to NA.",
            )
        column.drop(doubtful)
    if doubtful:
        column.remark(
            "gaps",
            f"has {column.place(doubtful)}, read as missing ({column.size(doubtful):,} of "
            f"{len(column.rows):,} rows). To keep such words, set {option('missing', '')}.",
        )


def _others(column: _Column) -> pd.Series:
    values = column.values
    if all(isinstance(value, datetime.datetime) for value in values.values()):
        return column.series()
    column.values = values = {key: str(value) for key, value in values.items()}
    if all(text.casefold() in ("true", "false") for text in values.values()):
        column.values = {key: text.casefold() == "true" for key, text in values.items()}
        return _complete(column.series("boolean"), "bool")
    if not column.coded:
        _doubt_nearly_numbers(column)
    return column.series()


def _doubt_nearly_numbers(column: _Column) -> None:
    words = sorted(key for key in column.found.words if key in column.values)
    decimal = column.style.decimal or "."
    if all(cells.is_number(column.values[key]) for key in words):
        texts = {key: cells.bare(text) for key, text in column.values.items()}
        odd = words or [k for k, text in texts.items() if not cells.NUMBER[decimal].fullmatch(text)]
        if odd:
            column.remark(
                "words",
                f"was read as text: {column.place(odd)} does not use the decimal mark "
                f"{decimal!r}. Use one mark throughout, and check {option('decimal')}.",
            )
    elif column.mostly_numbers:
        column.remark(
            "words",
            f"is mostly numbers but was read as text, because of {column.place(words)}. Correct "
            f"those cells, or list them in {option('missing')} if they mean no value.",
        )


def _complete(series: pd.Series, dtype: str) -> pd.Series:
    """Use the plain NumPy type unless a value is missing."""
    return series if series.hasnans else series.astype(dtype)


def holds_text(column: pd.Series) -> bool:
    """Tell whether a typed column holds only text, besides its missing values."""
    return column.dtype.name != "geometry" and pd.api.types.infer_dtype(column) == "string"


def _text_cells(column: pd.Series) -> pa.Array:
    return pa.array(column.fillna("").str.strip().to_numpy(object), pa.string())


def after_selection(kept: pd.DataFrame, whole: pd.DataFrame, held: ColumnWarnings) -> pd.DataFrame:
    """Make numbers of the columns that were text only because of rows that are now gone."""
    kept, style = kept.copy(), Style("the rows that were kept", ",", held=held)
    for place, (title, column) in enumerate(list(kept.items())):
        if not holds_text(column) or not all(
            map(cells.stands_for_number, column.dropna().head(20))
        ):
            continue
        before, now = (
            cells.sort_cells(dict(enumerate(texts.dropna().unique())))
            for texts in (whole.iloc[:, place], column)
        )
        unsettled = len(now.marks()) != 1 and any("," in text for text in now.texts)
        if before.words and now.numbers and not now.words and not unsettled:
            typed = _typed(_Column(title, _text_cells(column), column.index, style), set())
            if typed.dtype.kind in "if":
                kept.isetitem(place, typed.array)
    return kept


def restyled(frame: pd.DataFrame, style: Style) -> tuple[pd.DataFrame, bool]:
    """Apply the user's markers and decimal mark to a frame that has types, such as a layer's.

    Also tell whether any column had a use for the decimal mark.
    """
    frame, markers, used = frame.copy(deep=False), style.markers, False
    for place, (title, column) in enumerate(list(frame.items())):
        if (style.decimal or style.zeros) and holds_text(column):
            content = _Column(title, _text_cells(column), column.index, style)
            written = (text for text in content.found.texts if "," in text or "." in text)
            if content.marks and content.mostly_numbers and (style.zeros or any(written)):
                frame.isetitem(place, _typed(content, set()).array)
                used = True
                continue
        if not markers.texts or column.dtype.name == "geometry":
            continue
        if column.dtype.kind == "f":
            gaps = column.isin(pd.array(markers.numbers, column.dtype))
        elif column.dtype.kind in "iu":
            gaps = column.isin(markers.numbers)
        elif column.dtype.kind == "O":
            texts = column.astype(str).str.strip()
            gaps = texts.isin([text for text in texts.dropna().unique() if markers.match(text)])
        else:
            continue
        if gaps.any():
            nullable = column.convert_dtypes() if column.dtype.kind in "iu" else column
            frame.isetitem(place, nullable.mask(gaps))
    return frame, used
