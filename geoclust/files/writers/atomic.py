"""Output that appears whole or not at all, and never replaces an input."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geoclust.errors import InputError
from geoclust.files.names import SHAPEFILE_PARTS, PathLike, local_path
from geoclust.files.temporary import scratch
from geoclust.files.writers.disk_space import require_room
from geoclust.files.writers.file_moves import move, settle, swap
from geoclust.files.writers.in_use import EDITED_IN_PLACE, refuse_if_in_use

Inputs = PathLike | Iterable[PathLike | None]

_FAMILIES = {
    ".shp": SHAPEFILE_PARTS,
    ".dbf": SHAPEFILE_PARTS,
    ".tab": (".tab", ".dat", ".map", ".id", ".ind"),
    ".mif": (".mif", ".mid"),
    ".gml": (".gml", ".xsd", ".gfs"),
}


def check_output(path: PathLike, inputs: Inputs = ()) -> Path:
    """Check that a path can be written without harming an input; call it before long work.

    Parameters
    ----------
    path : str or path-like
        The file to be written.
    inputs : path or iterable of paths
        Files that were read; None is skipped. Links to them, their Shapefile sidecars and the
        contents of input folders are protected too.

    Returns
    -------
    pathlib.Path
        The path with symbolic links followed.
    """
    given = local_path(path)
    target = Path(os.path.realpath(given))
    with explained(path):
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {target.parent}.")
        if target.exists() and not (target.is_file() or target.suffix.lower() == ".gdb"):
            raise InputError(f"Cannot write {path}: it is a folder or a device. Give a file name.")
        written = _parts(target) + _parts(given)
        for source in [inputs] if isinstance(inputs, str | os.PathLike) else inputs:
            if source is not None and _overlaps(written, local_path(source)):
                raise InputError(
                    f"Writing {path} would overwrite the input {source}. Choose another name."
                )
        if not all(os.access(item, os.W_OK) for item in (target.parent, target) if item.exists()):
            raise InputError(f"Cannot write {path}: it or its folder is read-only.")
    return target


@contextmanager
def atomic_write(path: PathLike, *, inputs: Inputs = ()) -> Iterator[Path]:
    """Give a temporary path to write to, and move the result into place on success.

    The temporary path has the same file name, so writers that go by the suffix work, and files
    written beside it move with it. An error, Ctrl-C or SIGTERM leaves the old files as they were.

    Parameters
    ----------
    path : str or path-like
        The file to be written.
    inputs : path or iterable of paths
        Files that must not be overwritten, as in `check_output`.

    Yields
    ------
    pathlib.Path
        The path to write to.
    """
    target = check_output(path, inputs)
    with explained(path), scratch(target) as folder:
        yield folder / target.name
        require_room(folder)
        _publish(sorted(folder.iterdir()), target)


def write_text(text: str, path: PathLike, *, inputs: Inputs = ()) -> None:
    """Write text as UTF-8, atomically.

    Parameters
    ----------
    text : str
        The content. Its line ends are kept as they are.
    path : str or path-like
        The file to be written.
    inputs : path or iterable of paths
        Files that must not be overwritten, as in `check_output`.
    """
    with atomic_write(path, inputs=inputs) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


@contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Turn the system's refusal to write a path into advice."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check the folder and its free space, and that no other program has the file open."
        ) from error


def _parts(path: Path) -> list[Path]:
    """A path and the sidecars that its format may have."""
    suffixes = _FAMILIES.get(path.suffix.lower(), ())
    return [path, *(path.with_suffix(s) for suffix in suffixes for s in (suffix, suffix.upper()))]


def _overlaps(written: list[Path], source: Path) -> bool:
    real = Path(os.path.realpath(source))
    if real.suffix.lower() == ".gdb" and written[0].is_relative_to(real):
        return True
    read = _parts(source) + _parts(real)
    if real.is_dir():
        read += real.rglob("*")
    existing = [file for file in written if file.exists()]
    if any(file.is_dir() and real.is_relative_to(file) for file in existing):
        return True
    return written[0] in read or any(
        item.exists() and item.samefile(file) for file in existing for item in read
    )


def _publish(files: list[Path], target: Path) -> None:
    if not files:
        raise InputError(f"Nothing was written for {target}.")
    for file in files:
        settle(file, target.with_name(file.name))
    if target.suffix.lower() in EDITED_IN_PLACE:
        refuse_if_in_use(target, _parts(target))
    if len(files) == 1 and files[0].is_file():
        move(files[0], target.with_name(files[0].name))
        return
    # Several files cannot be swapped in one step. The main file leaves first and arrives last,
    # so a reader never finds it beside the wrong sidecars; stale ones, such as a .prj, leave too.
    leaving = dict.fromkeys([*_parts(target), *(target.with_name(file.name) for file in files)])
    arriving = sorted(files, key=lambda file: file.name.lower() == target.name.lower())
    swap(leaving, [(file, target.with_name(file.name)) for file in arriving], target)
