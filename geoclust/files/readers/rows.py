"""Rows of cells, as every kind of table is first read, and what a row of data looks like."""

from __future__ import annotations

import re
import statistics
from itertools import zip_longest
from typing import Any, NamedTuple

from geoclust.prepare import cells

HEADING = re.compile(
    r"(data |table |general )?(sources?|(foot)?notes?|caveats?|symbol legend|quellen?|fuentes?)"
    r"(\(s\))?\s*:",
    re.IGNORECASE,
)
SUMS = ("total", "totals", "sum", "summe", "gesamt", "insgesamt", "totale", "totaal")
AVERAGES = ("mean", "average")
_SUMMARY = re.compile(rf"(grand |sub-?)?({'|'.join(SUMS + AVERAGES)}):?", re.IGNORECASE)
_SENTENCE = re.compile(r"(\S+\s+){4}\S")
_CODE = re.compile(r"(?=\D*\d)[^\W_][\w.-]*")
_SAMPLE_ROWS = 50


class Row(NamedTuple):
    """A row with its number in the file. An empty cell is the empty string."""

    number: int
    cells: list[Any]
    spaced: bool = False  # an empty row stands above it
    broken: bool = False  # it opens a quote that is never properly closed

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")

    @property
    def texts(self) -> list[str]:
        """The cells as text."""
        return [str(cell) for cell in self.cells]

    @property
    def first(self) -> str:
        """The first cell that is not empty."""
        for cell in self.cells:
            if cell != "":
                return str(cell)
        return ""

    @property
    def last(self) -> str:
        """The last cell that is not empty."""
        return next((str(cell) for cell in reversed(self.cells) if cell != ""), "")

    @property
    def words(self) -> int:
        """How many words follow another in the same cell: many in a sentence, few in data."""
        return sum(text.count(" ") for text in self.texts)

    @property
    def is_prose(self) -> bool:
        """Whether the row is one sentence, perhaps behind a number or a symbol."""
        texts = [text for text in self.texts if text]
        said = len(texts) == 1 or (len(texts) == 2 and len(texts[0]) <= 3)
        return said and bool(_SENTENCE.match(texts[-1]) or re.search(r"[a-z]\.$", texts[-1]))


def is_summary(row: Row, *, last: bool = False) -> bool:
    """Tell whether a row starts with a word such as Total. The ``last`` may say of what."""
    return bool(_SUMMARY.fullmatch(row.first) or (last and re.match(r"(?i)total\b", row.first)))


def _first_block(rows: list[Row]) -> list[Row]:
    """Stop at an empty row or a total, if the rows above it show what the numbers are like."""
    valued = 0
    for at, row in enumerate(rows):
        if valued > 2 and (is_summary(row) or (row.spaced and not rows[at - 1].spaced)):
            return rows[:at]
        valued += any(map(cells.is_value, row.texts[1:]))
    return rows


def before_notes(rows: list[Row]) -> list[Row]:
    """Cut off the notes under the last row with numbers, however many there are."""
    valued = [at for at, row in enumerate(rows) if any(map(cells.is_value, row.texts[1:]))]
    if len(valued) < 3:
        return rows
    width = statistics.mode(len(rows[at].cells) for at in valued)
    end = max(at for at in valued if len(rows[at].cells) == width) + 1
    rest = rows[end:]
    if rest and (rest[0].spaced or rest[0].filled == 1) and len(rest[-1].cells) <= width:
        return rows[:end]
    return rows[:end] if 2 * sum(row.words > 3 for row in rest) > len(rest) else rows


class Shape:
    """What the rows of data look like, learnt from the first of them."""

    def __init__(self, header: Row, rows: list[Row]) -> None:
        self.header, self.width = header, len(header.cells)
        named = (place for place, cell in enumerate(header.cells, 1) if cell != "")
        self.named = max(named, default=self.width)
        first: list[Row] = []
        for row in before_notes(_first_block(rows[:_SAMPLE_ROWS])):
            if len(first) > 1 and self.named > 1 and row.filled == 1 and row.first.endswith(":"):
                break
            if self.fits(row) and (row.filled > 1 or self.named == 1):
                first.append(row)
        self.sample = [row for row in first if not row.is_prose] or first
        self.usually_spaced = 2 * sum(row.spaced for row in self.sample) > len(self.sample) > 2
        # The first rows may be labels, or a whole country.
        keys = [str(row.cells[0]) for row in self.sample[2:] if not is_summary(row)]
        self.coded = len(keys) > 1 and all(map(_CODE.fullmatch, keys))
        self.numeric = []  # the places of the columns of numbers
        for place, texts in enumerate(zip_longest(*(r.texts for r in self.sample), fillvalue="")):
            values = sum(map(cells.is_value, texts))
            if values and values >= sum(not cells.stands_for_number(text) for text in texts):
                self.numeric.append(place)

    def fits(self, row: Row) -> bool:
        """Tell whether a row has a cell for each column, and no more."""
        return len(row.cells) >= self.named and not any(row.cells[self.width :])

    def lacks_code(self, row: Row) -> bool:
        """Tell a row that starts with something else, where the rows of data start with a code."""
        return self.coded and not _CODE.fullmatch(str(row.cells[0]))

    def has_words(self, row: Row) -> bool:
        """Tell whether a row has a word in a column of numbers."""
        return not all(map(cells.stands_for_number, self._values(row)))

    def is_blank(self, row: Row) -> bool:
        """Tell whether a row is empty in the columns of numbers, if there are any."""
        return any(self.numeric) and not any(self._values(row))

    def has_numbers(self, row: Row) -> bool:
        """Tell whether a row has a number in a column of numbers."""
        return any(map(cells.is_value, self._values(row)))

    def _values(self, row: Row) -> list[str]:
        # The first column is passed over, because a note's number stands there.
        return [str(row.cells[place]) for place in self.numeric if 0 < place < len(row.cells)]

    def is_data(self, row: Row) -> bool:
        """Tell a row that is surely data. Others may be data too, with few values."""
        if not self.fits(row) or HEADING.match(row.first) or row.first.endswith(":"):
            return False
        if any(self.numeric):
            return self.has_numbers(row) and row.filled > 1
        return self.named == 1 or row.filled > 2 or (row.filled == 2 and not row.is_prose)
