"""Gives dask-geopandas frames their ``clust`` accessor, without importing Dask to do so."""

from __future__ import annotations

import sys
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any, NoReturn

from geoclust.accessor.locations import LocationMethods
from geoclust.accessor.neighbors import NeighborMethods
from geoclust.accessor.scans import ScanMethods
from geoclust.accessor.studies import StudyMethods

_PACKAGE = "dask_geopandas"


class PartitionedAccessor(NeighborMethods, ScanMethods, LocationMethods):
    """The tests that need only centroids, on a frame whose polygons stay on the workers."""

    compare = StudyMethods.compare

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(
            "A partitioned frame has clust.neighbor_test, scan, compare, ann and ripley_k, but not "
            f"clust.{name}. For that, gather it first with .compute()."
        )


def _attach(package: ModuleType) -> None:
    package.GeoDataFrame.clust = property(PartitionedAccessor)


class _AfterImport:
    """An import hook that attaches the accessor once the package has loaded."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == _PACKAGE else None
        if spec is not None and spec.loader is not None:
            loader: Any = spec.loader
            load = loader.exec_module

            def load_and_attach(module: ModuleType) -> None:
                load(module)
                if module.__name__ == _PACKAGE:
                    _attach(module)

            loader.exec_module = load_and_attach
        return spec


def register() -> None:
    """Attach the accessor now, or whenever dask-geopandas is imported."""
    if package := sys.modules.get(_PACKAGE):
        _attach(package)
    else:
        sys.meta_path.insert(0, _AfterImport())
