"""Keeps the GEOS, PROJ and GDAL inside wheels apart from QGIS's own, on Linux.

The QGIS program puts its libraries first in the linker's search order. A wheel loaded later then
gets QGIS's version of every function that has one, and its own of the newer ones, and the mix
aborts the process. Loading the wheel with ``RTLD_DEEPBIND`` makes it use only its own.

From 3.40, QGIS imports shapely before any plugin. So ``geoclust-qgis.pth`` runs this file as the
program's Python starts, when only the standard library can be relied on.
"""

from __future__ import annotations

import ctypes
import os
import shlex
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

# Each package, and a function that shows the program to have the library which it bundles.
_BUNDLERS = {"shapely": "GEOSversion", "pyproj": "proj_info", "pyogrio": "GDALVersionInfo"}
# Whether each folder was loaded in time. The run at start-up leaves no module to remember it in.
_IN_TIME: dict[Path, bool] = vars(sys).setdefault("_geoclust_isolated", {})


def isolate() -> None:
    """Load the wheels' extension modules ahead of Python."""
    if sys.platform != "linux" or not hasattr(os, "RTLD_DEEPBIND"):
        return
    program = ctypes.CDLL(None)
    for package, function in _BUNDLERS.items():
        spec = find_spec(package) if hasattr(program, function) else None
        if spec is None or spec.origin is None:
            continue
        folder = Path(spec.origin).parent
        if not folder.with_name(f"{package}.libs").is_dir():
            continue  # built for this system, so it shares QGIS's library
        if _IN_TIME.setdefault(folder, package not in sys.modules):
            for module in sorted(folder.glob("*.so")):
                with suppress(OSError):  # importing it will give the better message
                    ctypes.CDLL(str(module), os.RTLD_NOW | os.RTLD_DEEPBIND)


def require_one_geos() -> None:
    """Refuse to work with a shapely that would crash QGIS, and lose the user's project."""
    late = [folder for folder in _IN_TIME if folder.name == "shapely" and not _IN_TIME[folder]]
    if not late:
        return
    import shapely

    from geoclust.errors import InputError

    version = ctypes.CDLL(None).GEOSversion
    version.restype = ctypes.c_char_p
    theirs = tuple(map(int, version().split(b".")[:2]))
    if shapely.geos_version[:2] > theirs:
        raise InputError(
            f"shapely was imported before geoclust, so its GEOS {shapely.geos_version_string} is "
            f"mixed with QGIS's {theirs[0]}.{theirs[1]}, which can crash QGIS. Close QGIS, and "
            f"start it from a terminal with: PYTHONPATH={shlex.quote(str(late[0].parent))}"
            f":$PYTHONPATH PYQGIS_STARTUP={shlex.quote(__file__)} qgis"
        )


if __name__ == "__main__":
    isolate()
