"""Modules that stored results name, and that have moved since. Their old names still import."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import Any

MOVED = {
    "geoclust.layers": "geoclust.prepare",
    "geoclust.layers.crs": "geoclust.prepare.crs",
    "geoclust.layers.table": "geoclust.prepare.table",
    "geoclust.methods.hoeffding.results": "geoclust.methods.hoeffding",
    "geoclust.methods.join_counts": "geoclust.methods.runs",
    "geoclust.methods.k_result": "geoclust.methods.ripley_k",
    "geoclust.methods.neighbours": "geoclust.inputs.neighbours",
    "geoclust.methods.sequences": "geoclust.inputs.sequences",
    "geoclust.study.power_result": "geoclust.study.power",
}


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        module.__getattr__ = partial(getattr, import_module(MOVED[module.__name__]))


sys.meta_path.append(_Finder())
