"""A text table or a sheet to a DataFrame: split it, find the header and the data, and type them."""

from __future__ import annotations

import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, listing, warn
from geoclust.files.names import quoted, unused
from geoclust.files.readers import delimited, header, publishers, totals
from geoclust.files.readers.columns import Style, typed_columns
from geoclust.files.readers.data_shape import RULE, SAMPLE, DataShape, end_of_data
from geoclust.files.readers.dialect import dialect
from geoclust.files.readers.grid import Grid, Row, is_filled

_HEAD = 200  # rows among which the header is looked for
_MOST_LABELS = 3


def from_text(data: bytes, style: Style, header_row: int | None) -> pd.DataFrame:
    """Build a typed frame from UTF-8 text, indexed by row number in the file."""
    if publishers.CENSUS_ROWS.match(data):
        style.delimiter = ","
        return from_grid(publishers.census_rows(data, style.name), style, header_row)
    names = publishers.satscan_names(data, style.name) if header_row is None else None
    if names:
        style.delimiter, style.decimal = " ", style.decimal or "."
    data, style.delimiter = dialect(data, style.delimiter, style.name)
    grid, unclosed = delimited.split(data, style.delimiter, style.name)
    return from_grid(grid, style, names or header_row, unclosed)


def from_grid(
    grid: Grid, style: Style, header_row: int | list[str] | None, unclosed: list[int] | None = None
) -> pd.DataFrame:
    """Build a typed frame, indexed by row number. Only text has a list of ``unclosed`` quotes."""
    name = style.name
    if not len(grid):
        raise InputError(f"{name} is empty.")
    above, start = _down_to_header(grid, header_row, name)
    names, shape = above[-1], DataShape(above[-1], grid.rows(start, start + SAMPLE))
    end = end_of_data(shape, grid, start)
    body, repeats = _without_rules(grid, np.arange(start, end), names)
    labels = body[: _count_labels([grid[at] for at in body[:SAMPLE]], above) if names.number else 0]
    body = body[len(labels) :]
    summing, exact = totals.find(grid, body, shape, style)
    sums, body = body[summing], body[~summing]
    if broken := np.intersect1d(
        unclosed or [], [names.number, *grid.numbers[body]] if unclosed else []
    ).tolist():
        raise InputError(
            f"Row {broken[0]} of {name} opens a quote that is not properly closed. "
            "Close the quote, or check that the file is not cut short."
        )
    if not len(body):
        raise InputError(f"{name} has a header but no rows of data.")
    if header_row is None:
        under, first = ([grid[at] for at in one[:SAMPLE]] for one in (labels, body))
        names = header.completed(above, under, first, name)
    if unclosed is not None:
        _check_widths(grid, body, names, style)
    _warn_left_out(grid, name, labels, repeats, sums, np.arange(end, len(grid)))
    content = _content(grid, body, names, exact, style)
    content |= publishers.eurostat_dimensions(content) if style.delimiter == "\t" else {}
    return typed_columns(content, pd.Index(grid.numbers[body]), style)


def _down_to_header(grid: Grid, given: int | list[str] | None, name: str) -> tuple[list[Row], int]:
    """Return the rows that end with the header, and the place of the row after it."""
    head = grid.rows(0, _HEAD)
    if isinstance(given, list):
        return [Row(0, given)], 0
    if given == 0:
        return [
            Row(0, [""] * max(len(row.cells) for row in head if not row.is_prose or row is head[0]))
        ], 0
    if given is not None and given not in grid.numbers:
        raise InputError(f"{option('header_row')} is {given}, but that row of {name} is empty.")
    at = header.find(head, name) if given is None else int(np.searchsorted(grid.numbers, given))
    if at + 1 < len(grid) and (timed := publishers.eurostat_header(grid[at], grid[at + 1])):
        return [*head[:at], timed], at + 2
    return [*head[:at], grid[at]], at + 1


def _without_rules(grid: Grid, body: np.ndarray, names: Row) -> tuple[np.ndarray, np.ndarray]:
    """Return the body without drawn lines and repeats of the header, and those repeats."""
    alike = body[grid.starting_with([names.first])[body]] if names.filled else body[:0]
    repeats = [at for at in alike if grid[at].cells == names.cells]
    drawn = body[grid.starting_with([""])[body]] if len(names.cells) > 1 else ()
    rules = [
        at
        for at in drawn
        if len(grid[at].cells[0]) > 3 and all(map(RULE.fullmatch, grid[at].texts))
    ]
    return body[~np.isin(body, repeats + rules)], np.array(repeats)


def _count_labels(rows: list[Row], above: list[Row]) -> int:
    most = min(_MOST_LABELS, len(rows))
    return next(
        (n for n in range(most) if not header.is_labels(rows[n], above, rows[n + 1 :])), most
    )


def _warn_left_out(grid: Grid, name: str, *places: np.ndarray) -> None:
    kinds = (
        "{}, which holds labels or units of measurement",
        "a repeated header in {}",
        "{}, the sum of other rows",
        "footnotes in {}",
    )
    parts = [
        kind.format(f"row {listing(grid.numbers[rows], 3)} ({quoted([grid[rows[0]].first])})")
        for kind, rows in zip(kinds, places, strict=True)
        if len(rows)
    ]
    if parts:
        count = counted(sum(map(len, places)), "row")
        warn(f"Left out {count} of {name} as not data: {'; '.join(parts)}.")


def _check_widths(grid: Grid, body: np.ndarray, names: Row, style: Style) -> None:
    name, shape, widths = style.name, DataShape(names, []), grid.widths[body]
    long = np.zeros(len(body), bool)
    for at in range(shape.width, widths.max()):
        long[widths > at] |= is_filled(grid.column(at, body[widths > at]))
        if long[widths > at].all():
            break
    if long.any():
        raise InputError(
            f"{name} has {counted(shape.width, 'column')} in its header (row {names.number}) but "
            f"more cells in row {listing(grid.numbers[body[long]])}. Put quotes around values that "
            f"contain {style.delimiter!r}, or set {option('delimiter')} or {option('header_row')}."
        )
    short = body[widths < shape.named]
    if short.tolist() == [body[-1]]:
        raise InputError(
            f"{name} seems cut short: its last row, {grid.numbers[body[-1]]}, has {widths[-1]} of "
            f"{shape.width} cells. Export the file again, or complete or delete that row."
        )
    if len(short):
        warn(
            f"{name} has fewer cells than columns in row {listing(grid.numbers[short])}. The last "
            "columns of those rows were read as missing; check that no value has shifted."
        )


def _content(
    grid: Grid, body: np.ndarray, names: Row, totalled: set[int], style: Style
) -> dict[str, Any]:
    """Return each column's cells under a name of its own, unless it is empty and has none."""
    content: dict[str, Any] = {}
    for at, title in enumerate(names.cells + [""] * (grid.widths[body].max() - len(names.cells))):
        column = grid.column(at, body)
        if not title and not is_filled(column).any():
            continue
        label = " ".join(unicodedata.normalize("NFC", title).split()) or f"column_{at + 1}"
        if label in content:
            first, label = label, unused(label, [*content, *names.cells])
            warn(
                f"{style.name} has several columns named {first!r}. Column {at + 1} is now "
                f"{label!r}."
            )
        content[label] = column
        if at in totalled:
            style.held.totalled.add(label)
    return content
