"""An Excel sheet to rows of cells."""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, listing, warn
from geoclust.files.names import choose
from geoclust.files.readers.table import Row


def sheet_rows(data: bytes, layer: str | None, name: str) -> list[Row]:
    """Give the non-empty rows of the chosen sheet, or of the only visible one with data."""
    book = _open(data, name, values=True)
    filled = [sheet for sheet in book.worksheets if any(_cells(sheet))]
    visible = [sheet for sheet in filled if sheet.sheet_state == "visible"]
    offered = visible if visible and layer is None else filled
    tables = [sheet for sheet in offered if not _is_prose(sheet)]
    if layer is None and len(tables) == 1 and len(offered) > 1:
        warn(
            f"Sheet {tables[0].title!r} of {name} was read, as its other sheets hold only notes. "
            f"Choose a sheet with {option('layer')}."
        )
        offered = tables
    sheet = book[choose(layer, [sheet.title for sheet in offered], "sheet", name)]
    _check_formulas(sheet, data, name)

    found: dict[int, dict[int, Any]] = {}
    for cell in _cells(sheet):
        found.setdefault(cell.row, {})[cell.column] = _value(cell)
    for merged in sheet.merged_cells.ranges:
        # A cell merged downwards shows its value beside every row that it spans.
        value = _value(sheet.cell(merged.min_row, merged.min_col))
        for row in found.keys() & range(merged.min_row, merged.max_row + 1):
            found[row][merged.min_col] = value
    hidden = [row for row, size in sheet.row_dimensions.items() if size.hidden and row in found]
    if hidden:
        warn(
            f"{name} has {counted(len(hidden), 'hidden row')} ({listing(hidden)}). Hidden and "
            "filtered rows are read like the others: delete them to leave them out."
        )
    columns = sorted(set().union(*found.values()))
    rows = (Row(row, [found[row].get(column, "") for column in columns]) for row in sorted(found))
    return [row for row in rows if row.filled]


def _open(data: bytes, name: str, values: bool) -> Any:
    import openpyxl

    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it could not write back.
            warnings.simplefilter("ignore", UserWarning)
            return openpyxl.load_workbook(io.BytesIO(data), data_only=values, keep_links=False)
    except Exception as error:  # A damaged workbook fails in zipfile, XML parsers or openpyxl.
        raise InputError(
            f"{name} is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from error


def _stored(sheet: Any) -> Any:
    # iter_rows would create every cell of the used range, which formatting can make enormous.
    return sheet._cells.values()


def _cells(sheet: Any) -> Any:
    return (cell for cell in _stored(sheet) if cell.value is not None)


def _is_prose(sheet: Any) -> bool:
    """Tell a "Read me" sheet: one column of text, with no numbers."""
    return len({cell.column for cell in _cells(sheet)}) == 1 and all(
        isinstance(cell.value, str) for cell in _cells(sheet)
    )


def _check_formulas(sheet: Any, data: bytes, name: str) -> None:
    """Refuse formulas saved without a result, which would pass for missing values."""
    # A formula whose result is the empty text is stored with the type "str".
    blank = {c.coordinate for c in _stored(sheet) if c.value is None and c.data_type == "n"}
    if not blank:
        return
    written = _open(data, name, values=False)[sheet.title]
    lost = [c.coordinate for c in _cells(written) if c.data_type == "f" and c.coordinate in blank]
    if lost:
        raise InputError(
            f"{name} has formulas with no saved result, in {listing(lost)}. "
            "Open it in Excel or LibreOffice and save it again."
        )


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and value >= 0 and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return value
