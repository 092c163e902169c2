"""Delimited text to rows of cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.files.readers.table import Row
from geoclust.files.readers.values import is_number

_DELIMITERS = "\t;|,"
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_SAMPLE_ROWS = 200


def split(text: str, delimiter: str | None, name: str) -> tuple[list[Row], str]:
    """Split text into its non-empty rows; also give the delimiter used."""
    if re.match(r"\s*(<(\?xml|!doctype|html|table)|[{\[]\s*[\"{])", text, re.IGNORECASE):
        raise InputError(f"{name} holds HTML, XML or JSON, not a table. Export it as CSV or xlsx.")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if delimiter is not None:
        delimiter = _NAMED.get(delimiter, delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError(
                f"{option('delimiter')} must be one character, 'tab' or 'space', not {delimiter!r}."
            )
    # One WKT polygon easily passes the csv module's limit, which is global.
    limit = csv.field_size_limit(2**31 - 1)
    try:
        delimiter = delimiter or _sniff(text)
        return _rows(text, delimiter, name), delimiter
    finally:
        csv.field_size_limit(limit)


def _sample(text: str, delimiter: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    return list(islice((row for row in rows if "".join(row).strip()), _SAMPLE_ROWS))


def _sniff(text: str) -> str:
    """Choose the delimiter that cuts the most rows into equally many cells.

    csv.Sniffer is misled by titles and by decimal commas.
    """
    head = text[:2_000_000]
    scores = {}
    for delimiter in _DELIMITERS:
        widths = [len(row) for row in _sample(head, delimiter)]
        split_rows = Counter(width for width in widths if width > 1)
        if split_rows and 2 * split_rows.total() >= len(widths):
            width, count = split_rows.most_common(1)[0]
            scores[delimiter] = (count, width)
    lines = [line.strip() for line in head.splitlines() if line.strip()][:_SAMPLE_ROWS]
    if len(lines) > 1 and "," not in lines[0] and all(map(is_number, lines[1:])):
        return ";"  # One column of numbers: any commas are inside them.
    if scores:
        return max(scores, key=scores.__getitem__)
    words = _sample("\n".join(lines), " ")
    if len(words) > 1 and len({len(row) for row in words}) == 1 and any(map(is_number, words[1])):
        return " "
    return ","


def _rows(text: str, delimiter: str, name: str, strict: bool = True) -> list[Row]:
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
    rows, line = [], 1
    try:
        for cells in reader:
            if not strict and reader.line_num > line:
                raise csv.Error("a quote runs over several lines")
            cells = list(map(str.strip, cells))
            if any(cells):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        # Text after a closing quote is harmless unless the quote has swallowed other lines.
        if strict and "expected after" in str(error):
            return _rows(text, delimiter, name, strict=False)
        raise InputError(
            f"Row {line} of {name} opens a quote that is not properly closed. "
            "Close the quote, or check that the file is not cut short."
        ) from error
    return rows
