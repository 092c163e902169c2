"""Rows of cells to a DataFrame: find the header, and set aside what is not data."""

from __future__ import annotations

import re
import statistics
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, listing, warn
from geoclust.files.names import folded, quoted, unused
from geoclust.files.readers.values import gap_words, is_number, typed_columns

_FOOTNOTE = re.compile(r"(sources?|notes?)\s*:|[*#©]|(\S+\s+){4}\S", re.IGNORECASE)
_NO_UNIT = re.compile(r"[-–—]*|[(\[][^\d]*[)\]]")
_UNIT = re.compile(r"[^\d<>]{1,20}[23]?[)\]]?")
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|mean|average):?")


class Row(NamedTuple):
    """A row with its number in the file. An empty cell is the empty string."""

    number: int
    cells: list[Any]

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")


def to_frame(
    rows: list[Row],
    name: str,
    *,
    delimiter: str | None,
    header_row: int | None,
    decimal: str | None,
    missing: Sequence[str] | None,
) -> pd.DataFrame:
    """Build a typed frame, indexed by row number in the file. Sheets have no delimiter."""
    if not rows:
        raise InputError(f"{name} is empty.")
    if header_row == 0:
        header, body = Row(0, [""] * max(len(row.cells) for row in rows)), rows
    else:
        position = _find_header(rows, name) if header_row is None else _at(header_row, rows, name)
        header, body = rows[position], rows[position + 1 :]
    body = _without_notes(header, body, name)
    if header_row != 0 and _is_units_row(body):
        warn(
            f"Left out row {body[0].number} of {name}, which holds units of measurement, not data: "
            f"{quoted(cell for cell in body[0].cells if cell != '')}."
        )
        body = body[1:]
    if not body:
        raise InputError(f"{name} has a header but no rows of data.")
    if delimiter is not None:
        _check_widths(header, body, name, delimiter)
    cells = zip_longest(header.cells, *(row.cells for row in body), fillvalue="")
    columns: dict[str, Sequence[Any]] = {}
    for place, (title, *values) in enumerate(cells, start=1):
        if title == "" and values.count("") == len(values):
            continue
        label = " ".join(unicodedata.normalize("NFC", str(title)).split()) or f"column_{place}"
        if label in columns:
            first, label = label, unused(label, [*columns, *header.cells])
            warn(f"{name} has several columns named {first!r}. Column {place} is now {label!r}.")
        columns[label] = values
    numbers = pd.Index([row.number for row in body])
    frame = typed_columns(columns, numbers, name, delimiter, decimal, missing)
    return _without_total(frame, body[-1], name)


def _at(number: int, rows: list[Row], name: str) -> int:
    for position, row in enumerate(rows):
        if row.number == number:
            return position
    raise InputError(f"{option('header_row')} is {number}, but that row of {name} is empty.")


def _find_header(rows: list[Row], name: str) -> int:
    """Take the first row as full as the data, allowing for columns with no name."""
    usual = statistics.median_high(row.filled for row in rows[:200])
    if any(row.filled > 1 for row in rows[:10]):
        usual = max(usual, 2)
    position = next(place for place, row in enumerate(rows) if row.filled >= usual)
    while _is_comment(rows[position]) and position + 1 < len(rows):
        if _numbers(rows[position + 1]):
            break
        position += 1
    if position:
        above = rows[position - 1]
        unnamed_index = above.cells[0] == "" and above.filled == usual - 1
        if unnamed_index or (above.filled > 1 and _numbers(rows[position])):
            position -= 1
    header = rows[position]
    advice = f"Give the header's row number with {option('header_row')}, or 0 if there is none."
    if numbers := _numbers(header):
        if len(numbers) == header.filled and numbers != list(map(str, range(len(numbers)))):
            raise InputError(
                f"{name} seems to have no header: row {header.number} holds only numbers. {advice}"
            )
        warn(
            f"Row {header.number} of {name} was read as the header, though it holds numbers "
            f"({quoted(numbers)}). {advice}"
        )
    elif any(row.filled > 1 and not _is_comment(row) for row in rows[:position]):
        warn(
            f"Row {header.number} of {name} was read as the header, and the rows above it were "
            f"skipped. If that is wrong, set {option('header_row')}."
        )
    return position


def _is_comment(row: Row) -> bool:
    return bool(re.match(r"#+\s+\w", str(row.cells[0])))


def _numbers(row: Row) -> list[str]:
    """The cells that look like data: numbers other than years, which often name columns."""
    texts = map(str, row.cells)
    return [text for text in texts if is_number(text) and not re.fullmatch(r"(19|20)\d\d", text)]


def _without_notes(header: Row, body: list[Row], name: str) -> list[Row]:
    """Drop repeats of the header, and footnotes under a table of several columns."""
    end = len(body)
    while header.filled > 1 and end > 1 and _is_footnote(body[end - 1], header):
        end -= 1
    kept = [row for row in body[:end] if row.cells != header.cells]
    if dropped := [row for row in body[:end] if row.cells == header.cells] + body[end:]:
        warn(
            f"Left out {counted(len(dropped), 'row')} of {name} as a footnote or a repeated "
            f"header: {listing(f'row {row.number} ({quoted(row.cells[:1])})' for row in dropped)}."
        )
    return kept


def _is_units_row(body: list[Row]) -> bool:
    """Tell a first row with only words above the numbers, and nothing to say above the text."""
    if len(body) < 4 or body[0].filled < 2:
        return False
    for first, *others in zip_longest(*(row.cells for row in body[:50]), fillvalue=""):
        label, texts = str(first), {str(cell) for cell in others} - {""}
        texts -= gap_words(list(texts))
        above_numbers = bool(texts) and all(map(is_number, texts))
        if not _NO_UNIT.fullmatch(label) and not (above_numbers and _UNIT.fullmatch(label)):
            return False
    return not gap_words([str(cell) for cell in body[0].cells])


def _is_footnote(row: Row, header: Row) -> bool:
    alone = row.filled == 1 or len(row.cells) < len(header.cells)
    return alone and bool(_FOOTNOTE.match(str(row.cells[0])))


def _check_widths(header: Row, body: list[Row], name: str, delimiter: str) -> None:
    width = len(header.cells)
    if long := [row.number for row in body if len(row.cells) > width and any(row.cells[width:])]:
        raise InputError(
            f"{name} has {counted(width, 'column')} in its header (row {header.number}) but more "
            f"cells in row {listing(long)}. Put quotes around values that contain {delimiter!r}, "
            f"or set {option('delimiter')} or {option('header_row')}."
        )
    named = max((place for place, cell in enumerate(header.cells, 1) if cell), default=width)
    short = [row.number for row in body if len(row.cells) < named]
    if short == [body[-1].number]:
        raise InputError(
            f"{name} seems cut short: its last row, {short[0]}, has {len(body[-1].cells)} of "
            f"{width} cells. Export the file again, or complete or delete that row."
        )
    if short:
        warn(
            f"{name} has fewer cells than columns in row {listing(short)}. The last columns of "
            "those rows were read as missing; check that no value has shifted."
        )


def _without_total(frame: pd.DataFrame, last: Row, name: str) -> pd.DataFrame:
    label = next(cell for cell in last.cells if cell != "")
    if len(frame) < 3 or not _TOTAL.fullmatch(folded(label)):
        return frame
    numbers = frame.select_dtypes("number").to_numpy(float, na_value=np.nan)
    if np.isclose(np.nansum(numbers[:-1], axis=0), numbers[-1], atol=0, rtol=1e-4).any():
        warn(f"Left out row {last.number} of {name} ({label!r}): it is the sum of the others.")
        return frame.iloc[:-1]
    warn(f"Row {last.number} of {name} ({label!r}) was read as data. Delete it if it is a summary.")
    return frame
