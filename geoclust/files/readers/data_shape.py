"""What a table's rows of data look like, and so where the notes under them start."""

from __future__ import annotations

import re
import statistics
from itertools import zip_longest

from geoclust.files.readers.grid import Grid, Row
from geoclust.prepare import cells

RULE = re.compile(r"[-=_+| ]*([-=_])\1\1[-=_+| ]*")
TOTALS = [
    prefix + word
    for prefix in ("", "grand ", "sub", "sub-")
    for word in ("total", "totals", "sum", "summe", "gesamt", "insgesamt", "totale", "totaal")
]
_HEADINGS = (
    r"(data |table |general )?(sources?|(foot)?notes?|caveats?|symbol legend|quellen?|fuentes?)"
)
_HEADING = re.compile(rf"{_HEADINGS}(\(s\))?\s*:", re.IGNORECASE)
_MARKED = re.compile(rf"[*©†‡]|{_HEADINGS}$|.* = |(-|\.+|\(\w\)|\[\w\]) ", re.IGNORECASE)
_NOTE = re.compile(
    rf"{_MARKED.pattern}|#|\(.*\)$|https?://|(\S+\s+){{4}}\S|.*:( |$)", re.IGNORECASE
)
_CODE = re.compile(r"(?=\D*\d)[^\W_][\w.-]*")
SAMPLE = 50  # rows


def is_called_total(row: Row) -> bool:
    """Tell whether a row starts with a word such as Total."""
    return row.first.casefold().rstrip(":") in TOTALS


def before_notes(rows: list[Row]) -> list[Row]:
    """Cut off the notes under the last row with numbers, however many there are."""
    valued = [at for at, row in enumerate(rows) if any(map(cells.is_value, row.cells[1:]))]
    if len(valued) < 3:
        return rows
    width = statistics.mode(len(rows[at].cells) for at in valued)
    end = max(at for at in valued if len(rows[at].cells) == width) + 1
    rest = rows[end:]
    apart = rest and (rest[0].spaced or rest[0].filled == 1) and len(rest[-1].cells) <= width
    return rows[:end] if apart or 2 * sum(row.words > 3 for row in rest) > len(rest) else rows


def _first_block(rows: list[Row]) -> list[Row]:
    """Stop at an empty row, a total or a heading, once the rows above show the numbers."""
    valued = 0
    for at, row in enumerate(rows):
        apart = is_called_total(row) or (row.spaced and not rows[at - 1].spaced)
        if (valued > 2 and apart) or (at > 1 and row.filled == 1 and row.first.endswith(":")):
            return rows[:at]
        valued += any(map(cells.is_value, row.cells[1:]))
    return rows


class DataShape:
    """The width of the rows of data, their columns of numbers, and whether they have codes."""

    def __init__(self, header: Row, rows: list[Row]) -> None:
        self.width = len(header.cells)
        self.named = max(
            (at for at, cell in enumerate(header.cells, 1) if cell), default=self.width
        )
        first = filter(self.fits, before_notes(_first_block(rows[:SAMPLE])))
        full = [row for row in first if row.filled > 1 or self.named == 1]
        self.sample = [row for row in full if not row.is_prose] or full
        self.usually_spaced = 2 * sum(row.spaced for row in self.sample) > len(self.sample) > 2
        # The first rows may be labels, or a whole country.
        self.keys = [row.cells[0] for row in self.sample[2:] if not is_called_total(row)]
        self.coded = len(self.keys) > 1 and all(map(_CODE.fullmatch, self.keys))
        self.numeric = []  # the places of the columns of numbers
        for at, texts in enumerate(zip_longest(*(row.cells for row in self.sample), fillvalue="")):
            values = sum(map(cells.is_value, texts))
            if values and values >= sum(not cells.stands_for_number(text) for text in texts):
                self.numeric.append(at)

    def fits(self, row: Row) -> bool:
        """Tell whether a row has a cell for each column, and no more."""
        return len(row.cells) >= self.named and not any(row.cells[self.width :])

    def lacks_code(self, row: Row) -> bool:
        """Tell a row that starts with something else, where the rows of data start with a code."""
        return self.coded and not _CODE.fullmatch(row.cells[0])

    def values(self, row: Row) -> list[str]:
        """Return a row's cells in the columns of numbers, but the first, where a note's stands."""
        return [row.cells[at] for at in self.numeric if 0 < at < len(row.cells)]

    def has_numbers(self, row: Row) -> bool:
        """Tell whether a row has a number in a column of numbers."""
        return any(map(cells.is_value, self.values(row)))

    def has_words(self, row: Row) -> bool:
        """Tell whether a row has a word in a column of numbers."""
        return not all(map(cells.stands_for_number, self.values(row)))

    def is_data(self, row: Row) -> bool:
        """Tell a row that is surely data. Others may be data too, with few values."""
        if not self.fits(row) or _HEADING.match(row.first) or row.first.endswith(":"):
            return False
        if any(self.numeric):
            return self.has_numbers(row) and row.filled > 1
        return row.filled > 2 or (row.filled == 2 and not row.is_prose)


def end_of_data(shape: DataShape, grid: Grid, start: int) -> int:
    """Return where the notes start: at the first row like one, below the last that is data."""
    if shape.named == 1:
        return len(grid)
    upwards = range(len(grid) - 1, start, -1)
    last = next((at for at in upwards if _is_surely_data(shape, grid[at], grid[at - 1])), start)
    # With no numbers to go by, a legend can look like data, but it has a heading.
    for at in () if any(shape.numeric) else range(last, max(start, last - 1000), -1):
        if grid[at].filled > 2:
            break
        if grid[at].spaced and grid[at].filled == 1 and _HEADING.fullmatch(grid[at].first):
            last = at - 1
    return next((at for at in range(last + 1, len(grid)) if _is_note(shape, grid, at)), len(grid))


def _is_surely_data(shape: DataShape, row: Row, above: Row) -> bool:
    """Tell data from a note that has numbers too, as between the commas of a sentence."""
    if not shape.is_data(row) or shape.lacks_code(row):
        return False
    if shape.is_data(above):
        return True
    noted = _HEADING.match(above.first) or _MARKED.match(above.first)
    wordy = row.first.count(" ") > 2 and above.words > 3 and not _is_name(row.first)
    return not (noted or wordy or (above.spaced and shape.has_words(above)))


def _is_note(shape: DataShape, grid: Grid, at: int) -> bool:
    """Judge a row by its first cell, and more strictly if it is set apart from the row above."""
    row = grid[at]
    if _HEADING.match(row.first) or (row.first.startswith("http") and not shape.fits(row)):
        return True
    apart = (row.spaced and not shape.usually_spaced) or is_called_total(grid[at - 1])
    if shape.has_numbers(row):
        return _is_note_with_numbers(shape, row, apart)
    misshapen = not shape.fits(row) or shape.has_words(row) or row.is_prose
    if _has_key(shape, row):
        return apart and misshapen
    if apart:
        return misshapen or row.filled == 1 or (any(shape.numeric) and not any(shape.values(row)))
    if row.filled == 1:
        return _is_lone_note(shape, row, last=at + 1 == len(grid))
    sentence = row.first.count(" ") > 1 and not _is_name(row.first)
    symbol = row.is_prose and len(row.first) < min(
        len(one.first) for one in [*shape.sample, grid[at - 1]]
    )
    wordy = row.words > 3 and (sentence or shape.coded or not shape.fits(row))
    noted = (symbol and not row.first.istitle()) or (
        _NOTE.match(row.first) and not _is_name(row.first)
    )
    return misshapen and bool(row.cells[0] and (wordy or noted))


def _is_note_with_numbers(shape: DataShape, row: Row, apart: bool) -> bool:
    if row.first.endswith(":") and row.filled == 2:
        return not is_called_total(row)
    if shape.lacks_code(row) and (_MARKED.match(row.first) or (apart and shape.has_words(row))):
        return True
    return apart and not shape.fits(row)


def _is_lone_note(shape: DataShape, row: Row, *, last: bool) -> bool:
    """Tell a note in one cell from a unit with no values, and from a file that is cut short."""
    if not row.cells[0] or (shape.fits(row) and _is_name(row.first)):
        return False
    worded = row.is_prose or _NOTE.match(row.first) or (shape.coded and " " in row.first)
    return bool(
        worded or RULE.fullmatch(row.first) or (len(row.cells) < shape.named - 1 and not last)
    )


def _has_key(shape: DataShape, row: Row) -> bool:
    """Tell whether a row starts as the rows of data do, and not with the number of a footnote."""
    key = row.cells[0]
    if not shape.coded:
        return key.startswith("http") and any(one.startswith("http") for one in shape.keys)
    short = key == "1" or len(key) < min(map(len, shape.keys))
    return not shape.lacks_code(row) and not (short and row.words > 3 and any(shape.numeric))


def _is_name(text: str) -> bool:
    """Tell the name of a place, in which all but the short words have capitals."""
    words = [word for word in text.split() if len(word) > 3] or text.split()
    plain = ":" not in text and not _MARKED.match(text) and text[:1].isupper()
    return plain and not any(word[0].islower() for word in words)
