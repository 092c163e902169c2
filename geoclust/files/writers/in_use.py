"""Signs that a program is editing a data set, and would save into files that we had replaced.

Windows itself refuses to replace an open file. Linux allows it, but shows who holds what.
"""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from geoclust.errors import InputError

# Formats that programs change in place. Others are saved anew by name, so no edit goes astray.
EDITED_IN_PLACE = (".shp", ".tab", ".gdb")


def refuse_if_in_use(target: Path, files: Iterable[Path]) -> None:
    """Refuse to replace or remove these files of ``target`` under another program."""
    folder, start = (target, "") if target.is_dir() else (target.parent, f"{target.name}.".lower())
    for lock in folder.glob("*.lock"):
        if lock.name.lower().startswith(start):
            raise InputError(
                f"{target.name} is open in ArcGIS. Close it there, or choose another name. "
                f"If no program has it open, delete {lock}."
            )
    if _open_for_writing({str(file) for file in files if file.exists()}):
        raise InputError(
            f"{target.name} is being edited in another program, such as QGIS, and those edits "
            "would be lost. Stop editing or close it there, or choose another name."
        )


def _open_for_writing(files: set[str]) -> bool:
    if not files or not os.path.isdir("/proc/self/fd"):
        return False
    for process in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError), os.scandir(f"/proc/{process}/fd") as links:  # ended, or not ours
            for link in links:
                with suppress(OSError):
                    if os.readlink(link) in files and os.lstat(link).st_mode & stat.S_IWUSR:
                        return True
    return False
