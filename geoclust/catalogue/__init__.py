"""Each option and each analysis, declared once as plain data. Every door is made from these."""

from importlib import import_module
from pkgutil import iter_modules

from geoclust.catalogue import analyses
from geoclust.catalogue.model import PYTHON, Analysis

_MODULES = iter_modules(analyses.__path__, f"{analyses.__name__}.")
_ENTRIES: list[Analysis] = [import_module(module.name).ENTRY for module in _MODULES]
ENTRIES = {entry.method: entry for entry in sorted(_ENTRIES, key=lambda entry: entry.place)}
ANALYSES = {name: entry for name, entry in ENTRIES.items() if PYTHON in entry.doors}
