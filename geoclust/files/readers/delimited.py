"""Delimited text to rows of cells."""

from __future__ import annotations

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby, islice
from typing import Any, NamedTuple

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.files.readers.rows import Row
from geoclust.prepare import cells

_DELIMITERS = "\t;|,"
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_SAMPLE_ROWS = 200
_SAMPLE_SIZE = 2_000_000
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_VALUED = re.compile(rf'[{_DELIMITERS}]"?-?\d')
JSON_ROWS = re.compile(rb'(\xef\xbb\xbf)?\s*\[\s*\[\s*"')


def dialect(data: bytes, delimiter: str | None, name: str) -> tuple[bytes, str]:
    """Return UTF-8 text without a line that declares its delimiter, and the delimiter."""
    if re.match(rb"\s*(<(\?xml|!doctype|html|table)|[{\[]\s*[\"{])", data, re.IGNORECASE):
        raise InputError(f"{name} holds HTML, XML or JSON, not a table. Export it as CSV or xlsx.")
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t]*(?=[\r\n])', data, re.IGNORECASE):
        delimiter, data = delimiter or declared[1].decode(), data[declared.end() :]
    if delimiter is None:
        return data, _sniff(data)
    delimiter = _NAMED.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(
            f"{option('delimiter')} must be one character, 'tab' or 'space', not {delimiter!r}."
        )
    return data, delimiter


def json_rows(text: str, name: str) -> list[Row]:
    """Read a JSON list of rows, as the US census's data service gives."""
    try:
        table = json.loads(text)
        return [
            Row(number, ["" if cell is None else str(cell).strip() for cell in row])
            for number, row in enumerate(table, 1)
        ]
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is cut short, or is not a list of rows ({error}).") from error


@contextmanager
def _any_length() -> Iterator[None]:
    """One WKT polygon easily passes the csv module's limit, which is global."""
    limit = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


class _Block(NamedTuple):
    """The rows that a delimiter cuts into equally many cells."""

    size: int
    width: int
    start: int
    stop: int
    run: int  # the most in a row
    numeric: bool  # most of them hold a number


def _block(lines: list[str], delimiter: str) -> _Block | None:
    if not any(delimiter in line for line in lines):
        return None
    # A stray quote in tab-separated text would hide all the rows after it.
    quoting: Any = csv.QUOTE_NONE if delimiter == "\t" else csv.QUOTE_MINIMAL
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, quoting=quoting)
    rows = list(islice((row for row in reader if "".join(row).strip()), _SAMPLE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return None
    width, count = widths.most_common(1)[0]
    places = [place for place, row in enumerate(rows) if len(row) == width]
    run = max(len(list(group)) for size, group in groupby(map(len, rows)) if size == width)
    valued = sum(any(cells.is_value(cell.strip(' \r\n"')) for cell in rows[at]) for at in places)
    block = _Block(count, width, places[0], places[-1], run, 2 * valued >= count)
    outnumbered = 2 * widths.total() < len(rows)
    return None if outnumbered and (run < 2 or (run < 3 and not block.numeric)) else block


def _first_block(lines: Iterable[str]) -> Iterator[str]:
    """Stop where several lines of numbers end, so that the notes below them have no say."""
    valued = 0
    for line in lines:
        if _VALUED.search(line):
            valued += 1
        elif line.count(" ") > 6 or not any(delimiter in line for delimiter in _DELIMITERS):
            if valued > 3:
                return
            valued = 0
        yield line


def _sniff(data: bytes) -> str:
    """Choose the delimiter that cuts the most rows into equally many cells.

    csv.Sniffer is misled by titles, by notes and by decimal commas.
    """
    head = io.TextIOWrapper(io.BytesIO(data[:_SAMPLE_SIZE]), "utf-8", "ignore", newline="")
    lines = list(islice(filter(str.strip, _first_block(head)), 2 * _SAMPLE_ROWS))
    bare = [line.strip() for line in lines[:_SAMPLE_ROWS]]
    single = len(bare) > 1 and not any(delimiter in lines[0] for delimiter in _DELIMITERS)
    if single and all(map(cells.is_number, bare[1:])):
        return ";"  # One column of numbers: any commas are inside them.
    with _any_length():
        blocks = {one: block for one in _DELIMITERS if (block := _block(lines, one))}
        if blocks:
            best = max(blocks, key=lambda one: (blocks[one].size, one == "\t", blocks[one].width))
            for other, block in blocks.items():
                # Sentences under a table have commas too, but seldom numbers between them.
                commas = blocks[best]
                above = block.stop < commas.stop and block.start <= commas.start
                clear = not commas.numeric or (block.stop < commas.start and block.run > 2)
                if best == "," and above and block.numeric and clear:
                    return other
            return best
        words = list(csv.reader(bare, delimiter=" ", skipinitialspace=True))
    even = len(words) > 1 and len({len(row) for row in words}) == 1
    return " " if even and any(map(cells.is_number, words[1])) else ","


def split(text: str, delimiter: str, first: int = 1) -> tuple[list[Row], list[int]]:
    """Split text into its non-empty rows, numbered from ``first``.

    Also return the rows whose quotes enclose whole lines that look like rows themselves.
    """
    lines = io.StringIO(text, newline="").readlines()
    counts = Counter(line.count(delimiter) for line in lines[:_SAMPLE_ROWS] if delimiter in line)
    usual = max(counts, key=lambda count: count * counts[count], default=0)
    rows, swallowing, at, spaced = [], [], 0, False
    with _any_length():
        while at < len(lines):
            if '"' not in lines[at] and delimiter != " ":
                found, size, broken = lines[at].split(delimiter), 1, False
            elif delimiter == "\t":
                (found, size), broken = _tabbed(lines, at, usual), False
            else:
                found, size, broken = _quoted(lines, at, delimiter)
                enclosed = lines[at : at + size]
                if size > 1 and usual > 1 and all(x.count(delimiter) == usual for x in enclosed):
                    swallowing.append(first + at)
            found = list(map(str.strip, found))
            if any(found):
                rows.append(Row(first + at, found, spaced, broken))
            at, spaced = at + size, not any(found)
    return rows, swallowing


def _record(lines: list[str], at: int, delimiter: str) -> tuple[list[str], int]:
    """Read one row with well-formed quotes, and count its lines; else raise `csv.Error`."""
    rest = map(lines.__getitem__, range(at, len(lines)))
    reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
    return next(reader), reader.line_num


def _quoted(lines: list[str], at: int, delimiter: str) -> tuple[list[str], int, bool]:
    try:
        return *_record(lines, at, delimiter), False
    except csv.Error:
        # Text after a closing quote is harmless, unless the quote runs on past its line.
        reader = csv.reader([lines[at], ""], delimiter=delimiter, skipinitialspace=True)
        return next(reader), 1, reader.line_num > 1


def _tabbed(lines: list[str], at: int, usual: int) -> tuple[list[str], int]:
    """Take quotes as quotes only where they enclose a whole cell, and leave the row whole."""
    pieces = lines[at].split("\t")
    try:
        found, size = _record(lines, at, "\t")
    except csv.Error:
        found, size = [], 0
    if size == 1 and len(pieces) != usual + 1:
        return found, 1
    swallowed = any("\t" in cell and re.search("[\r\n]", cell) for cell in found)
    if size > 1 and len(found) == usual + 1 and not swallowed:
        return found, size
    return [unquoted(piece.strip()) for piece in pieces], 1


def unquoted(cell: str) -> str:
    """Remove the quotes that enclose a whole cell."""
    whole = _QUOTED.fullmatch(cell)
    return whole[1].replace('""', '"') if whole else cell
