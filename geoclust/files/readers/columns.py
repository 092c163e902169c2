"""A table's cells become typed columns."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, listing
from geoclust.files.names import quoted
from geoclust.files.readers import cell_groups
from geoclust.files.readers.column_warnings import ColumnWarnings
from geoclust.files.readers.coordinates import is_axis
from geoclust.files.readers.grid import TEXT
from geoclust.prepare import cells

_FULL_WIDTH_NUMBER = re.compile("[－＋]?[０-９][０-９．，]*")
_INTEGER = re.compile(r"[-+]?\d{1,15}")
_EXCEL_TEXT = re.compile(r'="([^"]*)"|\'(\d+)')
_FEW_CLASSES = 20
_FEW_WORDS = 5  # so few distinct words can be notes among numbers, however many rows they fill


@dataclass
class Style:
    """How a file writes its cells, and the warnings that reading them has raised."""

    name: str
    delimiter: str | None = None
    decimal: str | None = None
    missing: Sequence[str] | None = None
    zeros: Collection[str] = ()
    held: ColumnWarnings = field(default_factory=ColumnWarnings)

    def __post_init__(self) -> None:
        self.markers = cells.Markers(self.missing or ())
        self.words_stay = self.missing is not None and not any(self.missing)


class CellColumn:
    """One column, worked on through one cell of each group. Groups are known by their number."""

    def __init__(self, title: Any, content: Any, rows: pd.Index, style: Style) -> None:
        self.title, self.rows, self.style = title, rows, style
        self.content = content = _with_markers(content, style)
        groups = cell_groups.by_form(content) if isinstance(content, pa.Array) else None
        self._sort(*groups or cell_groups.by_value(content))
        # Flags, and words among numbers, are judged by the values beside them.
        found = self.found
        self.by_form = groups is not None
        if (
            groups
            and found.numbers
            and (found.flags or found.signs or (found.words and self.marks))
        ):
            self._sort(*cell_groups.by_value(content))
            self.by_form = False

    def _sort(self, codes: np.ndarray, examples: list[Any]) -> None:
        self.codes, self.cells, style = codes, examples, self.style
        self.counts = np.bincount(codes) if len(examples) > 1 else np.array([len(codes)])
        errors = () if style.words_stay else cells.ERRORS
        # What each group means so far; missing ones are absent.
        tidied = enumerate(map(_tidy, examples))
        self.values = {k: v for k, v in tidied if v != "" and str(v).casefold() not in errors}
        self.found = found = cells.sort_cells(self.values, style.decimal)
        if is_axis(self.title):
            found.refuse(found.flags)  # The s of "32.5 s" means south.
        self.coded = any(map(cells.CODE.fullmatch, found.texts))
        self.mostly_numbers = self.size(found.numbers) > self.size(found.words)
        words = [str(self.values[key]) for key in found.words]
        lists = any(re.fullmatch(r"[\d.,\s]+", word) for word in words)
        likely = style.decimal or (not lists and (self.mostly_numbers or len(words) <= _FEW_WORDS))
        numeric = not self.coded and (not words or (found.numbers and likely))
        self.marks = found.marks() and (style.decimal or found.marks()) if numeric else ""
        if style.words_stay:
            found.words += found.gaps + found.suppressed
            found.gaps, found.suppressed = [], []

    def size(self, keys: Iterable[int]) -> int:
        """Count the rows of some groups."""
        return int(self.counts[list(keys)].sum())

    def drop(self, keys: Iterable[int]) -> None:
        """Make some groups missing."""
        for key in list(keys):
            del self.values[key]

    def place(self, keys: Sequence[int]) -> str:
        """Name some groups and their rows, for a message."""
        chosen, texts = np.isin(self.codes, keys), [self.cells[key] for key in keys]
        if self.by_form:
            texts = self.content.filter(chosen).unique().to_pylist()
        return f"{quoted(texts, 3)} (row {listing(self.rows[chosen], 3)})"

    def warn(self, kind: str, message: str) -> None:
        """Hold a warning about this column."""
        self.style.held.add(
            self.title, kind, f"Column {self.title!r} of {self.style.name} {message}"
        )

    def present(self) -> np.ndarray:
        """Tell which rows have a value."""
        if len(self.values) == len(self.cells):
            return np.ones(len(self.codes), bool)
        return np.isin(np.arange(len(self.cells)), list(self.values))[self.codes]

    def series(self, dtype: str | None = None) -> pd.Series:
        """Give each row the value of its group, or its own text where groups are forms."""
        if self.by_form and dtype is None and self.values:
            text = self.content
            if len(self.values) < len(self.cells):  # pyarrow 17's if_else garbles a slice of text
                text = text.take(pa.array(np.arange(len(text)), mask=~self.present()))
            return text.to_pandas().set_axis(self.rows)
        distinct = pd.Series([self.values.get(key) for key in range(len(self.cells))], dtype=dtype)
        return pd.Series(distinct.array.take(self.codes), self.rows, distinct.dtype, copy=False)

    def typed(self, seen: Collection[str] = ()) -> pd.Series:
        """Return the column, given the decimal marks that the other columns prove."""
        found, markers = self.found, self.style.markers
        if mark := _choose_mark(self, seen) if self.marks else "":
            _write_plainly(self, mark)
        if not self.by_form and markers.numbers and (found.words or not mark):
            marks = "." if mark else self.style.decimal or ".,"
            self.drop(key for key, value in self.values.items() if markers.match(str(value), marks))
        _drop_gaps(self, among_numbers=bool(mark) and (self.mostly_numbers or not found.words))
        return _numbers(self, mark) if mark and not found.words else _others(self)


def typed_columns(content: Mapping[Any, Any], rows: pd.Index, style: Style) -> pd.DataFrame:
    """Give each column its type. One column's plain decimals settle another's doubtful ones."""
    columns = [CellColumn(title, one, rows, style) for title, one in content.items()]
    proofs = [one for one in columns if len(one.marks) == 1 and one.mostly_numbers]
    # Among words, a number may be a label, as the age band 40.59 is.
    seen = {one.marks for one in [one for one in proofs if not one.found.words] or proofs}
    return pd.DataFrame({one.title: one.typed(seen) for one in columns}, copy=False)


def numbers_in(content: Any, decimal: str | None) -> np.ndarray:
    """Return a column's numbers without a word, and NaN for its other cells."""
    if isinstance(content, pa.Array) and (plain := cell_groups.digits(content)) is not None:
        return plain
    column = CellColumn("", content, pd.RangeIndex(len(content)), Style("", ",", decimal))
    return pd.to_numeric(column.typed(), errors="coerce").to_numpy(float, na_value=np.nan)


def _with_markers(content: Any, style: Style) -> Any:
    """Empty the cells that the user calls missing, and among numbers write 0 for those of zero."""
    new = dict.fromkeys(style.markers.texts, "")
    if style.zeros:
        some = content if isinstance(content, list) else cell_groups.sample(content)
        others = set(map(str, some)) - {*new, *style.zeros}
        if 2 * sum(map(cells.stands_for_number, others)) >= len(others) + any(others):
            new |= dict.fromkeys(style.zeros, "0")
    if isinstance(content, list):
        return [new.get(str(cell), cell) for cell in content] if new else content
    for text in set(new.values()):
        old = pa.array([marker for marker in new if new[marker] == text != marker], TEXT)
        content = pc.if_else(pc.is_in(content, old), pa.scalar(text, TEXT), content)
    return content


def _tidy(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    if wrapped := _EXCEL_TEXT.fullmatch(cell):
        cell = wrapped[1] or wrapped[2] or ""
    form: Any = "NFKC" if _FULL_WIDTH_NUMBER.fullmatch(cell) else "NFC"
    return unicodedata.normalize(form, cell).strip("\u200b")


def _choose_mark(column: CellColumn, seen: Collection[str]) -> str:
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
    elif written == "." or delimiter in (",", ";"):
        mark = "," if (written, delimiter) == (",", ";") else "."
    elif column.found.words:
        return ""  # The commas stay as they are, and a test that needs the numbers asks.
    else:
        raise InputError(f"Column {column.title!r} of {column.style.name} {problem} {advice}")
    reading = "decimals" if mark == written else "thousands"
    column.warn("mark", f"{problem} It was read as {reading}. {advice}")
    return mark


def _write_plainly(column: CellColumn, mark: str) -> None:
    """Give every number one spelling, so that it means the same if the column stays text."""
    found = column.found
    for key, value in found.numbers.items():
        text = cells.plain(value, mark) if isinstance(value, str) else str(value)
        if found.words and key in found.flags:
            column.values[key] = column.values[key].replace(value, text, 1)
        elif column.mostly_numbers or key not in found.signs:
            column.values[key] = text
    if found.flags and not found.words:
        column.warn("flags", f"has {found.flag_counts(column.counts)}")
    if found.signs and column.mostly_numbers:
        sign = next(iter(found.signs.values()))
        column.warn("sign", f"was read as plain numbers, without the sign {sign!r}.")


def _drop_gaps(column: CellColumn, *, among_numbers: bool) -> None:
    found, values = column.found, column.values
    gaps = [key for key in found.gaps + found.suppressed if key in values]
    others = [str(values[key]) for key in values.keys() - gaps] if gaps else []
    if among_numbers or all(cells.is_number(t) or t.casefold() in cells.ANSWERS for t in others):
        doubtful = sorted(found.suppressed)
    else:
        doubtful = gaps = [key for key in gaps if values[key] in cells.USUALLY_MISSING]
        if cells.are_codes(others) and (kept := [key for key in gaps if values[key] == "NA"]):
            gaps.remove(*kept)
            column.warn(
                "kept",
                f"has {column.place(kept)}, kept as a code like the others (Namibia, North "
                f"America). If it means no value, set {option('missing')} to NA.",
            )
    column.drop(gaps)
    proved = column.title in column.style.held.totalled
    if proved:
        doubtful += [key for key, cell in enumerate(column.cells) if cell in ("", ".")]
    if doubtful:
        zeros = cells.zero_advice([column.cells[key] for key in doubtful], proved=proved)
        advice = zeros * among_numbers or f"To keep such words, set {option('missing', '')}."
        share = f"{column.size(doubtful):,} of {len(column.rows):,} rows"
        column.warn("gaps", f"has {column.place(doubtful)}, read as missing ({share}). {advice}")


def _numbers(column: CellColumn, mark: str) -> pd.Series:
    values, style = column.values, column.style
    if column.by_form:
        examples = [column.cells[key] for key in values]
        numbers = cell_groups.numbers(column.content, column.present(), examples, mark)
    else:
        distinct = [float(values.get(key, "nan")) for key in range(len(column.cells))]
        numbers = np.array(distinct)[column.codes]
    if style.markers.numbers:
        numbers[np.isin(numbers, style.markers.numbers)] = np.nan
        values = {key: values[key] for key in pd.unique(column.codes[~np.isnan(numbers)])}
    if doubt := cells.no_data_doubt(f"Column {column.title!r} of {style.name}", numbers):
        style.held.add(column.title, "no data", doubt)
    if not values or not all(map(_INTEGER.fullmatch, values.values())):
        return pd.Series(numbers, column.rows, copy=False)
    if not (missing := np.isnan(numbers)).any():
        return pd.Series(numbers.astype(np.int64), column.rows, copy=False)
    whole = np.where(missing, 0, numbers).astype(np.int64)
    return pd.Series(pd.arrays.IntegerArray(whole, missing), column.rows)


def _others(column: CellColumn) -> pd.Series:
    if all(isinstance(value, datetime.datetime) for value in column.values.values()):
        return column.series()
    column.values = values = {key: str(value) for key, value in column.values.items()}
    if all(text.casefold() in ("true", "false") for text in values.values()):
        column.values = {key: text.casefold() == "true" for key, text in values.items()}
        return column.series("bool" if len(values) == len(column.cells) else "boolean")
    if not column.coded:
        _warn_if_nearly_numbers(column)
    return column.series()


def _warn_if_nearly_numbers(column: CellColumn) -> None:
    words = sorted(key for key in column.found.words if key in column.values)
    decimal = column.style.decimal or "."
    if all(cells.is_number(column.values[key]) for key in words):
        texts = {key: cells.bare(text) for key, text in column.values.items()}
        odd = words or [k for k, text in texts.items() if not cells.NUMBER[decimal].fullmatch(text)]
        if odd:
            column.warn(
                "words",
                f"was read as text: {column.place(odd)} does not use the decimal mark "
                f"{decimal!r}. Use one mark throughout, and check {option('decimal')}.",
            )
    elif column.mostly_numbers:
        advice = f", or list them in {option('missing')} if they mean no value"
        if any(cells.holds_number(column.values[key]) for key in words):
            if len(column.cells) <= min(_FEW_CLASSES, len(column.rows) / 5):
                return  # labels such as Under.40, 40.59 and 70+
            advice = " so that each holds just its number"
        column.warn(
            "words",
            f"is mostly numbers but was read as text, because of {column.place(words)}. Correct "
            f"those cells{advice}.",
        )
