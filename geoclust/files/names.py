"""Finding what the user named: a local path, a layer, a column."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, listing, suggestion
from geoclust.prepare.keys import folded

PathLike = str | os.PathLike[str]
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx")
# The file that `join` is reading. Its argument ``layer`` is the map, so a sheet goes in the path.
JOINED_FILE = ContextVar("joined_file", default="")


def local_path(path: PathLike) -> Path:
    """Make a path absolute, refusing the addresses that GDAL would fetch."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    text = os.fspath(path)
    if re.match(r"[A-Za-z][\w+.-]+://|/vsi\w+[/?]", text):
        raise InputError(f"{text} is not a local path. Give the path of a file on this computer.")
    if not text.strip():
        raise InputError("The path is empty. Give the path of a file.")
    return Path(os.path.expanduser(text)).absolute()


def source(path: PathLike) -> tuple[Path, str | None]:
    """Split ``db.gdb/counties`` or ``map.gpkg|layername=counties`` into a file and a layer."""
    file = local_path(path)
    if os.path.exists(file):
        return file, None
    if named := re.fullmatch(r"(.+)\|layername=([^|]+)", str(file)):
        return Path(named[1]), named[2]
    holder = next((parent for parent in file.parents if os.path.exists(parent)), file)
    if os.path.isfile(holder) or holder.suffix.lower() == ".gdb":
        inner = (
            file.relative_to(holder).as_posix() if holder.suffix.lower() == ".zip" else file.name
        )
        return holder, inner.removeprefix("main.")  # as ArcGIS names a GeoPackage's layers
    return file, None


def find(name: object, known: Iterable[Any], kind: str, where: str) -> Any:
    """Find a name as written, or else ignoring case and stray spaces."""
    known = list(known)
    matches = [item for item in known if item == name] or [
        item for item in known if folded(item) == folded(name)
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"Several {kind}s in {where} match {name!r}: {quoted(matches)}. Rename all but one."
        )
    raise InputError(
        f"There is no {kind} {name!r} in {where}.{suggestion(name, known)} "
        f"It has: {quoted(known, 30)}."
    )


def choose(layer: str | None, known: Sequence[str], kind: str, where: str) -> str:
    """Pick the layer or sheet asked for, or the only one."""
    if not known:
        raise InputError(f"{where} has no {kind} with data.")
    if layer is not None:
        return find(layer, known, kind, where)
    if len(known) > 1:
        raise InputError(
            f"{where} has {len(known)} {kind}s: {quoted(known, 50)}. "
            f"Choose one {how_to_choose(known[0], where)}."
        )
    return known[0]


def how_to_choose(example: str, where: str) -> str:
    """Say how the call that is reading takes the name of a layer or a sheet."""
    if not (file := JOINED_FILE.get()):
        return f"with {option('layer')}"
    path = f"{file}/{example}" if file == where else f"{file}/{where}:{example}"
    return f"by adding its name to the path, as in {path!r}"


def unused(name: str, taken: Iterable[Any]) -> str:
    """Number a name until it differs from all others by more than case."""
    others = {folded(item) for item in taken}
    candidate, number = name, 1
    while folded(candidate) in others:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def quoted(values: Iterable[Any], most: int = 5) -> str:
    """List values for a message, with long ones cut short."""
    texts = (str(value) for value in values)
    return listing((repr(text if len(text) <= 60 else text[:57] + "...") for text in texts), most)
