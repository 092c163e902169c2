"""A file's cells before the table in them is found, seen by row or by column."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pa.large_string()
_SENTENCE = re.compile(r"(\S+\s+){4}\S|.*[a-z]\.$")
_LINES = "-=_+|: "
_BATCH = 64  # rows that leave Arrow together


class Row(NamedTuple):
    """A row with its number in the file. An empty cell is the empty string."""

    number: int
    cells: list[str]
    spaced: bool = False  # an empty row stands above it

    @property
    def texts(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")

    @property
    def first(self) -> str:
        """The first cell that is not empty."""
        return next(filter(None, self.cells), "")

    @property
    def words(self) -> int:
        """How many words follow another in the same cell: many in a sentence, few in data."""
        return sum(cell.count(" ") for cell in self.cells)

    @property
    def is_prose(self) -> bool:
        """Whether the row is one sentence, perhaps behind a number or a symbol."""
        alone = self.filled == 1 or (self.filled == 2 and len(self.first) <= 3)
        return alone and bool(_SENTENCE.match(self.texts[-1]))


class Grid:
    """The rows that are not empty. Their place is their position here, and not in the file.

    ``listed`` holds rows by their number. The rows numbered ``in_block`` are all equally wide, and
    are kept as the columns of ``block``. Numbers in ``continued`` are further lines of a row.
    """

    def __init__(
        self,
        listed: dict[int, list[Any]],
        block: Sequence[pa.Array] = (),
        in_block: Any = (),
        continued: Collection[int] = (),
    ) -> None:
        kept = {number: row for number, row in listed.items() if row.count("") < len(row)}
        self._listed, self._block = list(kept.values()), block
        self._batches: dict[int, list[Row]] = {}
        filled = np.zeros(len(in_block), bool)
        for column in block:
            filled = filled if filled.all() else filled | is_filled(column)
        numbers = np.append(in_block, list(kept)).astype(np.intp)
        sources = np.flatnonzero(np.append(filled, np.ones(len(kept), bool)))
        # A row's source is its position in the block, or else counts back from the list's end.
        sources = sources[np.argsort(numbers[sources], kind="stable")]
        self.numbers = numbers[sources]
        self._sources = np.where(sources < len(filled), sources, sources - len(numbers))
        self._continued = continued
        self.widths = np.full(len(sources), len(block))
        self.widths[self._sources < 0] = [len(kept[number]) for number in sorted(kept)]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, place: int) -> Row:
        start = place - place % _BATCH
        if start not in self._batches:
            self._batches[start] = self.rows(start, start + _BATCH)
        return self._batches[start][place - start]

    def rows(self, start: int, stop: int) -> list[Row]:
        """Return the rows between two places, with their cells as text."""
        sources, rows = self._sources[start:stop], []
        taken = pa.array(sources[sources >= 0])
        block = zip(*(column.take(taken).to_pylist() for column in self._block), strict=True)
        for place, source in enumerate(sources, start):
            number, above = int(self.numbers[place]), self.numbers[place - 1] if place else 0
            cells = list(next(block) if source >= 0 else map(str, self._listed[source]))
            rows.append(
                Row(number, cells, number - 1 > above and number - 1 not in self._continued)
            )
        return rows

    def column(self, at: int, places: np.ndarray) -> pa.Array | list[Any]:
        """Return a column's cells: as Arrow's text, unless a sheet has given some a type."""
        whole = self._block[at] if at < len(self._block) else pa.array([""], TEXT)
        if at < len(self._block) and len(places) and places[-1] - places[0] == len(places) - 1:
            run = self._sources[places[0] : places[-1] + 1]
            if run[-1] - run[0] == len(run) - 1 and run.min() >= 0:
                return whole.slice(run[0], len(run))
        sources = self._sources[places]
        listed = (self._listed[source] for source in sources[sources < 0].tolist())
        cells = [row[at] if at < len(row) else "" for row in listed]
        if set(map(type, cells)) - {str}:
            return cells
        if at >= len(self._block):
            sources = np.minimum(sources, 0)
        elif not cells:
            return whole.take(sources)
        sources[sources < 0] = len(whole) + np.arange(len(cells))
        return pa.concat_arrays([whole, pa.array(cells, TEXT)]).take(sources)

    def starting_with(self, texts: Collection[str]) -> np.ndarray:
        """Tell the rows whose `Row.first` is one of these, but for case and lines or colons."""
        wanted, (firsts, initials) = _stripped(pa.array(list(texts), TEXT)), self._firsts
        starts = {text.encode()[:1] for text in wanted.to_pylist()}
        possible = b"".join([*starts, *map(bytes.upper, starts), _LINES.encode()])
        found = np.isin(np.arange(256), list(possible))[initials]
        found[found] = pc.is_in(_stripped(firsts.take(np.flatnonzero(found))), wanted)
        return found

    @cached_property
    def _firsts(self) -> tuple[pa.Array, np.ndarray]:
        """Each row's first cell that is not empty, and that cell's first byte."""
        places, firsts, found = np.arange(len(self)), [], []
        for at in range(self.widths.max()):
            column = self.column(at, places)
            text = column if isinstance(column, pa.Array) else pa.array(map(str, column), TEXT)
            if (filled := is_filled(text)).all() and not at:
                break
            firsts.append(text.filter(filled))
            found.append(places[filled])
            if not len(places := places[~filled]):
                text = pa.concat_arrays(firsts).take(np.argsort(np.concatenate(found)))
                break
        data, bounds = as_bytes(text)
        return text, data[bounds[:-1]]


def _stripped(texts: pa.Array) -> pa.Array:
    return pc.ascii_lower(pc.ascii_trim(texts, _LINES))


def is_filled(column: pa.Array | list[Any]) -> np.ndarray:
    """Tell which of a column's cells are not empty."""
    if isinstance(column, list):
        return np.array([cell != "" for cell in column], bool)
    bounds = _bounds(column)
    return np.asarray(bounds[1:] != bounds[:-1])


def _bounds(column: pa.Array) -> np.ndarray:
    return np.frombuffer(column.buffers()[1], np.int64)[column.offset :][: len(column) + 1]


def as_bytes(column: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Return a column of text as one run of bytes, and the offsets that bound its cells."""
    bounds = _bounds(column)
    data = np.frombuffer(column.buffers()[2] or b"", np.uint8)[bounds[0] : bounds[-1]]
    return data, bounds - bounds[0] if bounds[0] else bounds
