"""Finding the data set inside a zip file or a folder, and unpacking no more than that."""

from __future__ import annotations

import gzip
import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from geoclust.errors import InputError
from geoclust.files.gdal import reported
from geoclust.files.names import choose
from geoclust.files.readers import limits
from geoclust.files.temporary import temporary_folder

# Layers come before tables, so that a list of fields shipped with a Shapefile is passed over.
_LAYERS = {".shp", ".gpkg", ".gdb", ".geojson", ".fgb", ".parquet", ".geoparquet", ".kml", ".mif"}
_TABLES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_OTHERS = {".json", ".tab", ".dbf", ".txt", ".topojson", ".dta", ".cas", ".ctl", ".pop", ".geo"}
TEXTS = {".csv", ".tsv", ".txt", ".json", ".geojson", ".topojson", ".kml", ".gml", ".xml", ".bin"}
_ABOUT = re.compile(r"(?i)meta_?data|read_?me|(^|[-_ .])(notes|citations?|rights|licen[cs]e)$")


def gunzipped(path: Path) -> bytes:
    """Unpack gzipped text, after measuring it: the file's own record of its size stops at 4 GB."""
    with reported(path.name, "could not be unpacked", "Copy it again."), gzip.open(path) as stream:
        rows = 0
        while piece := stream.read(2**24):
            rows += piece.count(b"\n")
            limits.check(path.name, text=stream.tell(), rows=rows)
        size = stream.tell()
        stream.seek(0)
        return stream.read(size)


def check_members(members: list[zipfile.ZipInfo], name: str) -> None:
    """Refuse members of a zip file that would be too large when unpacked."""
    text = sum(one.file_size for one in members if Path(one.filename).suffix.lower() in TEXTS)
    limits.check(name, text=text, unpacked=sum(one.file_size for one in members))


@contextmanager
def unpacked(path: Path, layer: str | None) -> Iterator[tuple[Path, str | None]]:
    """Unpack the chosen data set of a zip file, and give it as `in_folder` does."""
    with temporary_folder() as folder:
        advice = "Unpack it yourself, or copy it again."
        with reported(path.name, "could not be unpacked", advice), zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            limits.check(path.name, files=len(members))
            # Some archives hold the files of a geodatabase without their folder.
            bare = any(re.fullmatch(r"[^/\\]*\.gdbtable", one.filename) for one in members)
            for one in members:  # Some Windows programs write their own separator.
                parts = re.split(r"[/\\]", "data.gdb/" * bare + one.filename)
                names = (part for part in parts[:-1] if part not in ("", ".", ".."))
                one.filename = "/".join([*names, parts[-1]])
            chosen, layer = _chosen((one.filename for one in members), layer, path.name)
            stem = chosen.with_suffix("").as_posix() + "."
            members = [one for one in members if one.filename.startswith(stem)]
            others = _TABLES | TEXTS if chosen.suffix.lower() != ".gdb" else ()
            members = [
                one
                for one in members
                if one.filename == str(chosen) or Path(one.filename).suffix.lower() not in others
            ]
            check_members(members, path.name)
            if (size := sum(one.file_size for one in members)) > shutil.disk_usage(folder).free:
                raise InputError(f"{path.name} unpacks to {size:,} bytes, more than the disk has.")
            # Windows cannot have every name, so the paths are those that zipfile has made.
            made = {one.filename: Path(archive.extract(one, folder)) for one in members}
        yield made.get(str(chosen), folder / chosen), layer


def in_folder(folder: Path, layer: str | None) -> tuple[Path, str | None]:
    """Choose a data set in a folder; also give the layer still to be chosen inside it."""
    names = (file.relative_to(folder).as_posix() for file in folder.rglob("*"))
    chosen, layer = _chosen(names, layer, folder.name)
    return folder / chosen, layer


def _chosen(names: Iterable[str], layer: str | None, name: str) -> tuple[PurePosixPath, str | None]:
    paths = {one for path in map(PurePosixPath, names) for one in (path, *path.parents)}
    files = [
        p for p in sorted(paths) if not any(part.startswith((".", "__MACOSX")) for part in p.parts)
    ]
    groups = [
        [file for file in files if file.suffix.lower() in suffixes]
        for suffixes in (_LAYERS, _TABLES, _OTHERS)
    ]
    found = next(filter(None, groups), [])
    data = [file for file in found if not _ABOUT.search(file.stem)]
    if layer is None and len(data) == 1 and not groups[0]:
        found = data  # A download comes with files that describe it.
    if layer is not None:
        wanted, _, inner = str(layer).replace("\\", "/").partition(":")
        every = groups[0] + groups[1] or found
        named = [
            file
            for file in every
            if wanted.casefold() in map(str.casefold, (str(file), file.name, file.stem))
        ]
        if len(named) == 1 and (len(every) > 1 or named[0].suffix.lower() not in (".gpkg", ".gdb")):
            return named[0], inner or None
        if len(found) == 1:
            return found[0], layer
    return PurePosixPath(choose(layer, list(map(str, found)), "data file", name)), None
