"""The Processing algorithms. Their ids, parameters, choices and outputs are public: only add."""

from geoclust.catalogue import ENTRIES
from geoclust.qgis.toolbox.algorithm import Algorithm

ALGORITHMS = tuple(type(name, (Algorithm,), {"entry": one}) for name, one in ENTRIES.items())
