"""Modules that stored results name, and that have moved since. Their old names still import."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import Any

MOVED = {
    "geoclust.inputs": "geoclust.prepare",
    "geoclust.inputs.neighbours": "geoclust.prepare.neighbours",
    "geoclust.inputs.sequences": "geoclust.prepare.sequences",
    "geoclust.inputs.table": "geoclust.prepare.numeric",
    "geoclust.layers": "geoclust.prepare",
    "geoclust.layers.crs": "geoclust.prepare.crs",
    "geoclust.layers.table": "geoclust.prepare.table",
    "geoclust.methods.hoeffding.results": "geoclust.methods.hoeffding",
    "geoclust.methods.join_counts": "geoclust.methods.runs",
    "geoclust.methods.k_result": "geoclust.methods.ripley_k",
    "geoclust.methods.neighbours": "geoclust.prepare.neighbours",
    "geoclust.methods.scan.places": "geoclust.prepare.features",
    "geoclust.methods.sequences": "geoclust.prepare.sequences",
    "geoclust.study.power_result": "geoclust.study.power",
}
RENAMED = {"Places": "Features"}  # classes in those modules


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        home = import_module(MOVED[module.__name__])
        module.__getattr__ = lambda name: getattr(home, RENAMED.get(name) or name)


sys.meta_path.append(_Finder())
