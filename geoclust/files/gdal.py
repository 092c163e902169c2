"""Calling GDAL safely: its failures and warnings become geoclust's own."""

from __future__ import annotations

import re
import shutil
import sqlite3
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from geoclust.errors import GeoclustWarning, InputError, warn
from geoclust.files.temporary import temporary_folder

# These say nothing about the data that geoclust uses.
_HARMLESS = ("Measured (M) geometry", "'crs' was not provided", "may only be partially supported")


# The format libraries swap the process's warning filters, and two threads that do so at once can
# leave them swapped for good.
ONE_AT_A_TIME = threading.RLock()


@contextmanager
def overheard() -> Iterator[list[tuple[str, type[Warning]]]]:
    """Gather this thread's warnings. Unlike `warnings.catch_warnings`, let other threads' pass."""
    caught: list[tuple[str, type[Warning]]] = []
    listeners = [threading.get_ident()]

    def show(message: Warning | str, category: type[Warning], *more: Any, **named: Any) -> None:
        if threading.get_ident() in listeners:
            caught.append((str(message), category))
        else:
            shown(message, category, *more, **named)

    with ONE_AT_A_TIME:
        shown, warnings.showwarning = warnings.showwarning, show
        warnings.filterwarnings("always", f"(?#{id(caught)})")  # matches all, and equals no other
        filters: Any = warnings.filters
        always = filters[0]
        try:
            yield caught
        finally:
            listeners.clear()
            if warnings.showwarning is show:
                warnings.showwarning = shown
            lists: tuple[Any, ...] = filters, warnings.filters
            for one in lists:
                with suppress(ValueError):
                    one.remove(always)


@contextmanager
def reported(name: str, failure: str, advice: str, *, writing: bool = False) -> Iterator[None]:
    """Turn what a format library raises into `InputError`, and what it warns of into ours.

    In ``writing``, the system's errors pass. Warnings are dropped, since reading back finds what
    they tell of, and more.
    """
    with overheard() as caught:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # pyogrio, pyarrow and shapely share no base class.
            if writing and isinstance(error, OSError):
                raise
            cause = str(error).partition("; It might help")[0].rstrip(".")
            raise InputError(f"{name} {failure} ({cause}). {advice}") from error
    messages = {}
    for text, category in caught:
        if category is GeoclustWarning:
            messages[text] = True
        elif category in (RuntimeWarning, UserWarning) and (not writing or "2GB" in text):
            messages[f"{name}: {text}"] = not any(part in text for part in _HARMLESS)
    for message in [message for message, matters in messages.items() if matters][:20]:
        warn(message)


@contextmanager
def apart_from_qgis(path: Path) -> Iterator[Path]:
    """Inside QGIS, read a copy of a database that is being edited.

    Except on Windows, a lock holds only against other processes, and closing the file drops it.
    The SQLite in pyogrio's wheel would thus take QGIS's journal for a leftover, and delete it.
    Python's SQLite is the one that QGIS uses, so it can make the copy.
    """
    real = path.resolve()
    edited = any(real.with_name(real.name + end).exists() for end in ("-wal", "-journal"))
    if not edited or "qgis.core" not in sys.modules or sys.platform == "win32":
        yield path
        return

    def stop_if_busy(status: int, *_: int) -> None:  # or Python would try for ever
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise OSError("it is being saved. Save your edits and try again")

    with temporary_folder() as folder:
        copy = Path(folder, path.name)
        try:
            with closing(sqlite3.connect(real)) as live, closing(sqlite3.connect(copy)) as kept:
                live.backup(kept, progress=stop_if_busy)
        except sqlite3.Error as error:
            raise OSError(str(error)) from error
        yield copy


@contextmanager
def plain_path(path: Path, *, write: bool = False) -> Iterator[Path]:
    """Work on a copy of a data set whose path has "!" or ";", at which pyogrio would cut it."""
    if not re.search("[!;]", str(path)):
        yield path
        return
    stem = re.sub("[!;]", "_", path.stem)
    with temporary_folder() as folder:
        copy = Path(folder, stem + path.suffix)
        _copy_parts(path, copy)
        yield copy
        if write:
            _copy_parts(copy, path)


def _copy_parts(source: Path, destination: Path) -> None:
    for part in source.parent.iterdir():
        if part.stem == source.stem:
            copy = shutil.copytree if part.is_dir() else shutil.copyfile
            copy(part, destination.with_suffix(part.suffix))
