"""Tells a full disk from other failures, since not every library does."""

from __future__ import annotations

import os
import re
from pathlib import Path

_SIGNS = re.compile(
    r"disk (I/O|is full|quota)|no space|file too large|ENOSPC|EFBIG|(cannot|fail\w+( to)?) writ",
    re.IGNORECASE,
)


def require_room(folder: Path) -> None:
    """Raise the system's own error if the files in a folder had no room to grow.

    GDAL and Pillow overlook a last write that fails. The disk is then still full, or the largest
    file is as large as a file may be.
    """
    probe = folder / ".room"
    try:
        probe.write_bytes(b"\0")
    finally:
        probe.unlink(missing_ok=True)
    files = [file for file in folder.rglob("*") if file.is_file() and os.access(file, os.W_OK)]
    if files:
        largest = max(files, key=lambda file: file.stat().st_size)
        before = largest.stat()
        with largest.open("ab", buffering=0) as stream:
            stream.write(b"\0")
            stream.truncate(before.st_size)
        os.utime(largest, ns=(before.st_atime_ns, before.st_mtime_ns))


def blames_the_disk(error: Exception) -> bool:
    """Tell whether a library's error is about the disk."""
    return bool(_SIGNS.search(str(error)))
