"""Changes a database without replacing it, since another program may have it open.

GDAL works on a copy, where a failure harms nothing. It could not do so safely in place: it drops
an old layer before it writes the new one, and inside QGIS the SQLite in pyogrio's wheel is blind
to the locks of QGIS's own. Python's SQLite is the one that QGIS uses.
"""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import pyogrio

from geoclust.errors import InputError
from geoclust.files.gdal import plain_path
from geoclust.files.temporary import scratch
from geoclust.files.writers.file_moves import move, settle, swap
from geoclust.files.writers.in_use import refuse_if_in_use

Write = Callable[[Path], None]  # adds the layers to the database at that path, or makes it

PATIENCE = 10.0  # seconds to wait for another program's transaction
_ATTEMPTS = 10
_LONG_AGO = 10**9  # the time given to copied files, to tell them from those that GDAL then changes


class _ChangedMeanwhile(Exception):
    """Another program saved something that our copy lacks."""


def update_sqlite(target: Path, write: Write) -> None:
    """Change a GeoPackage or SQLite file in one transaction, starting again if others do too."""
    for _ in range(_ATTEMPTS):
        try:
            with scratch(target) as folder:
                (_update if target.exists() else _create)(target, folder / target.name, write)
            return
        except _ChangedMeanwhile:
            continue
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                raise _unreadable(target) from error
            if code != sqlite3.SQLITE_BUSY:
                raise OSError(str(error)) from error
            break
    raise _busy(target)


def _create(target: Path, new: Path, write: Write) -> None:
    for journal in (target.with_name(target.name + end) for end in ("-wal", "-journal")):
        if journal.exists() and not target.exists():  # SQLite would play it into the new file
            raise InputError(
                f"{journal.name} belongs to a deleted file that a program may still have open. "
                "Close that program and delete it, or choose another name."
            )
    with plain_path(new, write=True) as file:
        write(file)
    settle(new, target)
    try:
        os.link(new, target)  # unlike a move, this never replaces a file made meanwhile
    except OSError:  # or the disk has no links
        if target.exists():
            raise _ChangedMeanwhile from None
        move(new, target)


def _update(target: Path, copy: Path, write: Write) -> None:
    with _connect(target) as live, _connect(target) as watcher, plain_path(copy) as file:
        versions = {one: _ask(one, "data_version") for one in (live, watcher)}

        def require_unchanged(connection: sqlite3.Connection) -> None:
            if _ask(connection, "data_version") != versions[connection]:
                raise _ChangedMeanwhile

        def stop_if_busy(status: int, *_: int) -> None:  # or Python would try for ever
            if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise _busy(target)

        if live.execute("SELECT 1 FROM sqlite_master").fetchone():
            with _connect(file) as snapshot:
                live.backup(snapshot, progress=stop_if_busy)
            _require_readable(file, target)
        write(file)

        # Nobody may save between our last look and our transaction. With a rollback journal we
        # keep the lock of that look. With a write-ahead log we look once the transaction is open.
        _ask(live, "schema_version")  # a read, by which SQLite notices a new kind of journal
        if _ask(live, "journal_mode") != "wal":
            _ask(live, "locking_mode = EXCLUSIVE")
        require_unchanged(live)
        unchecked = [watcher] if _ask(live, "journal_mode") == "wal" else []

        def after_each_page(status: int, *_: int) -> None:
            stop_if_busy(status)
            if unchecked:
                require_unchanged(unchecked.pop())

        with _connect(file) as changed:
            changed.backup(live, pages=1, progress=after_each_page)


def _connect(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path, timeout=PATIENCE, isolation_level=None))


def _ask(connection: sqlite3.Connection, pragma: str) -> Any:
    return connection.execute(f"PRAGMA {pragma}").fetchall()[0][0]


def update_geodatabase(target: Path, write: Write) -> None:
    """Swap only the files that change. Each layer has its own, so edits to others are safe."""
    refuse_if_in_use(target, ())
    before = _stamps(target)
    with scratch(target) as folder:
        copy = folder / target.name
        with plain_path(copy, write=True) as file:
            shutil.copytree(target, file)
            for part in file.iterdir():
                os.utime(part, (_LONG_AGO, _LONG_AGO))
            _require_readable(file, target)
            write(file)
        after, now = _stamps(copy), _stamps(target)
        changed = [name for name, (time, _) in after.items() if time != _LONG_AGO]
        names = sorted({*changed, *(before.keys() - after.keys())})
        if any(before.get(name) != now.get(name) for name in names):
            raise _busy(target)
        refuse_if_in_use(target, (target / name for name in names))
        for name in changed:
            settle(copy / name, target / name)
        # The catalogue has the lowest numbers: it leaves first and arrives last.
        arriving = [(copy / name, target / name) for name in sorted(changed, reverse=True)]
        swap([target / name for name in names], arriving, target)


def _stamps(folder: Path) -> dict[str, tuple[float, int]]:
    return {part.name: (part.stat().st_mtime, part.stat().st_size) for part in folder.iterdir()}


def _require_readable(copy: Path, target: Path) -> None:
    """Keep pyogrio from deleting a database that it cannot open, to start again."""
    try:
        pyogrio.list_layers(copy)
    except pyogrio.errors.DataSourceError as error:
        raise _unreadable(target) from error


def _unreadable(target: Path) -> InputError:
    return InputError(
        f"{target.name} exists, but its layers cannot be read and would be lost. "
        "Delete it, or choose another name."
    )


def _busy(target: Path) -> InputError:
    return InputError(
        f"{target.name} has unsaved changes from another program, such as QGIS, or is in constant "
        "use. Save or close it there, or choose another name."
    )
