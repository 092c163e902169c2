"""Temporary folders that are removed even when a scheduler stops the job."""

from __future__ import annotations

import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def scratch(beside: Path) -> AbstractContextManager[Path]:
    """Give an empty folder on the same disk, whose files have the rights of their neighbours.

    On Windows only its owner can read a folder from `tempfile`, or any file moved out of one.
    """
    return _folder(beside.with_name(f".geoclust-{secrets.token_hex(4)}"), 0o777)


def temporary_folder() -> AbstractContextManager[Path]:
    """Give a private folder to work in."""
    return _folder(Path(tempfile.gettempdir(), f"geoclust-{secrets.token_hex(8)}"), 0o700)


@contextmanager
def _folder(path: Path, mode: int) -> Iterator[Path]:
    with _orderly_stop():
        try:
            path.mkdir(mode)
            yield path
        finally:
            try:
                shutil.rmtree(path, ignore_errors=True)  # a leftover is no reason to fail
            except (KeyboardInterrupt, SystemExit):
                shutil.rmtree(path, ignore_errors=True)
                raise


@contextmanager
def _orderly_stop() -> Iterator[None]:
    """Turn a signal that would kill the process into `SystemExit`, with the shell's status.

    A program that handles the signal itself is left alone.
    """
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in _STOPS if is_main and signal.getsignal(number) is signal.SIG_DFL]
    received: list[int] = []

    def stop(number: int, _: Any) -> None:
        received.append(number)
        if len(received) == 1:  # a second one must not cut the cleaning short
            raise SystemExit(128 + number)

    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:  # also when the exception was raised in a callback, which drops it
            raise SystemExit(128 + received[0])
