"""The first step of reading: find the table among a file's rows, and name its columns."""

from __future__ import annotations

import re
import statistics
import unicodedata
from collections import Counter
from itertools import zip_longest
from typing import Any, NamedTuple

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, listing
from geoclust.files.names import quoted, unused
from geoclust.files.readers import margins
from geoclust.files.readers.rows import Row, Shape, before_notes
from geoclust.prepare import cells

_SAMPLE_ROWS = 200
_MOST_PREAMBLE = 20  # rows
_YEAR = re.compile(r"(19|20)\d\d(\.0)?")
_TIME = re.compile(r"(time|years?|(time |reference )?period)?", re.IGNORECASE)


class Table(NamedTuple):
    """A block of consistent rows. ``doubts`` says what was set aside or guessed."""

    header: Row
    body: list[Row]
    shape: Shape
    doubts: list[str]

    def columns(self) -> list[tuple[Any, ...]]:
        """Return the cells of the body, column by column."""
        lines = zip_longest(self.header.cells, *(row.cells for row in self.body), fillvalue="")
        return [line[1:] for line in lines]


def find_table(rows: list[Row], name: str, delimiter: str | None, header_row: int | None) -> Table:
    """Find the header and the data under it. Sheets have no delimiter."""
    if not rows:
        raise InputError(f"{name} is empty.")
    doubts: list[str] = []
    if header_row == 0:
        position, header = -1, Row(0, [""] * _usual_width(rows))
    else:
        position = _find_header(rows, name) if header_row is None else _at(header_row, rows, name)
        rows = _with_corner(rows, position)
        header = rows[position]
    shape = Shape(header, rows[position + 1 :])
    labels, body, left_out = margins.trim(shape, rows[position + 1 :])
    if header_row is None:
        header, top = _stacked(rows, position, labels, body)
        doubts += _header_doubts(rows, top, position, name)
    if broken := next((row for row in (header, *body) if row.broken), None):
        raise InputError(
            f"Row {broken.number} of {name} opens a quote that is not properly closed. "
            "Close the quote, or check that the file is not cut short."
        )
    if not body:
        raise InputError(f"{name} has a header but no rows of data.")
    doubts += left_out.doubts(name)
    if delimiter is not None:
        doubts += _check_widths(header, body, name, delimiter)
    return Table(header, body, shape, doubts)


def _with_corner(rows: list[Row], position: int) -> list[Row]:
    """Where a header's corner says "Time", of the years beside it, the row below names the keys."""
    if position + 1 == len(rows):
        return rows
    header, below = rows[position : position + 2]
    corner, years = header.texts[: below.filled], header.texts[below.filled :]
    timed = all(_TIME.fullmatch(text) for text in corner) and any(corner) and any(years)
    if not timed or any(below.cells[below.filled :]) or _numbers(below):
        return rows
    if not all(_YEAR.search(text) for text in years if text):
        return rows
    named = header._replace(cells=below.cells[: below.filled] + header.cells[below.filled :])
    return [*rows[:position], named, *rows[position + 2 :]]


def _usual_width(rows: list[Row]) -> int:
    return max(len(row.cells) for row in [row for row in rows if not row.is_prose] or rows)


def _at(number: int, rows: list[Row], name: str) -> int:
    for position, row in enumerate(rows):
        if row.number == number:
            return position
    raise InputError(f"{option('header_row')} is {number}, but that row of {name} is empty.")


def _find_header(rows: list[Row], name: str) -> int:
    """Take the first row as full as the data, allowing for columns with no name."""
    sample = before_notes(rows[:_SAMPLE_ROWS])
    # Titles and notes may outnumber the data, so they have no say in how full a row usually is.
    full = [row.filled for row in sample if row.filled > 1 and not row.is_prose]
    usual = statistics.median_high(row.filled for row in sample)
    if len(full) > 1:
        usual = max(usual, statistics.median_high(full))
    elif any(row.filled > 1 for row in rows[:10]):
        usual = max(usual, 2)
    position = next(place for place, row in enumerate(rows) if row.filled >= usual)
    while _is_comment(rows[position]) and position + 1 < len(rows):
        if _numbers(rows[position + 1]):
            break
        position += 1
    if _is_data(rows[position]):
        position = _above_data(rows, position, usual)
    elif (below := _below_preamble(rows, position, usual)) is not None:
        position = below
    elif position and _lacks_corner(rows[position - 1], usual):
        # Either the first column has no name, or that row is a heading over the others.
        heading = _repeats(rows[position - 1].texts) and _heads_numbers(rows, position)
        position -= not heading
    header = rows[position]
    numbers = _numbers(header)
    if len(numbers) == header.filled and numbers != list(map(str, range(len(numbers)))):
        raise InputError(
            f"{name} seems to have no header: row {header.number} holds only numbers. {_advice()}"
        )
    return position


def _lacks_corner(row: Row, usual: int) -> bool:
    return row.cells[0] == "" and row.filled == usual - 1


def _above_data(rows: list[Row], position: int, usual: int) -> int:
    """Climb past rows of data, which may be less full than the others, and a section's title."""
    while position and _is_data(rows[position]):
        if rows[position - 1].filled > 1 or _lacks_corner(rows[position - 1], usual):
            position -= 1
        elif position > 1 and 2 * rows[position - 2].filled > max(usual, 4):
            position -= 2
        else:
            break
    return position


def _below_preamble(rows: list[Row], position: int, usual: int) -> int | None:
    """Find a header below lines such as "Dataset:, Deaths", which are as full as a narrow table."""
    found = None
    for at in range(position + 1, min(position + _MOST_PREAMBLE, len(rows) - 2)):
        above = rows[at - 1]
        labelled = bool(re.search(":( |$)", above.first)) and not _numbers(rows[at])
        if above.filled > 2 or (_numbers(above) and not labelled):
            break
        apart = rows[at].spaced and not rows[at + 2].spaced
        if (apart or labelled) and rows[at].filled >= usual and _heads_numbers(rows, at):
            found = at
            if ":" not in rows[at].first:
                break
    return found


def _heads_numbers(rows: list[Row], position: int) -> bool:
    """Tell whether a row has a word or a year above each column of numbers."""
    row = rows[position]
    shape = Shape(row, rows[position + 1 :])
    titles = [row.texts[place] for place in shape.numeric if place < len(row.cells)]
    named = (_YEAR.fullmatch(text) or not cells.stands_for_number(text) for text in titles)
    return bool(titles) and all(named) and any(map(_numbers, shape.sample))


def _advice() -> str:
    return f"Give the header's row number with {option('header_row')}, or 0 if there is none."


def _header_doubts(rows: list[Row], top: int, position: int, name: str) -> list[str]:
    header = rows[position]
    if numbers := _numbers(header):
        return [
            f"Row {header.number} of {name} was read as the header, though it holds numbers "
            f"({quoted(numbers)}). {_advice()}"
        ]
    if top < position:
        return [
            f"Rows {rows[top].number} to {header.number} of {name} were read together as the "
            f"header. To use one of them alone, set {option('header_row')}."
        ]
    if any(row.filled > 1 and not _is_comment(row) for row in rows[:position]):
        return [
            f"Row {header.number} of {name} was read as the header, and the rows above it were "
            f"skipped. If that is wrong, set {option('header_row')}."
        ]
    return []


def _is_comment(row: Row) -> bool:
    return bool(re.match(r"#+\s+\w", str(row.cells[0])))


def _numbers(row: Row) -> list[str]:
    """The cells that look like data: numbers other than years, which often name columns."""
    return [text for text in row.texts if cells.is_number(text) and not _YEAR.fullmatch(text)]


def _is_data(row: Row) -> bool:
    texts = [text for text in row.texts if text]
    return bool(_numbers(row)) or 2 * sum(map(cells.is_gap, texts)) >= len(texts)


def _stacked(rows: list[Row], position: int, labels: list[Row], body: list[Row]) -> tuple[Row, int]:
    """Complete a header whose names repeat or are missing from the rows that adjoin it.

    Also return the position of the highest row that was used.
    """
    header, top = rows[position], position
    names = header.texts
    used = {place for row in body[:50] for place, cell in enumerate(row.cells) if cell != ""}
    repeats = any(name and count > 1 for name, count in Counter(names).items())
    holes = [place for place, name in enumerate(names) if not name and place in used]
    while top and position - top < 3 and _adjoins(rows[top - 1], rows[top]):
        top -= 1
    stack = [row.texts for row in (*rows[top : position + 1], *labels)]
    stack = [texts + [""] * (len(names) - len(texts)) for texts in stack]
    joined = _joined(stack)
    if not repeats:
        # Only what stands above a column names it; a unit below it does not.
        above = _joined(stack[: position - top + 1])
        found = [above[place] if place in holes else name for place, name in enumerate(names)]
    elif _repeats(joined):
        # A heading over several columns is written in the first of them.
        wide = _joined([*map(_spread, stack[:-1]), stack[-1]])
        found = [
            b if (a and joined.count(a) > 1) or (a and names.count(n) > 1) else a
            for n, a, b in zip(names, joined, wide, strict=False)
        ]
    else:
        found = joined[: len(names)]
    if found == names or (repeats and _repeats(found) >= _repeats(names)):
        return header, position
    return header._replace(cells=found), top


def _adjoins(above: Row, below: Row) -> bool:
    alike = len(above.cells) == len(below.cells) and above.number == below.number - 1
    titled = above.filled == 1 and above.cells[0] != ""
    return alike and not titled and not _numbers(above) and not _is_comment(above)


def _joined(stack: list[list[str]]) -> list[str]:
    # A cell that is merged downwards shows in each of its rows.
    texts = (" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*stack, strict=False))
    return [re.sub(r"(?<=[a-z])- (?=[a-z])", "", text) for text in texts]


def _spread(texts: list[str]) -> list[str]:
    spread = list(texts)
    for place in range(1, len(spread)):
        spread[place] = spread[place] or spread[place - 1]
    return spread


def _repeats(names: list[str]) -> int:
    named = [name for name in names if name]
    return len(named) - len(set(named))


def _check_widths(header: Row, body: list[Row], name: str, delimiter: str) -> list[str]:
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
    if not short:
        return []
    return [
        f"{name} has fewer cells than columns in row {listing(short)}. The last columns of "
        "those rows were read as missing; check that no value has shifted."
    ]


def column_names(table: Table, empty: list[bool], name: str) -> dict[int, str]:
    """Name each column by its place, leaving out those that are ``empty`` and have no name."""
    names: dict[int, str] = {}
    titles: list[Any] = table.header.cells + [""] * len(empty)
    taken: set[str] = set()
    for place, (title, is_empty) in enumerate(zip(titles, empty, strict=False)):
        if title == "" and is_empty:
            continue
        label = " ".join(unicodedata.normalize("NFC", str(title)).split()) or f"column_{place + 1}"
        if label in taken:
            first, label = label, unused(label, [*taken, *table.header.cells])
            table.doubts.append(
                f"{name} has several columns named {first!r}. Column {place + 1} is now {label!r}."
            )
        names[place] = label
        taken.add(label)
    return names
