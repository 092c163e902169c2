"""CSV and xlsx output in which users' text stays text."""

from __future__ import annotations

import csv
import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoclust.errors import InputError
from geoclust.files.writers.flat_tables import flat
from geoclust.files.writers.read_back import FileContents

# The characters that start a formula, after OWASP's "CSV Injection".
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_EXCEL_ROWS, _EXCEL_CHARACTERS = 1_048_576, 32_767


def csv_text(frame: pd.DataFrame, *, index: bool | None = None, delimiter: str = ",") -> str:
    """Write a table as CSV text that a spreadsheet will not run.

    Text that would start a formula, such as ``=1+1``, gets a leading apostrophe, in the header
    and index too. Numbers are untouched, missing values are empty, and geometry becomes WKT.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table.
    index : bool, optional
        Whether to write the index. By default it is written unless it only numbers the rows.
    delimiter : str, default ","
        The character between cells.

    Returns
    -------
    str
        The table, with a line feed after each row.
    """
    lines = []
    for row in _rows(flat(frame, index)):
        line = io.StringIO()
        # With the default terminator the writer quotes both kinds of line break.
        csv.writer(line, delimiter=delimiter).writerow(map(_defused, row))
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines)


def write_csv(frame: pd.DataFrame, path: Path, delimiter: str) -> None:
    """Write a flat table as UTF-8."""
    text = csv_text(frame, delimiter=delimiter)
    path.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def read_csv(path: Path, delimiter: str) -> FileContents:
    """Read what `write_csv` wrote, as text."""
    cells = pd.read_csv(
        path, sep=delimiter, header=None, dtype=object, na_filter=False, skip_blank_lines=False
    )
    return _stored(cells.to_numpy())


def read_xlsx(path: Path) -> FileContents:
    """Read what `write_xlsx` wrote."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
    return _stored(np.array(book.get_sheet_by_index(0).to_python(skip_empty_area=False), object))


def _stored(cells: np.ndarray) -> FileContents:
    names = [name[1:] if name[:1] == "'" and _FORMULA.match(name, 1) else name for name in cells[0]]
    return FileContents(dict(zip(names, cells[1:].T, strict=True)))


def write_xlsx(frame: pd.DataFrame, path: Path, title: str) -> None:
    """Write a flat table as a workbook of one sheet, with no formulas."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.writer.excel import ExcelWriter

    if len(frame) >= _EXCEL_ROWS:
        raise InputError(f"The table is too large for {path.name}. Write CSV or GeoPackage.")
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = re.sub(r"[\\/*?:\[\]]", "_", title)[:31]
    for row, values in enumerate(_rows(frame), start=1):
        for column, value in enumerate(values, start=1):
            if _excel_holds(value):
                sheet.cell(row, column, value)
                continue
            text = ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value))
            if len(text) > _EXCEL_CHARACTERS:
                raise InputError(
                    f"Column {frame.columns[column - 1]!r} has a value of {len(text):,} "
                    "characters, more than an Excel cell holds. Write CSV or GeoPackage."
                )
            sheet.cell(row, column, text).data_type = "s"
    if len(frame) and frame.iloc[-1].isna().all():  # or readers would not see the last rows
        sheet.cell(len(frame) + 1, 1, " ")
    # `book.save` leaves the zip file open after a failure, to complain once more later.
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        ExcelWriter(book, archive).write_data()


def _rows(frame: pd.DataFrame) -> Iterator[list[Any]]:
    yield list(frame.columns)
    for row in frame.itertuples(index=False, name=None):
        yield [_plain(value) for value in row]


def _plain(value: Any) -> Any:
    if isinstance(value, shapely.Geometry):
        return value.wkt
    if pd.isna(value) is True:
        return None
    return value.item() if isinstance(value, np.number | np.bool_) else value


def _defused(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def _excel_holds(value: Any) -> bool:
    if isinstance(value, datetime.date):
        return getattr(value, "tzinfo", None) is None
    if isinstance(value, float):
        return math.isfinite(value)
    return value is None or (isinstance(value, int) and abs(value) < 10**15)
