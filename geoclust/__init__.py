"""Is this pattern really clustered? Importing geoclust adds ``gdf.clust`` to GeoDataFrames."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from geoclust._version import __version__
from geoclust.accessor import ClustAccessor
from geoclust.errors import GeoclustWarning, InputError

if TYPE_CHECKING:
    from geoclust import datasets, report, simulate
    from geoclust.files import read
    from geoclust.methods.ann.analysis import ann
    from geoclust.methods.ann.result import AnnResult
    from geoclust.methods.hoeffding import (
        HoeffdingMatrixResult,
        HoeffdingResult,
        hoeffding,
        hoeffding_matrix,
    )
    from geoclust.methods.homogeneity import (
        HomogeneityResult,
        SplitResult,
        homogeneity,
        homogeneity_score,
    )
    from geoclust.methods.hopkins import HopkinsResult, hopkins
    from geoclust.methods.local_runs.result import LocalRunsResult
    from geoclust.methods.ripley_k.analysis import ripley_k
    from geoclust.methods.ripley_k.result import RipleyKResult
    from geoclust.methods.runs.analysis import runs_test
    from geoclust.methods.runs.join_counts import JoinCountsResult
    from geoclust.methods.runs.result import RunsResult
    from geoclust.study.compare.result import CompareResult
    from geoclust.study.power.result import PowerResult

__all__ = [
    "AnnResult",
    "ClustAccessor",
    "CompareResult",
    "GeoclustWarning",
    "HoeffdingMatrixResult",
    "HoeffdingResult",
    "HomogeneityResult",
    "HopkinsResult",
    "InputError",
    "JoinCountsResult",
    "LocalRunsResult",
    "PowerResult",
    "RipleyKResult",
    "RunsResult",
    "SplitResult",
    "__version__",
    "ann",
    "datasets",
    "hoeffding",
    "hoeffding_matrix",
    "homogeneity",
    "homogeneity_score",
    "hopkins",
    "read",
    "report",
    "ripley_k",
    "runs_test",
    "simulate",
]

# Loaded on first use, because numba and SciPy take longer to import than GeoPandas does.
_SUBMODULES = ("datasets", "qgis", "report", "simulate")
_HOMES = {
    "files": ("read",),
    "methods.ann.analysis": ("AnnResult", "ann"),
    "methods.hoeffding": (
        "HoeffdingMatrixResult",
        "HoeffdingResult",
        "hoeffding",
        "hoeffding_matrix",
    ),
    "methods.homogeneity": ("HomogeneityResult", "SplitResult", "homogeneity", "homogeneity_score"),
    "methods.hopkins": ("HopkinsResult", "hopkins"),
    "methods.local_runs.analysis": ("LocalRunsResult",),
    "methods.runs.join_counts": ("JoinCountsResult",),
    "methods.ripley_k.result": ("RipleyKResult",),
    "methods.ripley_k.analysis": ("ripley_k",),
    "methods.runs.analysis": ("RunsResult", "runs_test"),
    "study.compare.result": ("CompareResult",),
    "study.power.result": ("PowerResult",),
}


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return _import_module(f"geoclust.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(_import_module(f"geoclust.{home}"), name)
    raise AttributeError(f"module 'geoclust' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBMODULES})
