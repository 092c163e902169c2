"""Is this pattern really clustered? Importing geoclust adds ``gdf.clust`` to GeoDataFrames."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from geoclust import _moved
from geoclust._version import __version__
from geoclust.accessor import ClustAccessor
from geoclust.catalogue import ANALYSES as _ANALYSES
from geoclust.errors import GeoclustWarning, InputError

if TYPE_CHECKING:  # for editors and type checkers
    from geoclust import datasets, report, simulate
    from geoclust.files import read
    from geoclust.methods.ann import *
    from geoclust.methods.hoeffding import *
    from geoclust.methods.homogeneity import *
    from geoclust.methods.hopkins import *
    from geoclust.methods.hot_spots import *
    from geoclust.methods.local_runs import *
    from geoclust.methods.neighbor_test import *
    from geoclust.methods.ripley_k import *
    from geoclust.methods.runs import *
    from geoclust.methods.scan import *
    from geoclust.methods.space_time import *
    from geoclust.study.compare import *
    from geoclust.study.power import *
    from geoclust.study.screen import *

# Loaded on first use, because numba and SciPy take longer to import than GeoPandas does.
_SUBMODULES = ("datasets", "files", "qgis", "report", "simulate")
_HOMES = {"read": "files"} | {
    name: entry.home for entry in _ANALYSES.values() for name in entry.exports
}

if not TYPE_CHECKING:  # which would take a computed list for an empty one
    _LOADED = ("ClustAccessor", "GeoclustWarning", "InputError", "__version__")
    __all__ = sorted([*_LOADED, *_HOMES, "datasets", "report", "simulate"])


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return _import_module(f"geoclust.{name}")
    if name in _HOMES:
        return getattr(_import_module(f"geoclust.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'geoclust' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals()["__all__"], *_SUBMODULES})
