"""Finding a table's header, which may have titles above it and rows of labels under it."""

from __future__ import annotations

import re
import statistics
from itertools import accumulate

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, warn
from geoclust.files.names import folded, quoted
from geoclust.files.readers import publishers
from geoclust.files.readers.data_shape import DataShape, before_notes, is_called_total
from geoclust.files.readers.grid import Row
from geoclust.prepare import cells

_MOST_TITLES = 20  # rows of the form "Dataset:, Deaths"
_COMMENT = re.compile(r"#+\s+\w")
_NO_NAME = re.compile(r"[-–—]*|[(\[][^\d]*[)\]]")


def find(rows: list[Row], name: str) -> int:
    """Return the place of the first row that is as full as the data and is not data itself."""
    sample = before_notes(rows)
    # Titles and notes may outnumber the data, so they have no say in how full a row usually is.
    full = [row.filled for row in sample if row.filled > 1 and not row.is_prose]
    least = (
        statistics.median_high(full) if len(full) > 1 else 1 + any(r.filled > 1 for r in rows[:10])
    )
    usual = max(least, statistics.median_high(row.filled for row in sample))
    at = next(place for place, row in enumerate(rows) if row.filled >= usual)
    while _COMMENT.match(rows[at].first) and at + 1 < len(rows) and not _numbers(rows[at + 1]):
        at += 1
    if _is_data(rows[at]):
        at = _above_data(rows, at, usual)
    elif below := _below_titles(rows, at, usual):
        at = below
    elif at and _lacks_corner(rows[at - 1], usual):
        # Either the first column has no name, or that row is a heading over the others.
        at -= not (_repeats(rows[at - 1].cells) and _heads_numbers(rows, at))
    numbers = _numbers(rows[at])
    if len(numbers) == rows[at].filled and numbers != list(map(str, range(len(numbers)))):
        raise InputError(
            f"{name} seems to have no header: row {rows[at].number} holds only numbers. {_advice()}"
        )
    return at


def _advice() -> str:
    return f"Give the header's row number with {option('header_row')}, or 0 if there is none."


def _numbers(row: Row) -> list[str]:
    """The cells that look like data: numbers other than years, which often name columns."""
    return [text for text in row.cells if cells.is_number(text) and not cells.is_year(text)]


def _is_data(row: Row) -> bool:
    return bool(_numbers(row)) or 2 * sum(map(cells.is_gap, row.texts)) >= row.filled


def _lacks_corner(row: Row, usual: int) -> bool:
    return not row.cells[0] and row.filled == usual - 1


def _above_data(rows: list[Row], at: int, usual: int) -> int:
    """Climb past rows of data, which may be less full than the others, and a section's title."""
    while at and _is_data(rows[at]):
        if rows[at - 1].filled > 1 or _lacks_corner(rows[at - 1], usual):
            at -= 1
        elif at > 1 and 2 * rows[at - 2].filled > max(usual, 4):
            at -= 2
        else:
            break
    return at


def _below_titles(rows: list[Row], start: int, usual: int) -> int:
    """Find a header below lines such as "Dataset:, Deaths", which are as full as a narrow table."""
    found = 0
    for at in range(start + 1, min(start + _MOST_TITLES, len(rows) - 2)):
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


def _heads_numbers(rows: list[Row], at: int) -> bool:
    """Tell whether a row has a word or a year above each column of numbers."""
    shape = DataShape(rows[at], rows[at + 1 :])
    titles = [text for place, text in enumerate(rows[at].cells) if place in shape.numeric]
    named = (cells.is_year(text) or not cells.stands_for_number(text) for text in titles)
    return bool(titles) and all(named) and any(map(_numbers, shape.sample))


def is_labels(row: Row, above: list[Row], below: list[Row]) -> bool:
    """Tell a row that describes the columns: it has words over their numbers, and no unit's key.

    ``above`` ends with the header.
    """
    header, shape = above[-1], DataShape(above[-1], below)
    columns = [
        {one.cells[at] for one in shape.sample if at < len(one.cells)} for at in range(shape.width)
    ]
    pairs = list(zip(row.cells, columns, strict=False))
    over_numbers = [pair for at, pair in enumerate(pairs) if at in shape.numeric]
    over_text = [pair for at, pair in enumerate(pairs) if at not in shape.numeric and any(pair[1])]
    if not shape.sample or is_called_total(row) or any(_is_code(*pair) for pair in over_text):
        return False
    restated = row.cells[0] in (header.cells[0], "") and 0 not in shape.numeric
    if any(_is_value(label, others, restated) for label, others in over_numbers):
        return False
    if any(publishers.is_key_label(label) for label, _ in over_text):
        return bool(over_numbers) or shape.coded
    words = {
        label
        for label, _ in over_numbers
        if not cells.is_gap(label) or (restated and label[:1] == "(" and label.islower())
    }
    if not words:
        return bool(over_numbers) and len(below) > 2 and not "".join(row.cells).strip("-–—")
    if over_text and all(
        _NO_NAME.fullmatch(label) or label in header.cells for label, _ in over_text
    ):
        return True
    keyless = any(label and _are_codes(others) for label, others in over_text)
    return keyless or _describe(words, row, above, shape)


def _are_codes(texts: set[str]) -> bool:
    return len(texts) > 1 and sum(not re.search(r"\d", text) for text in texts - {"Total"}) == 0


def _is_code(label: str, others: set[str]) -> bool:
    coded = _are_codes(others) and re.search(r"\d", label)
    return bool(coded) and min(map(len, others)) <= len(label) <= max(map(len, others))


def _is_value(label: str, others: set[str], restated: bool) -> bool:
    """Tell whether a cell is like those under it. A year is a label if the key is restated."""
    if restated and cells.is_year(label):
        return all(map(cells.is_year, others))
    recurs = label in others and len(others) > 3 and not cells.is_gap(label)
    return cells.is_value(label) or cells.is_bound(label) or recurs


def _describe(words: set[str], row: Row, above: list[Row], shape: DataShape) -> bool:
    """Tell the words of labels from a unit's remarks: they are many, or echo the header."""
    if any(text and cells.stands_for_number(text) for text in shape.values(row)):
        return False
    pairs = zip(above[-1].cells, row.cells, strict=False)
    titles = folded(" ".join(text for one in above[:-1] for text in one.texts))
    echoes = any(len(name) > 2 and folded(name) in folded(label) for name, label in pairs)
    echoes = echoes or all(len(text) > 2 and folded(text) in titles for text in row.texts)
    phrases = sum(bool(re.search(r"\w\W+\w", word)) for word in words)
    units = all(_NO_NAME.fullmatch(word) or "%" in word for word in words)
    keyed = 0 in shape.numeric and (len(words) > 1 or shape.numeric == list(range(shape.width)))
    return echoes or units or keyed or len(words) > 2 or phrases > 1


def completed(above: list[Row], labels: list[Row], body: list[Row], name: str) -> Row:
    """Complete a header whose names repeat or are missing from the rows that adjoin it.

    ``above`` ends with the header. Say so if that was done, or if the header is doubtful.
    """
    header, top = above[-1], len(above) - 1
    while top and len(above) - top < 4 and _adjoins(above[top - 1], above[top]):
        top -= 1
    names = _names(above[top:], labels, body)
    setting = option("header_row")
    if numbers := _numbers(header):
        warn(
            f"Row {header.number} of {name} was read as the header, though it holds numbers "
            f"({quoted(numbers)}). {_advice()}"
        )
    elif names != header.cells and above[top] != header:
        warn(
            f"Rows {above[top].number} to {header.number} of {name} were read together as the "
            f"header. To use one of them alone, set {setting}."
        )
    elif any(row.filled > 1 and not _COMMENT.match(row.first) for row in above[:-1]):
        warn(
            f"Row {header.number} of {name} was read as the header, and the rows above it were "
            f"skipped. If that is wrong, set {setting}."
        )
    return header._replace(cells=names)


def _adjoins(above: Row, below: Row) -> bool:
    alike = len(above.cells) == len(below.cells) and above.number == below.number - 1
    titled = above.filled == 1 and above.cells[0]
    return alike and not titled and not _numbers(above) and not _COMMENT.match(above.first)


def _names(rows: list[Row], labels: list[Row], body: list[Row]) -> list[str]:
    names = rows[-1].cells
    stack = [(row.cells + [""] * len(names))[: len(names)] for row in (*rows, *labels)]
    if not _repeats(names):
        # What stands above a column names it, and so does a year below it, but not a unit.
        used = {at for row in body for at, cell in enumerate(row.cells) if cell}
        years = [[text * bool(cells.is_year(text)) for text in row] for row in stack[len(rows) :]]
        over, under = _joined(stack[: len(rows)]), _joined([names, *years])
        return [under[at] or over[at] * (at in used) for at in range(len(names))]
    found = _joined(stack)
    if _repeats(found):
        # A heading over several columns is written in the first of them.
        wide = _joined([*(list(accumulate(row, _carried)) for row in stack[:-1]), stack[-1]])
        shared = [
            found.count(one) > 1 or names.count(own) > 1
            for one, own in zip(found, names, strict=True)
        ]
        found = [wide[at] if one and shared[at] else one for at, one in enumerate(found)]
    return found if _repeats(found) < _repeats(names) else names


def _carried(left: str, cell: str) -> str:
    return cell or left


def _joined(stack: list[list[str]]) -> list[str]:
    # A cell that is merged downwards shows in each of its rows.
    texts = (" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*stack, strict=True))
    return [
        re.sub(r"(?<=[a-z])- (?=[a-z])", "", text) if len(stack) > 1 else text for text in texts
    ]


def _repeats(names: list[str]) -> int:
    return len(names) - names.count("") - len(set(names) - {""})
