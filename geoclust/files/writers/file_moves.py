"""Finished files go from a scratch folder into place: all of them, or none."""

from __future__ import annotations

import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from geoclust.errors import InputError

_T = TypeVar("_T")
_PAUSES = (0.05, 0.15, 0.4, 1.0)  # seconds, for a virus scanner to let go of a new file


def settle(file: Path, previous: Path) -> None:
    """Put a new file safely on the disk, with the permissions of the one that it replaces."""
    if file.is_file():
        with _patiently(lambda: file.open("rb+")) as stream:
            os.fsync(stream.fileno())
        if previous.is_file():
            shutil.copymode(previous, file)


def move(source: Path, destination: Path) -> None:
    """Rename in one step, replacing the destination."""
    _patiently(lambda: os.replace(source, destination))


def swap(leaving: Iterable[Path], arriving: Sequence[tuple[Path, Path]], beside: Path) -> None:
    """Take files away and bring others, in that order; after a failure, undo every move."""
    kept = beside.with_name(f"geoclust-old-{secrets.token_hex(4)}")
    begun = []
    try:
        kept.mkdir()
        for source, destination in [*((file, kept / file.name) for file in leaving), *arriving]:
            if os.path.lexists(source):
                begun.append((source, destination))  # first, as a signal may come at any line
                move(source, destination)
        begun.clear()
        shutil.rmtree(kept, ignore_errors=True)
    except BaseException:
        try:
            for source, destination in reversed(begun):
                if not os.path.lexists(source):
                    move(destination, source)
        except OSError as error:
            raise InputError(
                f"{beside.name} could be neither written nor restored ({error}). "
                f"Move its old files back from {kept}."
            ) from error
        shutil.rmtree(kept, ignore_errors=True)
        raise


def _patiently(step: Callable[[], _T]) -> _T:
    for pause in _PAUSES:
        try:
            return step()
        except PermissionError:
            if sys.platform != "win32":
                raise
        time.sleep(pause)
    return step()
