"""A workbook's sheet to rows of cells.

openpyxl reads xlsx, because it also sees hidden rows, formulas and zeros that a format adds.
calamine reads xls, xlsb and ods.
"""

from __future__ import annotations

import datetime
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, counted, listing, warn
from geoclust.files.names import choose
from geoclust.files.readers.rows import Row

Cells = dict[tuple[int, int], Any]  # the values that are not empty, by row and column from 1


class _Sheet(NamedTuple):
    title: str
    visible: bool
    cells: Cells
    merged: list[tuple[int, int, int]]  # the first row, the last row and the first column


def sheet_rows(data: bytes, layer: str | None, name: str) -> list[Row]:
    """Give the non-empty rows of the chosen sheet, or of the only visible one with data."""
    if data.startswith(b"PK") and b"xl/workbook.xml" in data:
        book = _open_xlsx(data, name, values=True)
        sheet = _chosen(map(_xlsx_sheet, book.worksheets), layer, name)
        _check_xlsx(book[sheet.title], sheet.cells, data, name)
    else:
        sheet = _chosen(_other_sheets(data, name), layer, name)
    found: dict[int, dict[int, Any]] = {}
    for (row, column), value in sheet.cells.items():
        found.setdefault(row, {})[column] = value
    for first, last, column in sheet.merged:
        # A cell merged downwards shows its value beside every row that it spans.
        for row in found.keys() & range(first, last + 1) if (first, column) in sheet.cells else ():
            found[row][column] = sheet.cells[first, column]
    columns = sorted(set().union(*found.values()))
    return [
        Row(row, [found[row].get(at, "") for at in columns], row > 1 and row - 1 not in found)
        for row in sorted(found)
    ]


def _chosen(sheets: Iterable[_Sheet], layer: str | None, name: str) -> _Sheet:
    filled = [sheet for sheet in sheets if sheet.cells]
    visible = [sheet for sheet in filled if sheet.visible]
    offered = visible if visible and layer is None else filled
    tables = [sheet for sheet in offered if not _is_prose(sheet.cells)]
    if layer is None and len(tables) == 1 and len(offered) > 1:
        warn(
            f"Sheet {tables[0].title!r} of {name} was read, as its other sheets hold only notes. "
            f"Choose a sheet with {option('layer')}."
        )
        offered = tables
    by_title = {sheet.title: sheet for sheet in offered}
    return by_title[choose(layer, list(by_title), "sheet", name)]


def _is_prose(cells: Cells) -> bool:
    """Tell a "Read me" sheet: one column of text, with no numbers."""
    return len({column for _, column in cells}) == 1 and set(map(type, cells.values())) == {str}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool):
        return str(value).upper()
    if type(value) is datetime.date:
        return datetime.datetime.combine(value, datetime.time())
    return value


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # A damaged workbook fails in zipfile, XML parsers or the library.
        raise InputError(
            f"{name} is not a readable xlsx, xls or ods workbook ({error}). If it has a password, "
            "remove that. Save it as plain xlsx or CSV."
        ) from error


def _other_sheets(data: bytes, name: str) -> list[_Sheet]:
    import python_calamine as calamine

    sheets = []
    with _readable(name):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet, cells = book.get_sheet_by_name(about.name), {}
            for row, line in enumerate(sheet.to_python(skip_empty_area=False), 1):
                for column, value in enumerate(map(_plain, line), 1):
                    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
                    if value != "":
                        cells[row, column] = int(value) if whole else value
            ranges = getattr(sheet, "merged_cell_ranges", None) or ()  # not in every version
            merged = [(top + 1, bottom + 1, left + 1) for (top, left), (bottom, _) in ranges]
            visible = about.visible == calamine.SheetVisibleEnum.Visible
            sheets.append(_Sheet(about.name, visible, cells, merged))
    return sheets


def _open_xlsx(data: bytes, name: str, values: bool) -> Any:
    import openpyxl

    with _readable(name), warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it could not write back.
        warnings.simplefilter("ignore", UserWarning)
        return openpyxl.load_workbook(io.BytesIO(data), data_only=values, keep_links=False)


def _stored(sheet: Any) -> Iterable[Any]:
    # iter_rows creates every cell of the used range, which formatting can make enormous, so the
    # private store is used for as long as openpyxl has it.
    if isinstance(store := getattr(sheet, "_cells", None), dict):
        return store.values()
    return (cell for row in sheet.iter_rows() for cell in row)


def _xlsx_sheet(sheet: Any) -> _Sheet:
    cells = {}
    for cell in _stored(sheet):
        value = _plain(cell.value)
        if isinstance(value, int) and value >= 0 and re.fullmatch("00+", cell.number_format):
            value = str(value).zfill(len(cell.number_format))
        if value != "":
            cells[cell.row, cell.column] = value
    merged = [(one.min_row, one.max_row, one.min_col) for one in sheet.merged_cells.ranges]
    return _Sheet(sheet.title, sheet.sheet_state == "visible", cells, merged)


def _check_xlsx(sheet: Any, cells: Cells, data: bytes, name: str) -> None:
    """Refuse formulas saved without a result, which pass for missing; warn of hidden rows."""
    # A formula whose result is the empty text is stored with the type "str".
    if blank := {c.coordinate for c in _stored(sheet) if c.value is None and c.data_type == "n"}:
        written = _stored(_open_xlsx(data, name, values=False)[sheet.title])
        if lost := [c.coordinate for c in written if c.data_type == "f" and c.coordinate in blank]:
            raise InputError(
                f"{name} has formulas with no saved result, in {listing(lost)}. "
                "Open it in Excel or LibreOffice and save it again."
            )
    rows = {row for row, _ in cells}
    if hidden := [row for row, size in sheet.row_dimensions.items() if size.hidden and row in rows]:
        warn(
            f"{name} has {counted(len(hidden), 'hidden row')} ({listing(hidden)}). Hidden and "
            "filtered rows are read like the others: delete them to leave them out."
        )
