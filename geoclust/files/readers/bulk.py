"""The long middle of a clean text table, read by Arrow in one go.

The head and the tail are always read with care, and the table is found in them. Whatever is
irregular in the middle sends the whole file down the careful path.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from geoclust.errors import InputError
from geoclust.files.readers import delimited, plain_columns
from geoclust.files.readers.columns import Style
from geoclust.files.readers.layout import Table, find_table
from geoclust.files.readers.rows import AVERAGES, SUMS, is_summary

HEAD, TAIL = 300, 200  # lines; the head holds every row that decides the header
_BLOCK = 2**18  # bytes that stay in the processor's cache
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))
_TOTALS = "|".join(SUMS + AVERAGES)
_SUMMARY = rf"(?i:^(?:grand |sub-?)?(?:{_TOTALS}):?$)"
_RULE = r"^[-=_+| ]*$"
_ITS_STARTS = b"gsitmaGSITMA-=_+|"


def read(
    data: bytes, delimiter: str, style: Style, header_row: int | None
) -> tuple[Table, list[Any], np.ndarray] | None:
    """Return the table, its columns and its rows' numbers, if it is long and its middle regular."""
    start, stop = 0, len(data)
    for _ in range(HEAD):
        start = data.find(b"\n", start) + 1 or stop
    for _ in range(TAIL):
        stop = max(data.rfind(b"\n", 0, max(stop - 1, 0)) + 1, start)
    if start >= stop or not delimiter.isascii() or delimiter == " " or len(data) >= 2**31:
        return None
    middle, quoted = np.frombuffer(data, np.uint8)[start:stop], b'"' in data
    lines = _count(middle, "\n")
    if quoted and delimiter != "\t" and _count(middle, '"') % 2:
        return None
    table = _find(data[:start].decode(), data[stop:].decode(), lines, delimiter, style, header_row)
    if table is None:
        return None
    edges, numbers = table.columns(), np.array([row.number for row in table.body])
    cut = int(np.searchsorted(numbers, HEAD + 1))
    # Without quotes, no cell of a comma-separated file has a comma, and 1.234 is a decimal.
    decimal = style.decimal or ("." if delimiter == "," and not quoted else None)
    marks = [plain_columns.mark_of(edge, decimal, style.markers) for edge in edges]
    if style.words_stay or style.zeros or {".", ","} <= set(marks):
        marks = [None] * len(marks)
    for tried in dict.fromkeys([tuple(marks), (None,) * len(marks)]):
        found = _parse(middle, delimiter, tried, style)
        if found is None or len(found[0]) != lines:
            continue
        if quoted:
            found = [_unquoted(column, delimiter) for column in found]
        if any(column is None for column in found) or not _all_data(found, table):
            continue
        columns = [
            _joined(edge[:cut], column, edge[cut:], mark, style)
            for edge, column, mark in zip(edges, found, tried, strict=False)
        ]
        if all(column is not None for column in columns):
            return table, columns, np.insert(numbers, cut, np.arange(HEAD + 1, HEAD + 1 + lines))
    return None


def _blocks(data: np.ndarray, overlap: int = 0) -> Iterator[np.ndarray]:
    return (data[at : at + _BLOCK + overlap] for at in range(0, len(data), _BLOCK))


def _count(data: np.ndarray, character: str) -> int:
    return sum(int(np.count_nonzero(block == ord(character))) for block in _blocks(data))


def _find(
    top: str, bottom: str, lines: int, delimiter: str, style: Style, header_row: int | None
) -> Table | None:
    """Find the table in the head and the tail, if its rows run on from the one into the other."""
    head, swallowing = delimited.split(top, delimiter)
    tail, more = delimited.split(bottom, delimiter, HEAD + lines + 1)
    if len(head) < HEAD - 30 or swallowing or more or top.count("\r") != top.count("\r\n"):
        return None
    if any(row.broken for row in head + tail):
        return None
    try:
        table = find_table(head + tail, style.name, delimiter, header_row)
    except InputError:
        return None
    # One row called Total may be the sum of the others, which takes all the rows to tell.
    summaries = {row.number for row in head + tail if is_summary(row, last=row is table.body[-1])}
    if len(summaries) == 1 or summaries - {row.number for row in table.body}:
        return None
    data = (row for row in table.body if row.number > HEAD and table.shape.is_data(row))
    runs_on = len(list(islice(data, 2))) == 2
    return table if runs_on and table.header.number <= 30 else None


def _parse(
    middle: np.ndarray, delimiter: str, marks: tuple[str | None, ...], style: Style
) -> list[Any] | None:
    """Read the columns: as text where there is no mark, as whole numbers where it is empty."""
    kinds = {None: pa.string(), "": pa.int64()}
    types = {str(place): kinds.get(mark, pa.float64()) for place, mark in enumerate(marks)}
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(middle),
            pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter,
                quote_char=False if delimiter == "\t" else '"',
                ignore_empty_lines=False,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=types,
                null_values=plain_columns.gaps(style.markers),
                decimal_point="," if "," in marks else ".",
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    texts = {at: table[at].combine_chunks() for at, mark in enumerate(marks) if mark is None}
    # Arrow reads the code 007 as 7, so every such zero must be in a column of text.
    if len(texts) < len(marks):
        blocks = (np.append(middle[-1:], middle[:2]), *_blocks(middle, 2))
        zeros = sum(_leading_zeros(block, delimiter) for block in blocks)
        for text in sorted(texts.values(), key=lambda text: not str(text[0]).startswith("0")):
            data, ends = plain_columns.as_bytes(text)
            zeros -= zeros and _leading_zeros(data, delimiter, ends)
        if zeros:
            return None
    return [_trimmed(texts[at]) if at in texts else table[at] for at in range(len(marks))]


def _leading_zeros(data: np.ndarray, delimiter: str, ends: np.ndarray | None = None) -> int:
    """Count the zeros that start a cell or a word, and are followed by a digit or a letter."""
    opens, goes_on = data <= ord('"'), data >= ord("0")
    opens |= data == ord(delimiter)
    if delimiter > "0":
        goes_on &= data != ord(delimiter)
    if ends is None:
        return int(np.count_nonzero(opens[:-2] & (data[1:-1] == ord("0")) & goes_on[2:]))
    starts = np.zeros(len(data) + 1, bool)
    starts[ends] = True
    goes_on &= ~starts[:-1]
    starts[1:] |= opens
    return int(np.count_nonzero(starts[:-2] & (data[:-1] == ord("0")) & goes_on[1:]))


def _trimmed(column: pa.Array) -> pa.Array:
    data, ends = plain_columns.as_bytes(column)
    signed = data.view(np.int8)  # in which all but ASCII is negative
    if not len(data) or signed.min() > ord(" "):
        return column
    outer = min(signed.take(at, mode="clip").min() for at in (ends, ends - 1))
    return column if outer > ord(" ") else pc.utf8_trim(column, _SPACES)


def _unquoted(column: Any, delimiter: str) -> Any:
    """Remove the quotes that Arrow was told to leave; other quotes at a cell's start need care."""
    if not isinstance(column, pa.Array):
        return column
    if not (opened := pa.array(plain_columns.first_bytes(column) == ord('"'))).true_count:
        return column
    if delimiter != "\t":
        return None
    texts = [delimited.unquoted(cell).strip() for cell in column.filter(opened).to_pylist()]
    return pc.replace_with_mask(column, opened, pa.array(texts, pa.string()))


def _all_data(columns: list[Any], table: Table) -> bool:
    """Tell whether no row is empty, a rule, a total or the header again."""
    rows = None  # those whose cells so far are all empty
    classes = _totals_are_classes(columns, table)
    if not classes and any(map(is_summary, table.body)):
        return False
    for column in columns:
        column = column if rows is None else column.take(rows)
        if isinstance(column, pa.Array):
            first = plain_columns.first_bytes(column)
            odd = column.filter(plain_columns.among(first, _ITS_STARTS)).unique()
            again = pc.equal(column, table.shape.header.first).true_count
            pattern = _RULE if classes else f"{_RULE}|{_SUMMARY}"
            if again or pc.match_substring_regex(odd, pattern).true_count:
                return False
            empty = first == 0
        else:
            empty = column.is_null().to_numpy()
        if not empty.any():
            return True
        rows = np.flatnonzero(empty) if rows is None else rows[empty]
    return False


def _totals_are_classes(columns: list[Any], table: Table) -> bool:
    """Tell whether Total is one value of the first column, in rows as full as the others."""
    shape, body = table.shape, table.body
    if 0 in shape.numeric or not any(map(is_summary, body)):
        return False
    for place, (column, edge) in enumerate(zip(columns, table.columns(), strict=False)):
        if place in shape.numeric:
            continue
        text = isinstance(column, pa.Array)
        full = text and all(edge) and plain_columns.first_bytes(column).all()
        sparse = any(not cell and not is_summary(row) for cell, row in zip(edge, body, strict=True))
        if not full and not (place and sparse):
            return False
    return True


def _joined(head: Any, middle: Any, tail: Any, mark: str | None, style: Style) -> Any:
    """Put a column together from its three parts."""
    if mark is None:
        return pa.concat_arrays([pa.array(head, pa.string()), middle, pa.array(tail, pa.string())])
    gaps, number = set(plain_columns.gaps(style.markers)), float if mark else int

    def typed(texts: Any) -> pa.Array:
        known = (None if text in gaps or style.markers.match(text) else text for text in texts)
        return pa.array([text and number(text.replace(",", ".")) for text in known], middle.type)

    whole = pa.chunked_array([typed(head), *middle.chunks, typed(tail)])
    return plain_columns.numbers(whole, mark, style.markers)
