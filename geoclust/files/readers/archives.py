"""Finding the data set inside a zip file or a folder."""

from __future__ import annotations

import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geoclust.errors import InputError
from geoclust.files.gdal import reported, temporary_folder
from geoclust.files.names import choose

# Layers come before tables, so that a list of fields shipped with a Shapefile is passed over.
_LAYERS = {".shp", ".gpkg", ".gdb", ".geojson", ".fgb", ".parquet", ".geoparquet", ".kml", ".mif"}
_TABLES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_OTHERS = {".json", ".tab", ".dbf", ".txt", ".topojson"}
_ABOUT = re.compile(r"(?i)meta_?data|read_?me|(^|[-_ .])(notes|citations?|rights|licen[cs]e)$")


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Unpack a zip file into a temporary folder."""
    with temporary_folder() as folder:
        advice = "Unpack it yourself, or copy it again."
        with reported(path.name, "could not be unpacked", advice), zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > shutil.disk_usage(folder).free:
                raise InputError(f"{path.name} unpacks to {size:,} bytes, more than the disk has.")
            members = archive.infolist()
            for one in members:  # Some Windows programs write their own separator.
                one.filename = one.filename.replace("\\", "/")
            # Some archives hold the files of a geodatabase without their folder.
            bare = any(re.fullmatch(r"[^/]*\.gdbtable", one.filename) for one in members)
            archive.extractall(Path(folder, "data.gdb") if bare else folder, members)
        yield Path(folder)


def member(folder: Path, layer: str | None, name: str) -> tuple[Path, str | None]:
    """Choose a data set in a folder; also give the layer still to be chosen inside it."""
    files = {
        file.relative_to(folder).as_posix(): file
        for file in sorted(folder.rglob("*"))
        if not any(part.startswith((".", "__MACOSX")) for part in file.relative_to(folder).parts)
    }
    groups = [
        {key: file for key, file in files.items() if file.suffix.lower() in suffixes}
        for suffixes in (_LAYERS, _TABLES, _OTHERS)
    ]
    found = next((group for group in groups if group), {})
    data = {key: file for key, file in found.items() if not _ABOUT.search(file.stem)}
    if layer is None and len(data) == 1 and not groups[0]:
        found = data  # A download comes with files that describe it.
    if layer is not None:
        wanted, _, inner = str(layer).replace("\\", "/").partition(":")
        every = groups[0] | groups[1] or found
        named = [
            file
            for key, file in every.items()
            if wanted.casefold() in (key.casefold(), file.name.casefold(), file.stem.casefold())
        ]
        if len(named) == 1 and (len(every) > 1 or named[0].suffix.lower() not in (".gpkg", ".gdb")):
            return named[0], inner or None
        if len(found) == 1:
            return next(iter(found.values())), layer
    return found[choose(layer, list(found), "data file", name)], None
