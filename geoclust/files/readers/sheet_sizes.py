"""How far a workbook's cells reach, found before calamine sets aside memory for all that span."""

from __future__ import annotations

import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.parsers import expat

from geoclust.errors import InputError
from geoclust.files.readers import limits

_LARGEST_SPARSE = 5_000_000  # cells in the span of a sheet that is nearly all empty


class _Extent(NamedTuple):
    rows: int
    columns: int
    filled: int


def check(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse an ods, xlsx or xlsb workbook in which a sheet spans too many cells."""
    for rows, columns, filled in _extents(archive):
        if rows * columns > max(_LARGEST_SPARSE, 20 * filled):
            raise InputError(
                f"A sheet of {name} is nearly empty, but reaches row {rows:,} and column "
                f"{columns:,}. Delete the stray cells outside its table, or save it as CSV."
            )
        limits.check(name, cells=rows * columns)


def _extents(archive: zipfile.ZipFile) -> Iterator[_Extent]:
    for member in archive.infolist():
        sheet = re.search(r"worksheets/[^/]*\.(xml|bin)$", member.filename)
        if sheet or member.filename == "content.xml":
            with archive.open(member) as stream:
                if not sheet or sheet[1] == "xml":
                    yield from _Walk().through(stream)
                elif found := re.search(rb"\x94\x01\x10(.{16})", stream.read(1000), re.DOTALL):
                    _, row, _, column = struct.unpack("<4I", found[1])  # its stated dimensions
                    yield _Extent(row + 1, column + 1, member.file_size // 8)


class _Walk:
    """Follows the rows and cells of OpenDocument's and Excel's XML."""

    def __init__(self) -> None:
        self.sheets = [_Extent(0, 0, 0)]
        self.row = self.column = 0  # the last that the present element covers
        self.height = 1

    def through(self, stream: IO[bytes]) -> list[_Extent]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(stream)
        return self.sheets

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, place = tag.rpartition(":")[2], attributes.get("r")
        if tag == "table":
            self.sheets.append(_Extent(0, 0, 0))
            self.row = 0
        elif tag in ("table-row", "row"):
            self.height = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = int(place or self.row + self.height), 0
        elif tag in ("table-cell", "covered-table-cell", "c"):
            width = int(attributes.get("table:number-columns-repeated", 1))
            self.column += width
            if place:
                letters = reversed(place.rstrip("0123456789").upper())
                self.column = sum((ord(one) - 64) * 26**at for at, one in enumerate(letters))
                self.row = int(place.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._fill(width * self.height)
        elif tag in ("v", "is"):
            self._fill(1)

    def _fill(self, count: int) -> None:
        rows, columns, filled = self.sheets[-1]
        self.sheets[-1] = _Extent(max(rows, self.row), max(columns, self.column), filled + count)
