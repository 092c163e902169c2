"""Which character parts the cells of a text table.

Of the 454 tables in the tests, CleverCSV 0.8's sniffer gives another delimiter for 22, and DuckDB
2.0's for 25, so neither can replace this.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, islice
from typing import NamedTuple

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError
from geoclust.files.readers.data_shape import RULE
from geoclust.prepare import cells

_DELIMITERS = ",|;\t"
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_QUOTED = re.compile(r'"(?<![^\r\n,;|\t ]")(?:[^"\t]|"")*+"(?![^\r\n,;|\t ])')
_LINES, _CHARACTERS = 150, 100_000  # in the sample, and in each of its lines


class _Run(NamedTuple):
    """Lines in a row that a delimiter cuts into equally many cells. The greatest is the best."""

    headed: bool  # the first of them holds no data
    values: int
    size: int  # without the lines that are sentences
    rank: int  # of the delimiter
    lines: range


def dialect(data: bytes, delimiter: str | None, name: str) -> tuple[bytes, str]:
    """Return UTF-8 text without a line that declares its delimiter, and the delimiter."""
    if re.match(rb"\s*(<(\?xml|!doctype|html|table)|[{\[]\s*[\"{])", data, re.IGNORECASE):
        raise InputError(f"{name} holds HTML, XML or JSON, not a table. Export it as CSV or xlsx.")
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t]*(?=[\r\n])', data, re.IGNORECASE):
        delimiter, data = delimiter or declared[1].decode(), data[declared.end() :]
    delimiter = _sniff(sample(data)) if delimiter is None else _NAMED.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(
            f"{option('delimiter')} must be one character, 'tab' or 'space', not {delimiter!r}."
        )
    return data, delimiter


def sample(data: bytes) -> list[str]:
    """Return the first lines that are not empty or drawn. Quoted text becomes one word."""
    size = 50_000 if data.count(b"\n", 0, 50_000) > 2 * _LINES else 2_000_000
    text = data[:size].decode(errors="ignore")
    text = _QUOTED.sub(_word, text)
    lines = (line[0][:_CHARACTERS] for line in re.finditer(r"[^\r\n]+", text))
    return list(islice((one for one in lines if one.strip() and not RULE.fullmatch(one)), _LINES))


def _word(quoted: re.Match[str]) -> str:
    return "1" if cells.is_value(quoted[0][1:-1]) else "a"


def _runs(lines: list[str], rank: int) -> Iterator[_Run]:
    start = 0
    for width, group in groupby((line.split(_DELIMITERS[rank]) for line in lines), len):
        rows = [[cell.strip() for cell in row[:20]] for row in group]
        values = [sum(map(cells.is_value, row)) for row in rows if width > 1]
        if values and (2 * len(rows) >= len(lines) or len(rows) > 2 - any(values)):
            longest = (max(cell.count(" ") for cell in row) for row in rows)
            size = sum(words < 4 + 4 * count for words, count in zip(longest, values, strict=True))
            headed = all(cells.is_year(cell) or not cells.is_number(cell) for cell in rows[0])
            yield _Run(headed, sum(values), size, rank, range(start, start + len(rows)))
        start += len(rows)


def _sniff(lines: list[str]) -> str:
    """Choose the delimiter of the first few lines in a row that are cut into equally many cells."""
    headed = len(lines) > 1 and not any(delimiter in lines[0] for delimiter in _DELIMITERS)
    if headed and all(cells.is_number(line.strip()) for line in lines[1:]):
        return ";"  # One column of numbers: any commas are inside them.
    runs = [run for rank in range(len(_DELIMITERS)) for run in _runs(lines, rank)]
    words = [line.split() for line in lines]
    aligned = len(set(map(len, words))) == 1 and any(map(cells.is_number, words[-1][1:]))
    padded = len({line.count("\t") for line in lines}) > 1
    if aligned and len(lines) > 1 and all(padded and _DELIMITERS[r.rank] == "\t" for r in runs):
        return " "
    if not runs:
        return max(_DELIMITERS, key=lambda one: sum(one in line for line in lines))
    enough = min(3, max(run.size for run in runs))
    first = min((run.lines for run in runs if run.size >= enough), key=min)
    rivals = (run for run in runs if run.lines[0] <= first[-1] and first[0] <= run.lines[-1])
    return _DELIMITERS[max(rivals, key=lambda run: run[:-1]).rank]
