"""A workbook's sheet to a grid of cells.

openpyxl reads xlsx, because it also sees hidden rows, formulas and zeros that a format adds.
calamine reads xls, xlsb and ods, and the xlsx files that openpyxl cannot.
"""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from geoclust.errors import InputError, counted, listing, warn
from geoclust.files.gdal import overheard
from geoclust.files.names import choose, how_to_choose
from geoclust.files.readers import archives, limits, sheet_sizes
from geoclust.files.readers.grid import Grid

Cells = dict[tuple[int, int], Any]  # the values that are not empty, by row and column from 1


class _Sheet(NamedTuple):
    title: str
    visible: bool
    cells: Cells
    merged: list[tuple[int, int, int]]  # the first row, the last row and the first column
    hidden: Sequence[int] = ()  # rows
    unsaved: Sequence[str] = ()  # formulas with no result, which would pass for missing


def read(path: Path, layer: str | None) -> Grid:
    """Give the cells of the chosen sheet, or of the only visible one with data."""
    name = path.name
    with _readable(name):
        sheets = _sheets(path)
    sheet = _chosen(sheets, layer, name)
    if sheet.unsaved:
        raise InputError(
            f"{name} has formulas with no saved result, in {listing(sheet.unsaved)}. "
            "Open it in Excel or LibreOffice and save it again."
        )
    found: dict[int, dict[int, Any]] = {}
    for (row, column), value in sheet.cells.items():
        found.setdefault(row, {})[column] = value
    if hidden := [row for row in sheet.hidden if row in found]:
        warn(
            f"{name} has {counted(len(hidden), 'hidden row')} ({listing(hidden)}). Hidden and "
            "filtered rows are read like the others: delete them to leave them out."
        )
    rows, columns = sorted(found), sorted(set().union(*found.values()))
    limits.check(name, cells=len(rows) * len(columns))
    for first, last, column in sheet.merged:
        # A cell merged downwards shows its value beside every row that it spans.
        if (first, column) in sheet.cells:
            for row in rows[bisect_right(rows, first) : bisect_right(rows, last)]:
                found[row][column] = sheet.cells[first, column]
    return Grid({row: [found[row].get(at, "") for at in columns] for row in rows})


def _sheets(path: Path) -> list[_Sheet]:
    limits.check(path.name, text=path.stat().st_size)
    data = path.read_bytes()
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        archives.check_members(archive.infolist(), path.name)
        if "xl/workbook.xml" in archive.namelist() and (sheets := _xlsx_sheets(data)):
            return sheets
        sheet_sizes.check(archive, path.name)
    return _other_sheets(data)


def _chosen(sheets: Iterable[_Sheet], layer: str | None, name: str) -> _Sheet:
    filled = [sheet for sheet in sheets if sheet.cells]
    visible = [sheet for sheet in filled if sheet.visible]
    offered = visible if visible and layer is None else filled
    tables = [sheet for sheet in offered if not _is_prose(sheet.cells)]
    if layer is None and len(tables) == 1 and len(offered) > 1:
        warn(
            f"Sheet {tables[0].title!r} of {name} was read, as its other sheets hold only notes. "
            f"Choose a sheet {how_to_choose(tables[0].title, name)}."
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
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, XML parsers or the library.
        raise InputError(
            f"{name} is not a readable xlsx, xls or ods workbook ({error}). If it has a password, "
            "remove that. Save it as plain xlsx or CSV."
        ) from error


def _other_sheets(data: bytes) -> list[_Sheet]:
    import python_calamine as calamine

    sheets, book = [], calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet, cells = book.get_sheet_by_name(about.name), {}
        for row, line in enumerate(sheet.to_python(skip_empty_area=False), 1):
            for column, value in enumerate(
                map(_plain, line) if line.count("") < len(line) else (), 1
            ):
                whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
                if value != "":
                    cells[row, column] = int(value) if whole else value
        ranges = getattr(sheet, "merged_cell_ranges", None) or ()  # not in every version
        merged = [(top + 1, bottom + 1, left + 1) for (top, left), (bottom, _) in ranges]
        visible = about.visible == calamine.SheetVisibleEnum.Visible
        sheets.append(_Sheet(about.name, visible, cells, merged))
    return sheets


def _xlsx_sheets(data: bytes) -> list[_Sheet]:
    """Return the sheets that have cells, or none if openpyxl cannot read the workbook."""
    import openpyxl

    try:
        # It warns of styles and extensions that it could not write back.
        with overheard():
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            return [sheet for sheet in map(_xlsx_sheet, book.worksheets) if sheet.cells]
    except MemoryError:
        raise
    except Exception:  # It fails in many ways on what programs other than Excel write.
        return []


def _xlsx_sheet(sheet: Any) -> _Sheet:
    from openpyxl.cell.read_only import ReadOnlyCell

    cells, blank = {}, set()
    with _parser(sheet, values=True) as parser:
        for cell in (ReadOnlyCell(sheet, **one) for _, row in parser.parse() for one in row):
            value = _plain(cell.value)
            if isinstance(value, int) and value >= 0 and re.fullmatch("00+", cell.number_format):
                value = str(value).zfill(len(cell.number_format))
            if value != "":
                cells[cell.row, cell.column] = value
            elif cell.data_type == "n":  # A formula that gives the empty text has the type "str".
                blank.add((cell.row, cell.column))
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    merged = [(one.min_row, one.max_row, one.min_col) for one in ranges if one.min_row]
    sizes = parser.row_dimensions.items()
    hidden = [int(row) for row, size in sizes if size.get("hidden") in ("1", "true")]
    with _parser(sheet, values=False) as parser:
        written = (ReadOnlyCell(sheet, **one) for _, row in parser.parse() for one in row)
        formulas = (cell for cell in written if cell.data_type == "f") if blank else ()
        unsaved = [cell.coordinate for cell in formulas if (cell.row, cell.column) in blank]
    return _Sheet(sheet.title, sheet.sheet_state == "visible", cells, merged, hidden, unsaved)


@contextmanager
def _parser(sheet: Any, *, values: bool) -> Iterator[Any]:
    """Give openpyxl's private parser: its public ways create every cell of a range, however large.

    Should that parser change, calamine reads the workbook.
    """
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    dates = book.epoch, book._date_formats, book._timedelta_formats
    with sheet._get_source() as source:
        yield WorkSheetParser(source, sheet._shared_strings, values, *dates)
