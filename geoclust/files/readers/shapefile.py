"""The files that make up a Shapefile, and the faults in them that GDAL lets pass."""

from __future__ import annotations

import codecs
import re
import struct
from pathlib import Path

from geoclust.errors import InputError, warn
from geoclust.files.readers.decoding import guess_code_page, is_utf8

# dBASE language drivers "none" and "the writer's own ANSI code page".
_UNNAMED_CODE_PAGES = (0, 0x57)
_PAGES = {
    "65001": "UTF-8",
    "20866": "KOI8-R",
    "28605": "ISO-8859-15",
    "54936": "GB18030",
    "SJIS": "CP932",
    "EUC": "EUC-JP",
}


def _sidecar(path: Path, suffix: str) -> Path | None:
    candidates = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((file for file in candidates if file.is_file()), None)


def check_complete(path: Path) -> None:
    """Refuse a Shapefile that is cut short, which GDAL reads with null geometries."""
    for suffix in (".shp", ".shx"):
        file = _sidecar(path, suffix)
        if file is None:
            raise InputError(
                f"{path.name} needs {path.stem}{suffix} beside it. Copy all the Shapefile's files."
            )
        with file.open("rb") as stream:
            header = stream.read(100)
        if len(header) < 100 or file.stat().st_size < 2 * int.from_bytes(header[24:28], "big"):
            raise _cut_short(file)
    if _sidecar(path, ".dbf") is None:
        warn(f"{path.name} has no columns, because {path.stem}.dbf is not beside it.")


def attribute_encoding(path: Path, encoding: str | None) -> str | None:
    """Check the attribute table, and give its encoding unless GDAL can find it."""
    table = _sidecar(path, ".dbf")
    if table is None:
        return encoding
    data = table.read_bytes()
    if len(data) < 32:
        raise _cut_short(table)
    count, start, size = struct.unpack_from("<IHH", data, 4)
    if len(data) < start + count * size:
        raise _cut_short(table)
    index = _sidecar(path, ".shx") if path.suffix.lower() == ".shp" else None
    if index and (shapes := (index.stat().st_size - 100) // 8) != count:
        raise InputError(
            f"{path.name} has {shapes:,} shapes but {table.name} has {count:,} rows, so they "
            "cannot be paired. Export the Shapefile again."
        )
    label = _sidecar(path, ".cpg")
    if encoding := encoding or (_code_page(label) if label else None):
        # GDAL passes over a name that it does not know, such as latin-1 or iso-8859-1.
        return codecs.lookup(encoding).name.replace("iso8859", "iso-8859").replace("_", "-").upper()
    fields = [data[at : at + 11] for at in range(32, start - 1, 32)]
    text = b" ".join([*fields, data[start:]])
    if is_utf8(text):
        return "utf-8"
    return guess_code_page(text, table.name) if data[29] in _UNNAMED_CODE_PAGES else None


def _code_page(label: Path) -> str | None:
    """Read a .cpg file, where ArcGIS writes such names as ANSI 1250, OEM 866, 88591 or 65001."""
    name = label.read_bytes()[:100].decode("ascii", "ignore").replace("\0", "").strip().upper()
    if number := re.fullmatch(r"(?:ANSI|OEM|ISO|CP|WINDOWS|MS|IBM)?[-_ ]?(\d[-_\d]*)", name):
        digits = re.sub(r"\D", "", number[1])
        part = re.fullmatch(r"(?:8859|2859)(\d+)", digits)
        name = f"ISO-8859-{part[1]}" if part else _PAGES.get(digits, f"CP{digits}")
    try:
        return codecs.lookup(_PAGES.get(name, name)).name
    except LookupError:
        return None


def _cut_short(file: Path) -> InputError:
    return InputError(f"{file.name} is cut short or damaged. Copy or export the Shapefile again.")
