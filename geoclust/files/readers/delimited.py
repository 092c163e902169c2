"""Delimited text to a grid of cells.

Arrow splits the lines of the usual width. The csv module takes the others, and those whose quotes
run on or are stray.
"""

from __future__ import annotations

import csv
import re
import statistics
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from geoclust.errors import listing, warn
from geoclust.files.readers import limits
from geoclust.files.readers.dialect import sample
from geoclust.files.readers.grid import TEXT, Grid, as_bytes

_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))


def split(data: bytes, delimiter: str, name: str) -> tuple[Grid, list[int]]:
    """Return the cells, and the numbers of the rows that open a quote and never close it."""
    lines = _Lines(data.replace(b"\t", b" ") if delimiter == " " else data, delimiter)
    limits.check(name, text=len(data), rows=len(lines.ends), columns=lines.width)
    with _any_length():
        for number in lines.unusual():
            if number not in lines.continued:
                lines.read(number)
        block, in_block = lines.read_the_rest()
    if lines.swallowing:
        warn(
            f"In row {listing(lines.swallowing)} of {name}, quotes enclose several lines that look "
            "like rows, and they were read as one cell. If the quotes are stray, remove them."
        )
    return Grid(lines.listed, block, in_block, lines.continued), lines.unclosed


@contextmanager
def _any_length() -> Iterator[None]:
    """One WKT polygon easily passes the csv module's limit, which is global."""
    limit = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


class _Lines:
    """The lines of a text, numbered from 1, and the rows that have been read from them."""

    def __init__(self, data: bytes, delimiter: str) -> None:
        if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
            data = re.sub(rb"\r(?!\n)", b"\n", data)
        self.data, self.delimiter = data if data.endswith(b"\n") else data + b"\n", delimiter
        self.bytes = np.frombuffer(self.data, np.uint8)
        self.ends = np.append(0, np.flatnonzero(self.bytes == ord("\n")) + 1)
        counts = [line.count(delimiter) for line in sample(data) if delimiter in line]
        self.width = 1 + statistics.mode(counts or [0])
        self.listed: dict[int, list[str]] = {}
        self.continued: set[int] = set()
        self.unclosed: list[int] = []
        self.swallowing: list[int] = []

    def line(self, number: int) -> str:
        return self.data[self.ends[number - 1] : self.ends[number]].decode()

    def unusual(self) -> list[int]:
        """Return the lines with a quote that does not simply enclose a cell or double another."""
        if self.delimiter == " " or not self.delimiter.isascii():
            return list(range(1, len(self.ends)))
        if b'"' not in self.data:
            return []
        quotes = np.flatnonzero(self.bytes == ord('"'))
        before = np.searchsorted(quotes, self.ends)
        closes = np.repeat(before[:-1] % 2 == 1, np.diff(before))
        closes[1::2] ^= True
        beside = np.where(closes, self.bytes[1:][quotes], self.bytes[quotes - 1])
        stray = quotes[~np.isin(beside, list(f'{self.delimiter}"\r\n'.encode()), kind="table")]
        open_ended = np.flatnonzero(np.diff(before) % 2) + 1
        return np.union1d(open_ended, np.searchsorted(self.ends, stray, "right")).tolist()

    def read(self, number: int) -> None:
        """Read the row that starts on this line."""
        line, found, size = self.line(number), None, 1
        rest = map(self.line, range(number, len(self.ends)))
        reader = csv.reader(rest, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        with suppress(csv.Error):
            found, size = next(reader), reader.line_num
        if self.delimiter == "\t" and not self._truly_quoted(line, found, size):
            found, size = [_unquoted(piece.strip()) for piece in line.split("\t")], 1
        elif found is None:
            # Text after a closing quote is harmless, unless the quote runs on past its line.
            reader = csv.reader([line, ""], delimiter=self.delimiter, skipinitialspace=True)
            found = next(reader)
            self.unclosed += [number] * (reader.line_num > 1)
        elif size > 1 and self.width > 2:
            counts = {self.line(number + n).count(self.delimiter) for n in range(size)}
            self.swallowing += [number] * (counts == {self.width - 1})
        found = [cell.strip() for cell in found]
        self.listed[number] = (
            list(filter(None, found)) if self.delimiter == " " and '"' not in line else found
        )
        self.continued.update(range(number + 1, number + size))

    def _truly_quoted(self, line: str, found: list[str] | None, size: int) -> bool:
        """Among tabs, quotes count only where they leave the row whole."""
        if found is None or size == 1:
            return found is not None and line.count("\t") + 1 != self.width
        return len(found) == self.width and not any("\t" in c and "\n" in c for c in found)

    def read_the_rest(self) -> tuple[list[pa.Array], np.ndarray]:
        """Return the columns of the lines that are of the usual width, and their numbers."""
        left = np.ones(len(self.ends) + 1, bool)
        left[[0, -1, *self.listed, *self.continued]] = False
        numbers, uneven = np.flatnonzero(left), []
        if not len(numbers):
            return [], numbers
        spans = self.ends[np.flatnonzero(left[1:] != left[:-1])].reshape(-1, 2)
        text = b"".join(self.data[start:stop] for start, stop in spans)
        types = dict.fromkeys(map(str, range(self.width)), TEXT)
        size = max(2**18, 1000 * self.width, 2 * int(np.diff(self.ends).max()))

        def skip(row: pyarrow.csv.InvalidRow) -> str:
            uneven.append(row.number - 1)
            return "skip"

        table = pyarrow.csv.read_csv(
            pa.py_buffer(text),
            pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False, block_size=size),
            pyarrow.csv.ParseOptions(
                delimiter=self.delimiter,
                ignore_empty_lines=False,
                invalid_row_handler=skip,
            ),
            pyarrow.csv.ConvertOptions(column_types=types, check_utf8=False),
        )
        for number in numbers[uneven].tolist():
            self.read(number)
        return [_trimmed(one.combine_chunks()) for one in table.columns], np.delete(numbers, uneven)


def _trimmed(column: pa.Array) -> pa.Array:
    data, bounds = as_bytes(column)
    signed = data.view(np.int8)  # in which all but ASCII is negative
    if signed.min(initial=127) > ord(" "):
        return column
    ends = (signed.take(at, mode="clip").min() for at in (bounds[:-1], bounds[1:] - 1))
    return column if min(ends) > ord(" ") else pc.utf8_trim(column, _SPACES)


def _unquoted(cell: str) -> str:
    whole = _QUOTED.fullmatch(cell)
    return whole[1].replace('""', '"') if whole else cell
