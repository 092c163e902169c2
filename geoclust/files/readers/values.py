"""Cells to typed columns: numbers, codes, booleans and missing values."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, listing, warn
from geoclust.files.names import quoted

_SPACES = " '’\u00a0\u202f\u2009"


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    whole = rf"\d+|{thousands}{lakhs}"
    digits = rf"(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+−]?(?:(?:{digits})(?:e[-+]?\d{{1,3}})?|inf)", re.ASCII | re.IGNORECASE)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_CODE = re.compile(r"0\d+(\.\d+)?|\d{16,}")
_PLAIN = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?", re.ASCII)
_FULL_WIDTH_NUMBER = re.compile("[－＋]?[０-９][０-９．，]*")
_INTEGER = re.compile(r"[-+]?\d{1,15}")
_UNIT = re.compile(r"([-+−]?)([$€£¥]?)\s*(.*?)\s*([%€$£]?)", re.DOTALL)
_EXCEL_TEXT = re.compile(r'="([^"]*)"|\'(\d+)')

_ERRORS = {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "<na>", "\\n"}
_USUALLY_MISSING = {"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<Null>"}
# Among numbers or yes/no values these can only mean "no value"; among words they are words.
_PLAIN_GAPS = {marker.casefold() for marker in _USUALLY_MISSING} | {"n.a.", "."}
_DOUBTFUL_GAPS = {"none", "-", "--", "–", "—", "..", "...", "?"}
_YES_NO = {"yes", "no", "y", "n", "true", "false", "t", "f"}
SENTINELS = {-999, -9999, -99999, -666666666, -999999999}


def is_number(text: str) -> bool:
    """Tell whether text is a number with either decimal mark."""
    return any(pattern.fullmatch(text) for pattern in _NUMBER.values())


def gap_words(texts: Sequence[str]) -> set[str]:
    """Find the words that mean "no value" among a column's distinct texts."""
    gaps = {text for text in texts if text.casefold() in _PLAIN_GAPS or text.casefold() in _ERRORS}
    if "NA" in gaps and _are_codes([text for text in texts if text and text not in gaps]):
        gaps.remove("NA")
    return gaps


def _are_codes(texts: Sequence[str]) -> bool:
    codes = [re.fullmatch("[A-Z]{2,4}", text) and text.casefold() not in _YES_NO for text in texts]
    return bool(codes) and all(codes)


def without_markers(frame: pd.DataFrame, markers: Sequence[str]) -> pd.DataFrame:
    """Make the markers missing in a frame that already has types, such as a layer's."""
    frame = frame.copy(deep=False)
    numbers = [float(marker) for marker in markers if re.fullmatch(r"[-+]?\d*\.?\d+", marker)]
    for place, (_, column) in enumerate(list(frame.items())):
        if column.dtype.kind == "f":
            gaps = column.isin(pd.array(numbers, column.dtype))
        elif column.dtype.kind in "iu":
            gaps = column.isin(numbers)
        elif column.dtype.kind == "O" and column.dtype.name != "geometry":
            gaps = column.astype(str).str.strip().isin(markers)
        else:
            continue
        if gaps.any():
            nullable = column.convert_dtypes() if column.dtype.kind in "iu" else column
            frame.isetitem(place, nullable.mask(gaps))
    return frame


@dataclass
class _Column:
    """One column, worked on through its distinct cells."""

    label: str
    cells: Sequence[Any]
    rows: pd.Index
    values: dict[Any, Any]  # What each distinct cell means so far; missing cells are absent.
    marks: tuple[str, ...] = ()  # The decimal marks under which every text is a number.

    @property
    def texts(self) -> list[str]:
        return [value for value in self.values.values() if isinstance(value, str)]

    def drop(self, cells: Sequence[Any]) -> None:
        for cell in cells:
            del self.values[cell]

    def place(self, cells: Sequence[Any]) -> str:
        wanted = set(cells)
        rows = (row for row, cell in zip(self.rows, self.cells, strict=True) if cell in wanted)
        return f"{quoted(cells, 3)} (row {listing(rows, 3)})"

    def series(self, dtype: str | None = None) -> pd.Series:
        return pd.Series(list(map(self.values.get, self.cells)), index=self.rows, dtype=dtype)


def typed_columns(
    cells: Mapping[str, Sequence[Any]],
    rows: pd.Index,
    name: str,
    delimiter: str | None,
    decimal: str | None,
    missing: Sequence[str] | None,
) -> pd.DataFrame:
    """Give each column its type. One column's plain decimals settle another's doubtful ones."""
    columns, typed = {}, {}
    for title, content in cells.items():
        if decimal != "," and (plain := _plain_numbers(content, rows, missing)) is not None:
            typed[title] = plain
            continue
        values = {cell: _tidy(cell) for cell in dict.fromkeys(content) if cell != ""}
        column = columns[title] = _Column(f"Column {title!r} of {name}", content, rows, values)
        if missing is None:
            _drop_usual_gaps(column)
        else:
            column.drop([cell for cell, value in values.items() if str(value) in missing])
        _find_marks(column, decimal)
    seen = {column.marks[0] for column in columns.values() if len(column.marks) == 1}
    seen |= {"." for plain in typed.values() if plain.dtype.kind == "f"}
    for title, column in columns.items():
        if column.marks:
            typed[title] = _numbers(column, _choose_mark(column, seen, delimiter), missing is None)
        else:
            typed[title] = _others(column, decimal)
    return pd.DataFrame({title: typed[title] for title in cells})


def _plain_numbers(
    cells: Sequence[Any], rows: pd.Index, missing: Sequence[str] | None
) -> pd.Series | None:
    """Take a short cut through the usual column, whose numbers raise no question at all."""
    texts = [cell for cell in cells if cell != ""]
    if set(map(type, texts)) != {str} or not all(map(_PLAIN.fullmatch, texts)):
        return None
    whole = "." not in "".join(texts)
    if not whole and all(map(_NUMBER[","].fullmatch, texts)):
        return None
    numbers = pd.Series([float(cell) if cell else math.nan for cell in cells], index=rows)
    if numbers.isin(SENTINELS).any() or (missing and not set(missing).isdisjoint(texts)):
        return None
    return numbers.astype("Int64" if numbers.hasnans else "int64") if whole else numbers


def _tidy(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    if cell[0] in "='" and (wrapped := _EXCEL_TEXT.fullmatch(cell)):
        cell = wrapped[1] or wrapped[2] or ""
    if cell.isascii():
        return cell
    form: Any = "NFKC" if _FULL_WIDTH_NUMBER.fullmatch(cell) else "NFC"
    return unicodedata.normalize(form, cell).strip("\u200b")


def _drop_usual_gaps(column: _Column) -> None:
    short = {c: v.casefold() for c, v in column.values.items() if isinstance(v, str) and len(v) < 8}
    column.drop([cell for cell, text in short.items() if not text or text in _ERRORS])
    gaps = [cell for cell, text in short.items() if text in _PLAIN_GAPS or text in _DOUBTFUL_GAPS]
    if not gaps:
        return
    others = [str(value) for cell, value in column.values.items() if cell not in gaps]
    if all(is_number(_bare(text)) or text.casefold() in _YES_NO for text in others):
        column.drop(gaps)
        doubtful = [cell for cell in gaps if short[cell] in _DOUBTFUL_GAPS]
    else:
        doubtful = [cell for cell in gaps if cell in _USUALLY_MISSING]
        if "NA" in doubtful and _are_codes(others):
            doubtful.remove("NA")
            warn(
                f"{column.label} has {column.place(['NA'])}, kept as a code like the others "
                f"(Namibia, North America). If it means no value, set {option('missing')} to NA."
            )
        column.drop(doubtful)
    if doubtful:
        warn(
            f"{column.label} has {column.place(doubtful)}, read as missing. "
            f"To decide yourself, list the missing-value markers in {option('missing')}."
        )


def _bare(text: str) -> str:
    """Strip a currency or percent sign."""
    match = _UNIT.fullmatch(text) if len(text) < 40 else None
    return match[1] + match[3] if match else text


def _find_marks(column: _Column, decimal: str | None) -> None:
    texts = column.texts
    if not all(isinstance(value, str | int | float) for value in column.values.values()):
        return
    if any(map(_CODE.fullmatch, texts)):
        return

    def marks(texts: list[str]) -> tuple[str, ...]:
        return tuple(m for m in decimal or _NUMBER if all(map(_NUMBER[m].fullmatch, texts)))

    column.marks = marks(texts)
    if column.marks or len(texts) < len(column.values) or not is_number(_bare(texts[0])):
        return
    units = {re.sub(r"[^%$€£¥]", "", text) for text in texts}
    if len(units) == 1 and (found := marks([_bare(text) for text in texts])):
        column.marks = found
        column.values = {cell: _bare(text) for cell, text in column.values.items()}
        warn(f"{column.label} was read as plain numbers, without the sign {units.pop()!r}.")


def _choose_mark(column: _Column, seen: set[str], delimiter: str | None) -> str:
    """Settle values such as 1,234, which are numbers under both decimal marks."""
    doubtful = next((text for text in column.texts if "." in text or "," in text), None)
    if len(column.marks) == 1 or doubtful is None:
        return column.marks[0]
    written = "." if "." in doubtful else ","
    problem = (
        f"{column.label} has {doubtful!r}, where {written!r} could mark decimals or thousands."
    )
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
    else:
        raise InputError(f"{problem} {advice}")
    warn(f"{problem} It was read as {'decimals' if mark == written else 'thousands'}. {advice}")
    return mark


def _numbers(column: _Column, mark: str, find_sentinels: bool) -> pd.Series:
    group = "," if mark == "." else "."
    plain = str.maketrans({mark: ".", "−": "-", **dict.fromkeys(group + _SPACES)})
    texts = {
        c: v.translate(plain) if isinstance(v, str) else str(v) for c, v in column.values.items()
    }
    whole = bool(texts) and all(map(_INTEGER.fullmatch, texts.values()))
    column.values = dict(zip(texts, map(int if whole else float, texts.values()), strict=True))
    negative = [cell for cell, value in column.values.items() if value < 0]
    if find_sentinels and negative and all(column.values[cell] in SENTINELS for cell in negative):
        warn(
            f"{column.label} has {column.place(negative)}, read as a number. "
            f"If it means no value, list it in {option('missing')}."
        )
    return _complete(column.series("Int64"), "int64") if whole else column.series("float64")


def _others(column: _Column, decimal: str | None) -> pd.Series:
    if all(isinstance(value, datetime.datetime) for value in column.values.values()):
        return column.series()
    column.values = {cell: str(value) for cell, value in column.values.items()}
    if all(text.casefold() in ("true", "false") for text in column.values.values()):
        column.values = {cell: text.casefold() == "true" for cell, text in column.values.items()}
        return _complete(column.series("boolean"), "bool")
    if not any(map(_CODE.fullmatch, column.values.values())):
        _warn_if_nearly_numbers(column, decimal)
    return column.series()


def _warn_if_nearly_numbers(column: _Column, decimal: str | None) -> None:
    words = {cell for cell, text in column.values.items() if not is_number(text)}
    present = [cell for cell in column.cells if cell in column.values]
    if not words:
        odd = [c for c, v in column.values.items() if not _NUMBER[decimal or "."].fullmatch(v)]
        warn(
            f"{column.label} was read as text: {column.place(odd)} does not use the decimal mark "
            f"{decimal or '.'!r}. Use one mark throughout, and check {option('decimal')}."
        )
    elif 2 * sum(cell in words for cell in present) < len(present):
        warn(
            f"{column.label} is mostly numbers but was read as text, because of "
            f"{column.place([cell for cell in column.values if cell in words])}. Correct those "
            f"cells, or list them in {option('missing')} if they mean no value."
        )


def _complete(series: pd.Series, dtype: str) -> pd.Series:
    """Use the plain NumPy type unless a value is missing."""
    return series if series.hasnans else series.astype(dtype)
